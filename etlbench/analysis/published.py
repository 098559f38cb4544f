"""The paper's figures, and when a measurement counts as reproducing one."""

import csv
from collections.abc import Sequence
from functools import cache
from math import sqrt
from typing import Literal

from etlbench.analysis.data_results import DataResults
from etlbench.datasets.catalogue.entries import SUITE
from etlbench.datasets.source import OWN
from etlbench.experiment.results.record import Record
from etlbench.files.resources import bundled

PAPER_RUNS = 20
SMALLEST_TOLERANCE = 0.02
#: The later figures are of a method with nothing random, so they must hold to three decimals.
ROUNDING = 0.0005
Verdict = Literal["reproduced", "above", "below"]


@cache
def _figures(file_name: str) -> dict[tuple[str, str], dict[str, float]]:
    with bundled(f"data/{file_name}").open(encoding="utf-8") as file:
        return {
            (row.pop("dataset"), row.pop("method")): {k: float(v) for k, v in row.items() if v}
            for row in csv.DictReader(file)
        }


def published(dataset: str, method: str) -> dict[str, float]:
    """The six metrics and `seconds`, as far as the paper gives them."""
    return _figures("published.csv").get((dataset, method), {})


def published_for(record: Record) -> dict[str, float]:
    comparable = record.arrangement.is_original and record.data.edition != OWN
    return published(record.data.name, record.method) if comparable else {}


def later_methods(dataset: str) -> list[str]:
    """The later baselines that have a published figure on it."""
    return [method for name, method in _figures("published-later.csv") if name == dataset]


def figure_to_match(record: Record, metric: str) -> float | None:
    """The paper's, or a later baseline's own."""
    later = _figures("published-later.csv").get((record.data.name, record.method), {})
    is_same = record.arrangement.is_original and record.data.edition == SUITE
    return (later if is_same else published_for(record)).get(metric)


def verdict(record: Record, metric: str) -> Verdict | None:
    """None where there is no figure, or the edition is not the paper's."""
    figure, is_later = figure_to_match(record, metric), record.data.edition == SUITE
    if figure is None or not (record.data.papers or is_later):
        return None
    # Three standard errors of the difference between two means of 20 runs.
    tolerance = max(SMALLEST_TOLERANCE, 3 * record.std(metric) * sqrt(2 / PAPER_RUNS))
    tolerance = ROUNDING if is_later else tolerance
    difference = record.mean(metric) - figure
    if abs(difference) <= tolerance:
        return "reproduced"
    return "above" if difference > 0 else "below"


def beside_the_paper(data_sets: Sequence[DataResults]) -> list[tuple[DataResults, Record]]:
    """The runs that have published figures. An approximation is not the paper's method."""
    runs = [(data_set, run.record) for data_set in data_sets for run in data_set.main().values()]
    return [(data_set, r) for data_set, r in runs if published_for(r) and not r.is_sampled]
