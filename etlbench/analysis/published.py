"""Loads the published scores, and decides whether a measured score reproduces one."""

import csv
from collections.abc import Sequence
from functools import cache
from math import sqrt
from typing import Literal

from etlbench.analysis.data_results import DataResults, papers_entry
from etlbench.datasets.catalogue.entries import SUITE, catalogue
from etlbench.datasets.source import OWN
from etlbench.experiment.results.record import DataFacts, Record
from etlbench.experiment.results.result import Result
from etlbench.files.resources import bundled

PAPER_RUNS = 20
SMALLEST_TOLERANCE = 0.02
#: The tolerance for scores from later papers. These scores are of a method with no randomness, so
#: they must agree to three decimals.
ROUNDING = 0.0005
Verdict = Literal["reproduced", "above", "below"]


@cache
def _figures(file_name: str) -> dict[tuple[str, str], dict[str, float]]:
    """Read a CSV file of published scores and times that is shipped with etlbench.

    The result is indexed as [(data set, method)][column].
    """
    with bundled(f"data/{file_name}").open(encoding="utf-8") as file:
        return {
            (row.pop("dataset"), row.pop("method")): {k: float(v) for k, v in row.items() if v}
            for row in csv.DictReader(file)
        }


def published(dataset: str, method: str) -> dict[str, float]:
    """Return what the paper publishes for a method on a data set, such as {"nmi": 0.9, ...}.

    The keys are the metrics, and "seconds" for the time. Values that the paper lacks are left out.
    """
    return _figures("published.csv").get((dataset, method), {})


def published_for(record: Record) -> dict[str, float]:
    """Return the paper's scores and time for the record's method and data set.

    The dict is empty for a user's own data, and for data that was shuffled or changed by `--vary`.
    """
    comparable = record.arrangement.is_original and record.data.edition != OWN
    return published(record.data.name, record.method) if comparable else {}


def later_methods(dataset: str) -> list[str]:
    """Return the methods that have a score on this data set in a paper later than ETLMSC's."""
    return [method for name, method in _figures("published-later.csv") if name == dataset]


def figure_to_match(record: Record, metric: str) -> float | None:
    """Return the published score to compare the record with, or None if there is none.

    The score comes from the ETLMSC paper. For the data sets of etlbench's benchmark suite, the
    score comes from the paper that introduced the method.
    """
    later = _figures("published-later.csv").get((record.data.name, record.method), {})
    is_same = record.arrangement.is_original and record.data.edition == SUITE
    return (later if is_same else published_for(record)).get(metric)


def is_third_party_copy(data: DataFacts) -> bool:
    """Return whether the data is a known copy of the paper's features, shared by other people.

    The copy must have as many samples, classes and views as the paper states.
    """
    entry = papers_entry(data)
    if not (
        entry
        and any(edition.is_copy and edition.name == data.edition for edition in entry.editions)
    ):
        return False
    size = {"samples": data.n_samples, "classes": data.n_classes, "views": len(data.dims)}
    return size == entry.papers_size


def has_papers_features(data: DataFacts) -> bool:
    """Return whether the data has the paper's features, so that the scores can be compared."""
    return data.papers or is_third_party_copy(data)


def is_catalogued(data: DataFacts) -> bool:
    """Return whether the data file is listed in etlbench's catalogue, and is not a user's own."""
    entry = catalogue().get(data.name)
    return bool(entry and data.edition in [edition.name for edition in entry.editions])


def verdict(record: Record, metric: str) -> Verdict | None:
    """Return whether the score is "reproduced", or is "above" or "below" the published score.

    Return None if the two scores cannot be compared. This function ignores the record's settings;
    `paper_runs.verdict_on` checks the settings too.
    """
    figure, is_later = figure_to_match(record, metric), record.data.edition == SUITE
    if figure is None or not (has_papers_features(record.data) or is_later):
        return None
    if record.collapsed:  # one large cluster has a recall of 1, and reproduces nothing
        return "below"
    # Three standard errors of the difference between two means of 20 runs.
    tolerance = max(SMALLEST_TOLERANCE, 3 * record.std(metric) * sqrt(2 / PAPER_RUNS))
    tolerance = ROUNDING if is_later else tolerance
    difference = record.mean(metric) - figure
    if abs(difference) <= tolerance:
        return "reproduced"
    return "above" if difference > 0 else "below"


def beside_the_paper(data_sets: Sequence[DataResults]) -> list[tuple[DataResults, Result]]:
    """Return (data set, result) for each run that can be shown beside a score from the paper.

    Only the runs in each data set's main table count. Runs that approximate a method by sampling
    are left out, because the paper's method is exact.
    """
    runs = [(data_set, run) for data_set in data_sets for run in data_set.main().values()]
    return [
        (data, run) for data, run in runs if published_for(run.record) and not run.record.is_sampled
    ]
