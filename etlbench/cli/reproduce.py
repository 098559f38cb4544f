"""The command `etlbench reproduce`, which runs a study."""

from pathlib import Path
from typing import Any

import click

from etlbench.cli import options


@click.command(short_help="Run every experiment of a study, and write its report.")
@click.argument("study", type=click.Path(dir_okay=False, path_type=Path), required=False)
@click.option(
    "--only",
    multiple=True,
    metavar="NAME",
    help="Run only this experiment, and the experiments that supply its settings. Repeatable.",
)
@click.option(
    "--dataset",
    "datasets",
    multiple=True,
    metavar="NAME",
    help="Use only this data set, and skip comparisons that need other data sets. Repeatable.",
)
@click.option(
    "--dry-run", is_flag=True, help="Say what would be downloaded and computed, and stop."
)
@options.data_dir
@click.option("--out", type=options.FOLDER, help="The results folder.  [default: results/STEM]")
@options.caching
@options.workers
@options.as_json
def reproduce(
    study: Path | None,
    only: tuple[str, ...],
    datasets: tuple[str, ...],
    dry_run: bool,
    as_json: bool,
    **given: Any,
) -> None:
    """Run the experiments of a study file, save their tables and figures, and write a report.

    Without STUDY, the command reproduces the paper from configs/studies/paper.yaml. Finished runs
    are stored, so you can run the same command again to resume.

    \b
    Examples:
      etlbench reproduce
      etlbench reproduce --dataset uci-digits --only tables
      etlbench reproduce my-paper.yaml --dry-run
    """
    from etlbench.cli.invocation import print_tables
    from etlbench.experiment.resources import Resources
    from etlbench.experiment.results.named import NamedExperiment
    from etlbench.experiment.study.file import find_study, read_study
    from etlbench.report.outputs.as_json import json_of
    from etlbench.report.outputs.files import Outputs
    from etlbench.studies.reproduce import run_and_report
    from etlbench.studies.reproduction import Reproduction, default_folder

    def show(outputs: Outputs, named: NamedExperiment) -> None:
        """Print the tables of an experiment that has finished, unless `--json` was given."""
        if not as_json:
            print_tables(outputs, named.parts)

    declared = read_study(find_study(study))
    resources = Resources.of(given | {"out": given["out"] or default_folder(declared)})
    made_by = click.get_current_context().meta[options.COMMAND_LINE]
    reproduction = Reproduction(declared, resources, made_by, only, datasets)
    work = reproduction.announce_plan(click.echo if dry_run and not as_json else None)
    if dry_run:
        if as_json:
            options.print_json({name: estimate._asdict() for name, estimate in work.items()})
        return
    for page in run_and_report(reproduction, resources.data_dir, show):
        click.echo(page, err=as_json)
    steps = reproduction.steps
    if as_json:
        options.print_json(
            {step.name: json_of(step.parts) if step.parts else None for step in steps}
        )
    if failed := [step.name for step in steps if step.has_failed]:
        raise click.ClickException(f"not all runs succeeded in: {', '.join(failed)}. See above.")
    if not any(step.parts for step in steps):
        raise click.ClickException("no experiment could be run. See above.")
