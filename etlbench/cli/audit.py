"""The command `etlbench audit`, which measures how the order of the samples affects scores."""

from typing import Any

import click

from etlbench.cli import options
from etlbench.experiment.command import AuditCommand


@click.command(short_help="Measure how the order of the samples affects the scores.")
@options.configs(required=True)
@options.declared(AuditCommand)
@options.computing
def audit(**given: Any) -> None:
    """Test whether each method's score depends on the order of the samples.

    Each method is run in file order, shuffled within classes, and shuffled. A method that may
    depend on the order is also tuned by the labels, once in file order and once shuffled. The
    verdict then compares these two best scores. CONFIG is as for `run`.

    \b
    Example:
      etlbench audit uci-digits
    """
    from etlbench.cli.invocation import exit_if_failed, invoke

    exit_if_failed(invoke(AuditCommand.of(given), given))
