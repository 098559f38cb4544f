"""The command `etlbench run`, which runs methods and prints their scores."""

from typing import Any

import click

from etlbench.cli import options
from etlbench.experiment.command import RunCommand


@click.command(short_help="Run methods on data sets, and print the paper's table.")
@options.configs(required=True)
@options.declared(RunCommand)
@options.computing
def run(**given: Any) -> None:
    """Run methods on data sets, and print their scores beside the published scores.

    CONFIG is a YAML file, a data file or the name of a data set. The paper's data sets are
    bbcsport, uci-digits, coil20, notting-hill, scene15, mitindoor67 and caltech101. You can also
    name one of the sixteen further data sets that `etlbench data list` shows, or give `suite` for
    all sixteen. Finished runs are stored, and are not computed again.

    \b
    Examples:
      etlbench run uci-digits
      etlbench run uci-digits --method etlmsc --set etlmsc.lambda=0.01
      etlbench run coil20 --file my/COIL20MV.mat
    """
    from etlbench.cli.invocation import exit_if_failed, invoke
    from etlbench.experiment.results.result import Outcome
    from etlbench.report.render.terminal import UNLIMITED, wrapped
    from etlbench.report.tables.run import headline

    def announce(outcome: Outcome) -> None:
        """Print ETLMSC's result as soon as its run ends, unless `--json` was given."""
        if (record := outcome.record) and record.known.is_proposed and not given["as_json"]:
            click.echo(wrapped(headline(record), UNLIMITED) + "\n")

    exit_if_failed(invoke(RunCommand.of(given), given, announce))
