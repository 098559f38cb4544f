from typing import Any

import click

from etlbench.cli import options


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
    from etlbench.files.names import file_stem
    from etlbench.report.render.terminal import UNLIMITED, wrapped
    from etlbench.report.tables.run import headline, run_table

    call = Invocation(**shared)

    def announce(outcome: Outcome) -> None:
        if (record := outcome.record) and record.known.is_proposed and not call.as_json:
            click.echo(wrapped(headline(record), UNLIMITED) + "\n")

    by_data = call.run(order, trace, announce)
    for source, own in by_data:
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
    outcomes = [*{o.job.id: o for _, own in by_data for o in own}.values()]
    call.save_objectives(outcomes)
    call.conclude(outcomes)
