"""The command `etlbench compare`, which ranks methods over several data sets."""

import logging
from typing import Any

import click

from etlbench.cli import options
from etlbench.experiment.command import CompareCommand

log = logging.getLogger(__name__)


@click.command(short_help="Compare methods over many data sets, with ranks and tests.")
@options.configs(required=True)
@options.declared(CompareCommand)
@options.computing
def compare(**given: Any) -> None:
    """Print one table of methods × data sets, and save it as Markdown, CSV and LaTeX.

    CONFIG is `suite`, a data set's name, a data file or a YAML file. A YAML file gives the methods'
    parameters. In the other cases, every method uses its defaults. Stored runs are not computed
    again.

    \b
    Examples:
      etlbench compare suite --method knn --method gmc --method etlmsc
      etlbench compare suite --method baselines --method my_module:MyMethod --tune transfer --reuse
      etlbench compare msrc --method knn --method etlmsc --vary missing=0,0.3,0.6
    """
    from etlbench.cli.invocation import exit_if_failed, invoke

    command = CompareCommand.of(given)
    [experiment] = invoke(command, given)
    if command.tune == "none" and not command.settings:
        log.info("Nothing was tuned. For a fairer table, add `--tune transfer`.")
    if len({result.method for result in experiment.results}) == 1:
        log.info("Add `--method baselines` to compare it with the usual methods.")
    exit_if_failed([experiment])
