"""The data that --json prints for the experiments of one command."""

from collections.abc import Sequence
from typing import Any

from etlbench.analysis.audit import audited_methods
from etlbench.experiment.results.experiment import Experiment, rows_of
from etlbench.report.tables.audit import audit_verdict


def json_of(experiments: Sequence[Experiment]) -> Any:
    """Return the data that --json prints for the experiments of one command.

    A comparison gives a dictionary. The other commands give a list with a dictionary for each run.
    """
    first = experiments[0]
    if first.is_comparison:
        from etlbench.analysis.summary import summary_of  # SciPy's statistics are slow to import

        return summary_of(first)
    if first.kind == "audit":
        return [row for audit in experiments for row in _audit_rows(audit)]
    return rows_of(experiments)


def _audit_rows(audit: Experiment) -> list[dict[str, Any]]:
    """Return a dictionary for each run of an audit, for the JSON output.

    Each also has the audit's verdict on whether the run's method depends on the sample order.
    """
    verdicts = {
        audited.in_file_order.method: audit_verdict(audited)
        for audited in audited_methods(audit)
        if audited.can_be_judged
    }
    # The tuned run in file order is stored inside the other rows, and gets no row itself. So each
    # method has only one row in file order.
    best_in_file_order = {
        result.method: result
        for result in audit.results
        if result.choice.search and result.arrangement.is_original
    }
    rows = []
    for result in audit.results:
        best = best_in_file_order.get(result.method)
        if result is best:
            continue
        judged = {
            "retuned": bool(result.choice.search),
            "verdict": verdicts.get(result.method),
            "best_in_file_order": best.row(best.outcomes[0]) if best else None,
        }
        rows += [result.row(outcome) | judged for outcome in result.outcomes]
    return rows
