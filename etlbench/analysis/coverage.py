"""How far the records cover the paper's data sets and methods, and with which verdicts."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from etlbench.analysis.published import Verdict, verdict
from etlbench.analysis.selection import Study
from etlbench.datasets.catalogue.entries import Entry, papers_entries
from etlbench.datasets.source import OWN
from etlbench.experiment.records.record import Failure, Record
from etlbench.methods.registry import PAPER_METHODS
from etlbench.metrics import METRICS


class Coverage(NamedTuple):
    """One of the paper's data sets."""

    entry: Entry
    #: The edition that stands for it, if any was run.
    study: Study | None
    #: For each of the paper's methods, its record; or else its failure, if one is stored.
    results: dict[str, Record | Failure | None]


def coverage(studies: Sequence[Study], failures: Sequence[Failure]) -> list[Coverage]:
    """Of several editions, the one with the most methods stands; of equals, the first."""
    found = []
    for entry in papers_entries():
        editions = [s for s in studies if s.is_the_papers and s.data.name == entry.name]
        study = max((s for s in editions if s.main()), key=lambda s: len(s.main()), default=None)
        failed = {
            failure.method: failure
            for failure in failures
            if (failure.dataset, failure.order) == (entry.name, "file") and failure.edition != OWN
            if not study or failure.edition == study.data.edition
        }
        main = study.main() if study else {}
        results = {
            name: main.get(name) or failed.get(name, failed.get("")) for name in PAPER_METHODS
        }
        found.append(Coverage(entry, study, results))
    return found


def count_verdicts(records: Sequence[Record]) -> Counter[Verdict | None]:
    return Counter(verdict(record, metric) for record in records for metric in METRICS)
