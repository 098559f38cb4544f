"""How far the runs cover the paper's data sets and methods, and with which verdicts."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from etlbench.analysis.data_results import DataResults, papers_entry
from etlbench.analysis.paper_runs import verdict_on
from etlbench.analysis.published import Verdict
from etlbench.datasets.catalogue.entries import Entry, papers_entries
from etlbench.experiment.results.result import Result
from etlbench.metrics import PAPER_METRICS


class Coverage(NamedTuple):
    """One of the paper's data sets."""

    entry: Entry
    #: The edition that stands for it, if any was run or swept.
    data_set: DataResults | None
    #: The paper's methods that failed on it, and why it was left out of the paper's study.
    failed: dict[str, Result]
    left_out: str | None

    def result(self, method: str) -> Result | None:
        """Return the method's run; or else its failure, if there is one."""
        main = self.data_set.main() if self.data_set else {}
        return main.get(method) or self.failed.get(method)


def coverage(
    data_sets: Sequence[DataResults], failures: Sequence[Result], left_out: Mapping[str, str]
) -> list[Coverage]:
    """Return each of the paper's data sets, with the edition that stands for it.

    That is the first in the catalogue's order that has a run. A user's own copy comes last.
    """
    covered = []
    for entry in papers_entries():
        editions = [one for one in data_sets if papers_entry(one.data) is entry]
        data_set = max(editions, key=lambda edition: bool(edition.main()), default=None)
        failed = {
            failure.method: failure
            for failure in failures
            if papers_entry(failure.data) is entry and failure.arrangement.is_original
            if not data_set or failure.data.edition == data_set.data.edition
        }
        # The reference results of earlier releases have a failure of no method for absent data.
        absence = failed.pop("", None)
        reason = (
            absence.failure.reason if absence and absence.failure else left_out.get(entry.title)
        )
        covered.append(Coverage(entry, data_set, failed, None if data_set else reason))
    return covered


def count_verdicts(runs: Sequence[Result]) -> Counter[Verdict | None]:
    return Counter(verdict_on(run, metric) for run in runs for metric in PAPER_METRICS)
