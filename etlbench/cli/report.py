from pathlib import Path

import click

from etlbench.cli import options
from etlbench.errors import InputError

FORMATS = ("md", "tex", "csv", "html")


@click.command(short_help="Build the paper's tables and figures from stored runs.")
@click.argument("results_dir", type=options.FOLDER, default=options.RUNS)
@click.option(
    "--format",
    "formats",
    type=click.Choice(FORMATS),
    multiple=True,
    default=FORMATS,
    help="Repeatable; the figures come with html.  [default: all]",
)
@click.option("--out", type=options.FOLDER, help="Where to write.  [default: RESULTS_DIR/report]")
def report(results_dir: Path, formats: tuple[str, ...], out: Path | None) -> None:
    """Build the paper's tables and figures, and one page with all of them, from stored records.

    Nothing is computed. RESULTS_DIR is results/runs unless given.

    \b
    Example:
      etlbench report --format html
    """
    from etlbench.experiment.records.store import Store

    records = Store(results_dir).all()
    if not records:
        raise InputError(
            f"{results_dir} holds no records. Make some with `etlbench run uci-digits`, "
            "`etlbench sweep --lambda` or `etlbench audit uci-digits`."
        )
    from etlbench.report.build import write_report

    for path in write_report(records, out or results_dir / "report", formats):
        click.echo(path)
