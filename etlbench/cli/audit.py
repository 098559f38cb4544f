import logging
from typing import Any

import click

from etlbench.cli import options

log = logging.getLogger(__name__)


@click.command(short_help="Measure how much the scores owe to the order of the samples.")
@options.configs(required=True)
@options.methods("etlmsc, spc, knn")
@options.permutations("of each kind")
@click.option(
    "--trials",
    type=click.IntRange(1, 10_000),
    default=16,
    show_default=True,
    metavar="N",
    help="The settings of its search_space that a method may try on the shuffled data.",
)
@click.option("--no-retune", is_flag=True, help="Tune no method again.")
@options.file
@options.computing
def audit(permutations: int, trials: int, no_retune: bool, **shared: Any) -> None:
    """Run methods in file order, shuffled within classes and shuffled, and give a verdict on each.

    CONFIG is as for `run`. A method that depends on order is tuned again on the shuffled data.

    \b
    Example:
      etlbench audit uci-digits
    """
    from etlbench.analysis.audit import audited_methods
    from etlbench.cli.invocation import Invocation
    from etlbench.report.figures.results import audit_plot
    from etlbench.report.tables.audit import audit_table, audit_verdict

    call = Invocation(**shared)
    experiments, rows = call.audit(permutations, 0 if no_retune else trials), []
    for experiment in experiments:
        audited = audited_methods(experiment)
        if data_set := call.data_set_of(experiment):
            call.show(audit_table(data_set, audited))
            log.info("Saved %s and .pdf", audit_plot(data_set, audited).save(call.out))
        verdicts = {
            one.in_file_order.method: audit_verdict(one) for one in audited if one.can_be_judged
        }
        for result in experiment.results:
            judged = {"retuned": bool(result.choice.search), "verdict": verdicts.get(result.method)}
            rows += [result.row(outcome) | judged for outcome in result.outcomes]
    call.conclude(experiments, rows)
