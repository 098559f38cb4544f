"""Made-up results."""

from dataclasses import replace
from pathlib import Path

from etlbench.experiment.results.record import Record
from etlbench.experiment.results.result import Choice, Outcome, Result
from etlbench.fitting.failure import Failure, Status

TEMPLATE = Record.model_validate_json(
    (Path(__file__).parent / "report/released/format-1.json").read_text()
)


def made_up(scores, choice=None, **fields):
    """`scores` is every metric's; or "failed", or "collapsed" with 1; or a list, by permutation."""
    outcomes, record = [], TEMPLATE.model_copy(update=fields)
    for score in scores if isinstance(scores, list) else [scores]:
        if score == "failed":
            outcomes.append(Outcome("", record.arrangement, failure=Failure(Status.FAILED, "no")))
            continue
        values = {metric: [1.0 if score == "collapsed" else score] * 20 for metric in record.scores}
        scored = record.model_copy(update={"scores": values, "collapsed": score == "collapsed"})
        outcomes.append(Outcome(record.id, record.arrangement, scored))
    return replace(Result.of_records([record], choice or Choice()), outcomes=outcomes)
