from itertools import groupby
from typing import Any

import click

from etlbench.cli import options


@click.command(short_help="Check fresh results against the paper and the reference results.")
@options.configs(required=False)
@options.methods("the config's")
@options.assignments
@options.missing
@options.data_dir
@click.option("--out", type=options.FOLDER, help="Keep the fresh records in this folder.")
@options.workers
@options.as_json
def check(**shared: Any) -> None:
    """Compute afresh, and compare each metric with the paper and with the reference results.

    Exits with 1 on a regression, or if nothing could be checked. With no CONFIG, it takes each
    of the paper's data sets that is on disk.

    \b
    Example:
      etlbench check uci-digits --method etlmsc
    """
    from etlbench.analysis.check import examine
    from etlbench.analysis.published import PAPER_RUNS, later_methods
    from etlbench.cli.invocation import Invocation
    from etlbench.experiment.planning.run import plan_run
    from etlbench.report.render.terminal import as_text
    from etlbench.report.tables.check import check_table

    call, plans = Invocation(seeds=PAPER_RUNS, **shared), []
    for config, source in call.open():
        later = later_methods(source.name) if source.catalogued else []
        usual = [*(method.name for method in config.default if not method.variant_of), *later]
        plans.append(plan_run(config, source, call.methods or usual))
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
    click.echo(summary, err=call.as_json)
    if failed or broken or not checked:
        raise SystemExit(1)
