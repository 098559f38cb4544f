"""The command `etlbench check`, which compares fresh scores with published or stored scores."""

from collections.abc import Sequence
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from etlbench.cli import options
from etlbench.experiment.command import RunCommand

if TYPE_CHECKING:
    from etlbench.experiment.setup import Setup


@click.command(short_help="Check fresh results against the paper and the reference results.")
@options.configs(required=False)
@options.declared(RunCommand, "methods", "assignments", "missing", "edition", "time_limit")
@click.option(
    "--against",
    type=options.FOLDER,
    metavar="FOLDER",
    help="Compare a study or a config with the results in this folder, and not with the paper.",
)
@options.data_dir
@click.option("--out", type=options.FOLDER, help="Keep the fresh records in this folder.")
@options.workers
@options.as_json
def check(data: tuple[str, ...], against: Path | None, as_json: bool, **given: Any) -> None:
    """Compute runs again, and compare each score with the paper and with the reference results.

    The command exits with 1 on a regression, or if nothing could be checked. With no CONFIG, it
    checks all ten methods on the digits. It also checks the four default methods on the paper's
    other data sets that are on disk and have at most 5000 samples. For a data set's name, the
    config in ./configs/ is used if there is one.

    With --against, CONFIG may also be a study. Every score is then compared with the stored score,
    and the command exits with 1 if a score has moved or is missing.

    \b
    Examples:
      etlbench check
      etlbench check uci-digits --method etlmsc
      etlbench check my-paper.yaml --against results/my-paper
    """
    if against:
        _check_against(RunCommand.of(given | {"data": data}), against, given, as_json=as_json)
    else:
        _check_published(data, given, as_json=as_json)


def _check_against(
    command: RunCommand, against: Path, given: dict[str, Any], *, as_json: bool
) -> None:
    """Run the command again, and compare its scores with those stored in the folder `against`.

    Print the outcome, and exit with status 1 if the check fails. `given` holds the options from the
    command line.
    """
    if not command.data:
        raise click.UsageError("--against needs the study or the configs that made that folder.")
    from etlbench.experiment.resources import Resources
    from etlbench.report.render.terminal import as_text, wrapped
    from etlbench.report.tables import agreement
    from etlbench.studies.verification import verify

    made_by = click.get_current_context().meta[options.COMMAND_LINE]
    pairs, problems = verify(command, against, Resources.of(given), made_by)
    if as_json:
        options.print_json([row for pair in pairs for row in pair.rows()])
    elif (table := agreement.disagreement_table(pairs)).rows:
        click.echo(as_text(table))
    has_passed, summary = agreement.agreement_summary(pairs, problems)
    differences = agreement.other_differences(pairs)
    if not differences and any(all(pair.records) for pair in pairs):
        differences = ["The libraries, the code and the data are the same."]
    for line in [*differences, summary]:
        click.echo(wrapped(line), err=as_json)
    if not has_passed:
        raise SystemExit(1)


def _check_published(data: tuple[str, ...], given: dict[str, Any], *, as_json: bool) -> None:
    """Run the data sets again, and compare the scores with the paper's and with etlbench's own.

    etlbench's own scores are the reference results that it ships. Print the outcome, and exit with
    status 1 if the check fails. `given` holds the options from the command line.
    """
    from etlbench.analysis.check import examine, scope_of
    from etlbench.analysis.published import PAPER_RUNS
    from etlbench.experiment.planning.run import plan_run
    from etlbench.experiment.request import Request
    from etlbench.experiment.resources import Resources
    from etlbench.report.render.terminal import as_text, wrapped
    from etlbench.report.tables.check import check_table, scope_notes

    resources = Resources.of(given | {"force": True})
    names, reasons = (data, {}) if data else _affordable(given["edition"], resources.data_dir)
    command = RunCommand.of(given | {"data": _with_local_configs(names), "seeds": PAPER_RUNS})
    request, plans = Request.open(command, resources), []
    for setup in request.setups:
        plans.append(plan_run(setup, command.methods or _usual_methods(setup, is_named=bool(data))))
        reasons[setup.source.name] = "there are no figures to compare these runs with"
    experiments = request.adapted(resources.runner()).run_plans(plans)
    results = [result for experiment in experiments for result in experiment.results]
    figures = examine([result.record for result in results if not result.failure])
    if as_json:
        options.print_json([figure.row() for figure in figures])
    else:
        for _, on_data in groupby(figures, lambda figure: figure.record.data.checksum):
            click.echo(as_text(check_table(list(on_data))))

    checked = sum(figure.checked for figure in figures)
    failed = sum(figure.failed for figure in figures)
    broken = sum(bool(result.failure) for result in results)
    covered = {figure.record.data.checksum for figure in figures if figure.checked}
    named = [setup.source for setup in request.setups] if data else []
    unchecked = [source.where for source in named if source.checksum not in covered]
    if failed or broken:
        summary = f"FAILED: {failed} of {checked} cells regressed, and {broken} runs failed."
    elif not checked:
        summary = (
            "FAILED: nothing was checked, as these runs have no published or reference figures. To "
            "compare them with results of your own, add --against FOLDER."
        )
    elif unchecked:
        summary = (
            f"FAILED: nothing could be checked on {', '.join(unchecked)}, for lack of published or "
            "reference figures. If it is a known data set, its file may be damaged."
        )
    else:
        summary = f"Passed: {checked} cells checked."
    for line in [*_config_notes(request.setups), *scope_notes(scope_of(figures), reasons), summary]:
        click.echo(wrapped(line), err=as_json)
    if failed or broken or unchecked or not checked:
        raise SystemExit(1)


def _with_local_configs(names: Sequence[str]) -> list[str]:
    """Return the names, replacing each NAME by ./configs/NAME.yaml if that file exists.

    Only the names of the paper's data sets are replaced.
    """
    from etlbench.datasets.catalogue.entries import lookup

    arguments = []
    for name in names:
        entry = lookup(name)
        local = Path("configs", f"{entry.name}.yaml") if entry and entry.in_paper else None
        arguments.append(str(local) if local and local.is_file() else name)
    return arguments


def _config_notes(setups: Sequence["Setup"]) -> list[str]:
    """Return a list with one line that names the config files used, or [] if none were used."""
    from etlbench.files.resources import bundled

    paths = [setup.config.path for setup in setups if setup.config.path]
    installed = [path for path in paths if path.parent == bundled("configs")]
    used = [path.as_posix() for path in paths if path not in installed]
    if installed:
        used.append(f"the installed {', '.join(path.name for path in installed)}")
    return [f"Configs used: {', '.join(used)}."] if used else []


def _affordable(
    edition: str | None, data_dir: Path | None
) -> tuple[tuple[str, ...], dict[str, str]]:
    """Choose the paper's data sets that `etlbench check` runs by default: small ones on disk.

    Return their names, and a dict with the reason for skipping each other data set. If `edition` is
    given, only the file of features with that name is considered.
    """
    from etlbench.analysis.check import MOST_SAMPLES
    from etlbench.datasets.catalogue.entries import papers_entries
    from etlbench.datasets.source import on_disk

    names, reasons = [], {}
    for entry in papers_entries():
        if edition and edition not in [known.name for known in entry.editions]:
            reasons[entry.name] = f"no edition {edition}"
        elif not (editions := on_disk(entry, edition, data_dir)):
            reasons[entry.name] = "not on disk"
        elif editions[0].n_samples > MOST_SAMPLES:
            reasons[entry.name] = "it is large, so name it to check it"
        else:
            names.append(entry.name)
    return tuple(names), reasons


def _usual_methods(setup: "Setup", *, is_named: bool) -> list[str]:
    """Return the methods to check on a data set when the user has named no method.

    The bundled digits get all the paper's methods, unless the user named that data set
    (`is_named`). Otherwise the config's default methods are checked, and any method that has a
    score from a later paper.
    """
    from etlbench.analysis.published import later_methods
    from etlbench.datasets.catalogue.entries import catalogue
    from etlbench.methods.registry import PAPER_METHODS

    config, source = setup.config, setup.source
    if not is_named and source.catalogued and catalogue()[source.name].is_bundled:
        return PAPER_METHODS
    later = later_methods(source.name) if source.catalogued else []
    return [*(method.name for method in config.default if not method.variant_of), *later]
