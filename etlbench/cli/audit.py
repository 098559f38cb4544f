import logging
from typing import Any

import click

from etlbench.cli import options

log = logging.getLogger(__name__)


@click.command(short_help="Measure how much the scores owe to the order of the samples.")
@options.configs(required=True)
@options.methods("etlmsc, spc, knn")
@options.permutations("of each kind")
@options.computing
def audit(permutations: int, **shared: Any) -> None:
    """Run methods in file order, shuffled within classes and shuffled, and give a verdict on each.

    A method that depends on order has its λ tuned again on the shuffled data.

    \b
    Example:
      etlbench audit uci-digits
    """
    from etlbench.analysis.audit import audited_methods
    from etlbench.analysis.selection import Study
    from etlbench.cli.invocation import Invocation
    from etlbench.experiment.audit import plan_audit, retune
    from etlbench.report.figures.results import audit_plot
    from etlbench.report.tables.audit import audit_table, audit_verdict

    call = Invocation(**shared)
    opened = call.open()
    jobs = [
        job for pair in opened for job in plan_audit(*pair, call.methods, permutations, call.seeds)
    ]
    runner = call.runner()
    outcomes = runner.run(jobs)
    outcomes += retune(outcomes, runner)

    verdicts: dict[tuple[str, str], str] = {}
    for _, source in opened:
        own = [outcome for outcome in outcomes if outcome.job.source == source]
        # A stored record may have served other audits too; here it has this one's role alone.
        records = [o.record.model_copy(update={"uses": [o.job.use]}) for o in own if o.record]
        study = Study(records[0].data, records, call.suffix_for(source)) if records else None
        if study and (audits := audited_methods(study)):
            table = audit_table(study, audits)
            table.notes += dict.fromkeys(f"{o.job} failed: {o.error}" for o in own if o.error)
            call.show(table)
            log.info("Saved %s and .pdf", audit_plot(study, audits).save(call.out))
            verdicts |= {
                (source.checksum, a.in_file_order.method): audit_verdict(a) for a in audits
            }
    rows = [
        o.row()
        | {
            "retuned": o.job.use == "audit-tuned",
            "verdict": verdicts.get((o.job.source.checksum, o.job.setting.method.name)),
        }
        for o in outcomes
    ]
    call.conclude(outcomes, rows)
