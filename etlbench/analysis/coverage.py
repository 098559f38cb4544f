"""How far the runs cover the paper's data sets and methods, and with which verdicts."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from etlbench.analysis.data_results import DataResults, papers_entry
from etlbench.analysis.published import Verdict, verdict
from etlbench.datasets.catalogue.entries import Entry, papers_entries
from etlbench.experiment.results.record import Record
from etlbench.experiment.results.result import Result
from etlbench.methods.registry import PAPER_METHODS
from etlbench.metrics import PAPER_METRICS


class Coverage(NamedTuple):
    """One of the paper's data sets."""

    entry: Entry
    #: The edition that stands for it, if any was run or swept.
    data_set: DataResults | None
    #: For each of the paper's methods, its run; or else its failure, if there is one.
    results: dict[str, Result | None]


def coverage(data_sets: Sequence[DataResults], failures: Sequence[Result]) -> list[Coverage]:
    """Of several editions, the one with the most methods run stands; of equals, the first."""
    covered = []
    for entry in papers_entries():
        editions = [s for s in data_sets if papers_entry(s.data) is entry]
        data_set = max(editions, key=lambda edition: len(edition.main()), default=None)
        failed = {
            failure.method: failure
            for failure in failures
            if papers_entry(failure.data) is entry and failure.arrangement.is_original
            if not data_set or failure.data.edition == data_set.data.edition
        }
        main = data_set.main() if data_set else {}
        results = {
            name: main.get(name) or failed.get(name) or failed.get("") for name in PAPER_METHODS
        }
        covered.append(Coverage(entry, data_set, results))
    return covered


def count_verdicts(records: Sequence[Record]) -> Counter[Verdict | None]:
    return Counter(verdict(record, metric) for record in records for metric in PAPER_METRICS)
