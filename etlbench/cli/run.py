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
@options.file
@options.keep
@options.computing
def run(order: Any, trace: bool, **shared: Any) -> None:
    """Run methods on data sets, and print their scores beside the published ones.

    CONFIG is a YAML file, a data file or a bundled name: bbcsport, uci-digits, coil20,
    notting-hill, scene15, mitindoor67, caltech101; one of the suite's, or `suite` for all those.
    Finished runs are stored, and not computed again.

    \b
    Examples:
      etlbench run uci-digits
      etlbench run uci-digits --method etlmsc --set etlmsc.lambda=0.01
      etlbench run coil20 --file my/COIL20MV.mat
    """
    from etlbench.analysis.data_results import title_of
    from etlbench.cli.invocation import Invocation
    from etlbench.experiment.arrangement import Arrangement
    from etlbench.experiment.results.result import Outcome
    from etlbench.files.names import file_stem
    from etlbench.report.render.terminal import UNLIMITED, wrapped
    from etlbench.report.tables.run import headline, run_table

    call, arrangement = Invocation(**shared), Arrangement(order)

    def announce(outcome: Outcome) -> None:
        if (record := outcome.record) and record.known.is_proposed and not call.as_json:
            click.echo(wrapped(headline(record), UNLIMITED) + "\n")

    experiments = call.run(arrangement, trace=trace, notify=announce)
    for experiment in experiments:
        data = experiment.results[0].data
        name = file_stem("run", data.name, data.edition, call.suffix_for(data), arrangement.name)
        title = f"{title_of(data)}, samples in {order} order"
        call.show(run_table(name, title, experiment.results))
    call.save_objectives(experiments)
    call.conclude(experiments)
