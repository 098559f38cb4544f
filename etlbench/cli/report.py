"""The command `etlbench report`, which builds a report from stored experiments."""

from pathlib import Path

import click

from etlbench.cli import options
from etlbench.errors import InputError

FORMATS = ("md", "tex", "csv", "html")
REFERENCE = Path("results/reference")


@click.command(short_help="Build tables, figures and a page from stored experiments.")
@click.argument("results_dir", type=options.FOLDER, required=False)
@click.option(
    "--reference", is_flag=True, help="Use the reference results that come with etlbench."
)
@click.option(
    "--format",
    "formats",
    type=click.Choice(FORMATS),
    multiple=True,
    default=FORMATS,
    help="An output format. Repeatable.  [default: all]",
)
@click.option("--out", type=options.FOLDER, help="Where to write.  [default: RESULTS_DIR/report]")
@options.data_dir
def report(
    results_dir: Path | None,
    reference: bool,
    formats: tuple[str, ...],
    out: Path | None,
    data_dir: Path | None,
) -> None:
    """Build tables, figures and a page of findings from stored experiments.

    No run is computed. By default RESULTS_DIR is results/runs, or results/reference with
    --reference.

    \b
    Examples:
      etlbench report --format html
      etlbench report --reference
    """
    from etlbench.experiment.results.folder import Folder
    from etlbench.experiment.results.store import reference_folder

    if reference and results_dir:
        raise click.UsageError("Give RESULTS_DIR or --reference, not both.")
    results_dir = results_dir or (REFERENCE if reference else options.RUNS)
    folder = Folder(reference_folder() if reference else results_dir)
    if not folder.experiments:
        if folder.records:
            raise InputError(
                f"{results_dir} holds records, but no experiment that shows them. Repeat the "
                "commands that made them: what is stored is not computed again."
            )
        raise InputError(
            f"{results_dir} holds no records. Make some with `etlbench run uci-digits`, "
            "`etlbench sweep --lambda` or `etlbench audit uci-digits`; or add --reference."
        )
    from etlbench.report.up_to_date import inputs_of, stamp_report, unchanged_report

    out = out or results_dir / "report"
    inputs = inputs_of(folder, out, formats, data_dir)
    if not (main_files := unchanged_report(out, inputs)):
        from etlbench.analysis.contents import ReportContents
        from etlbench.report.build import write_report

        # Git tracks the reference report, and other people's pictures may not be redistributed.
        is_public = out.resolve() == (REFERENCE / "report").resolve()
        main_files = write_report(
            ReportContents.of(folder), out, formats, data_dir, is_public=is_public
        )
        stamp_report(out, inputs, main_files)
    for path in main_files:
        click.echo(path)
