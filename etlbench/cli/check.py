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
    from etlbench.experiment.job import plan_run
    from etlbench.report.render.terminal import as_text
    from etlbench.report.tables.check import check_table

    call = Invocation(**shared)
    opened = call.open()
    jobs = []
    for config, source in opened:
        later = later_methods(source.name) if source.catalogued else []
        usual = [*(method.name for method in config.default if not method.variant_of), *later]
        jobs += plan_run(config, source, call.methods or usual, PAPER_RUNS)
    outcomes = call.runner().run(jobs)
    findings = examine([outcome.record for outcome in outcomes if outcome.record])
    if call.as_json:
        options.print_json([finding.row() for finding in findings])
    else:
        for checksum in dict.fromkeys(finding.record.data.checksum for finding in findings):
            click.echo(
                as_text(check_table([f for f in findings if f.record.data.checksum == checksum]))
            )

    checked = sum(finding.checked for finding in findings)
    failed = sum(finding.failed for finding in findings)
    broken = sum(bool(outcome.error) for outcome in outcomes)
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
