import logging
from typing import Any

import click

from etlbench.cli import options

log = logging.getLogger(__name__)


@click.command(short_help="Run methods on data sets, and print the paper's table.")
@options.configs(required=True)
@options.methods("the config's")
@options.order("file")
@click.option(
    "--trace", is_flag=True, help="Also record ETLMSC's exact error at each iteration (slow)."
)
@options.computing
def run(order: Any, trace: bool, **shared: Any) -> None:
    """Run methods on data sets, and print their scores beside the published ones.

    CONFIG is a YAML file or a bundled name: bbcsport, uci-digits, coil20, notting-hill, scene15,
    mitindoor67, caltech101; one of the suite's, or `suite` for all those. Finished runs are stored,
    and not computed again.

    \b
    Examples:
      etlbench run uci-digits
      etlbench run uci-digits --method etlmsc --set etlmsc.lambda=0.01
    """
    from etlbench.analysis.selection import data_title
    from etlbench.cli.invocation import Invocation
    from etlbench.experiment.execution.runner import Outcome
    from etlbench.experiment.job import plan_run
    from etlbench.files.names import file_stem
    from etlbench.report.render.terminal import UNLIMITED, wrapped
    from etlbench.report.tables.run import headline, run_table

    call = Invocation(**shared)
    opened = call.open()
    plans = [
        plan_run(config, source, call.methods, call.seeds, order, trace)
        for config, source in opened
    ]

    def announce(outcome: Outcome) -> None:
        if record := outcome.record:
            if record.known.is_proposed and not call.as_json:
                click.echo(wrapped(headline(record), UNLIMITED) + "\n")
            for message in record.warnings:
                log.warning("%s: %s", record.data.name, message)

    runner = call.runner()
    outcomes = runner.run([job for plan in plans for job in plan], announce)
    by_id = {outcome.job.id: outcome for outcome in outcomes}
    for (_, source), plan in zip(opened, plans, strict=True):
        own = [by_id[job.id] for job in plan]
        records = [o.record for o in own if o.record]
        failures = [o.job.failure(o.error) for o in own if o.error]
        name = file_stem(
            "run",
            source.name,
            source.edition,
            call.suffix_for(source),
            "" if order == "file" else order,
        )
        title = f"{data_title(source.name, source.edition)}, samples in {order} order"
        call.show(run_table(name, title, records, failures))
    call.save_objectives(outcomes)
    call.conclude(outcomes)
