"""The paper's figures, and when a measurement counts as reproducing one."""

import csv
from functools import cache
from math import sqrt
from typing import Literal

from etlbench.datasets.source import OWN
from etlbench.experiment.records.record import Record
from etlbench.resources import bundled

PAPER_RUNS = 20
SMALLEST_TOLERANCE = 0.02
Verdict = Literal["reproduced", "above", "below"]


@cache
def _figures() -> dict[tuple[str, str], dict[str, float]]:
    with bundled("data/published.csv").open(encoding="utf-8") as file:
        return {
            (row.pop("dataset"), row.pop("method")): {k: float(v) for k, v in row.items() if v}
            for row in csv.DictReader(file)
        }


def published(dataset: str, method: str) -> dict[str, float]:
    """The six metrics and `seconds`, as far as the paper gives them."""
    return _figures().get((dataset, method), {})


def published_for(record: Record) -> dict[str, float]:
    comparable = record.order == "file" and record.data.edition != OWN
    return published(record.data.name, record.method) if comparable else {}


def verdict(record: Record, metric: str) -> Verdict | None:
    """None where there is no figure, or the edition is not the paper's."""
    figure = published_for(record).get(metric)
    if figure is None or not record.data.papers:
        return None
    # Three standard errors of the difference between two means of 20 runs.
    tolerance = max(SMALLEST_TOLERANCE, 3 * record.spread(metric) * sqrt(2 / PAPER_RUNS))
    difference = record.mean(metric) - figure
    return "reproduced" if abs(difference) <= tolerance else "above" if difference > 0 else "below"
