from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from etlbench.cli import options

if TYPE_CHECKING:
    from etlbench.datasets.source import Source
    from etlbench.experiment.config import Config


@click.command(short_help="Check fresh results against the paper and the reference results.")
@options.configs(required=False)
@options.methods("the config's")
@options.assignments
@options.missing
@options.data_dir
@click.option("--out", type=options.FOLDER, help="Keep the fresh records in this folder.")
@options.workers
@options.as_json
def check(configs: tuple[str, ...], **shared: Any) -> None:
    """Compute afresh, and compare each metric with the paper and with the reference results.

    Exits with 1 on a regression, or if nothing could be checked. With no CONFIG, it takes all ten
    methods on the digits, and the default four on the paper's other data sets that are on disk
    and have at most 5000 samples.

    \b
    Examples:
      etlbench check
      etlbench check uci-digits --method etlmsc
    """
    from etlbench.analysis.check import examine, scope_of
    from etlbench.analysis.published import PAPER_RUNS
    from etlbench.cli.invocation import Invocation
    from etlbench.experiment.planning.run import plan_run
    from etlbench.report.render.terminal import as_text, wrapped
    from etlbench.report.tables.check import check_table, scope_notes

    names, reasons = (configs, {}) if configs else _affordable(shared["data_dir"])
    call, plans = Invocation(configs=names, seeds=PAPER_RUNS, **shared), []
    for config, source in call.open():
        methods = call.methods or _usual_methods(config, source, is_named=bool(configs))
        plans.append(plan_run(config, source, methods))
        reasons[source.name] = "there are no figures to compare these runs with"
    results = [result for one in call.runner().carry_out(plans) for result in one.results]
    figures = examine([result.record for result in results if not result.failure])
    if call.as_json:
        options.print_json([figure.row() for figure in figures])
    else:
        for _, on_data in groupby(figures, lambda figure: figure.record.data.checksum):
            click.echo(as_text(check_table(list(on_data))))

    checked = sum(figure.checked for figure in figures)
    failed = sum(figure.failed for figure in figures)
    broken = sum(bool(result.failure) for result in results)
    if failed or broken:
        summary = f"FAILED: {failed} of {checked} cells regressed, and {broken} runs failed."
    elif not checked:
        summary = (
            "FAILED: nothing was checked, as these runs have no published or reference figures."
        )
    else:
        summary = f"Passed: {checked} cells checked."
    for line in [*scope_notes(scope_of(figures), reasons), summary]:
        click.echo(wrapped(line), err=call.as_json)
    if failed or broken or not checked:
        raise SystemExit(1)


def _affordable(data_dir: Path | None) -> tuple[tuple[str, ...], dict[str, str]]:
    """The paper's data sets that are checked unasked, and why the others are not."""
    from etlbench.analysis.check import MOST_SAMPLES
    from etlbench.datasets.catalogue.entries import papers_entries
    from etlbench.datasets.source import on_disk

    names, reasons = [], {}
    for entry in papers_entries():
        if not (found := on_disk(entry, None, data_dir)):
            reasons[entry.name] = "not on disk"
        elif found[0].n_samples > MOST_SAMPLES:
            reasons[entry.name] = "it is large, so name it to check it"
        else:
            names.append(entry.name)
    return tuple(names), reasons


def _usual_methods(config: "Config", source: "Source", *, is_named: bool) -> list[str]:
    from etlbench.analysis.published import later_methods
    from etlbench.datasets.catalogue.entries import catalogue
    from etlbench.methods.registry import PAPER_METHODS

    if not is_named and catalogue()[source.name].is_bundled:
        return PAPER_METHODS
    later = later_methods(source.name) if source.catalogued else []
    return [*(method.name for method in config.default if not method.variant_of), *later]
