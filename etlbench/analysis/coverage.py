"""How far the runs cover the paper's data sets and methods, and with which verdicts."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from etlbench.analysis.published import Verdict, verdict
from etlbench.analysis.study import Study, papers_entry
from etlbench.datasets.catalogue.entries import Entry, papers_entries
from etlbench.experiment.results.record import Record
from etlbench.experiment.results.result import Result
from etlbench.methods.registry import PAPER_METHODS
from etlbench.metrics import PAPER_METRICS


class Coverage(NamedTuple):
    """One of the paper's data sets."""

    entry: Entry
    #: The edition that stands for it, if any was run or swept.
    study: Study | None
    #: For each of the paper's methods, its run; or else its failure, if there is one.
    results: dict[str, Result | None]


def coverage(studies: Sequence[Study], failures: Sequence[Result]) -> list[Coverage]:
    """Of several editions, the one with the most methods run stands; of equals, the first."""
    covered = []
    for entry in papers_entries():
        editions = [s for s in studies if papers_entry(s.data) is entry]
        study = max(editions, key=lambda edition: len(edition.main()), default=None)
        failed = {
            failure.method: failure
            for failure in failures
            if papers_entry(failure.data) is entry and failure.arrangement.is_original
            if not study or failure.data.edition == study.data.edition
        }
        main = study.main() if study else {}
        results = {
            name: main.get(name) or failed.get(name) or failed.get("") for name in PAPER_METHODS
        }
        covered.append(Coverage(entry, study, results))
    return covered


def count_verdicts(records: Sequence[Record]) -> Counter[Verdict | None]:
    return Counter(verdict(record, metric) for record in records for metric in PAPER_METRICS)
