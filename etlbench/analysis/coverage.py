"""Finds which of the paper's data sets and methods have been run, and counts the verdicts."""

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
    """What has been run on one of the paper's data sets."""

    entry: Entry
    #: The results on the edition that represents the data set, or None if nothing has a score.
    data_set: DataResults | None
    #: The failed results by method, and the reason if the paper's study left the data set out.
    failed: dict[str, Result]
    left_out: str | None

    def result(self, method: str) -> Result | None:
        """Return the method's result on this data set, preferring a success to a failure.

        Return None if the method was not run.
        """
        main = self.data_set.main() if self.data_set else {}
        return main.get(method) or self.failed.get(method)


def coverage(
    data_sets: Sequence[DataResults], failures: Sequence[Result], left_out: Mapping[str, str]
) -> list[Coverage]:
    """Return, for each of the paper's data sets, what was run, what failed and what was left out.

    If a data set has several editions (files of features), the catalogue's first edition that has a
    run is used. A user's own copy is the last choice. `left_out` maps a data set's title to the
    reason why it was not run.
    """
    covered = []
    for entry in papers_entries():
        editions = [candidate for candidate in data_sets if papers_entry(candidate.data) is entry]
        data_set = max(editions, key=lambda edition: bool(edition.main()), default=None)
        failed = {
            failure.method: failure
            for failure in failures
            if papers_entry(failure.data) is entry and failure.arrangement.is_original
            if not data_set or failure.data.edition == data_set.data.edition
        }
        # Results stored by earlier releases mark an unavailable data set as a failure of method "".
        absence = failed.pop("", None)
        reason = (
            absence.failure.reason if absence and absence.failure else left_out.get(entry.title)
        )
        covered.append(Coverage(entry, data_set, failed, None if data_set else reason))
    return covered


def count_verdicts(runs: Sequence[Result]) -> Counter[Verdict | None]:
    """Count how many of the runs' scores are "reproduced", "above" or "below" the paper's scores.

    Each run has six scores. The key None counts the scores that cannot be compared with the paper.
    """
    return Counter(verdict_on(run, metric) for run in runs for metric in PAPER_METRICS)
