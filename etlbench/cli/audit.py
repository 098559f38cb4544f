"""The command `etlbench audit`, which measures how the order of the samples affects scores."""

from typing import Any

import click

from etlbench.cli import options
from etlbench.experiment.command import AuditCommand


@click.command(short_help="Measure how much the scores owe to the order of the samples.")
@options.configs(required=True)
@options.declared(AuditCommand)
@options.computing
def audit(**given: Any) -> None:
    """Run methods in file order, shuffled within classes and shuffled, and give a verdict on each.

    CONFIG is as for `run`. A method that may depend on the order is tuned by the labels, in file
    order and shuffled. The verdict compares the two best scores.

    \b
    Example:
      etlbench audit uci-digits
    """
    from etlbench.cli.invocation import exit_if_failed, invoke

    exit_if_failed(invoke(AuditCommand.of(given), given))
