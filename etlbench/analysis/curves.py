"""Scores and seconds against the level of a damage."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from statistics import stdev
from typing import Any

import numpy as np

from etlbench.analysis.ranking import Ranking, fit_seconds
from etlbench.experiment.damage import Damage
from etlbench.experiment.results.experiment import Experiment
from etlbench.experiment.results.result import Result

#: A growth's exponent is fitted to so many of the largest sizes. At small ones overheads rule.
FITTED_SIZES = 3


@dataclass(eq=False)
class Curves:
    """An experiment of `compare --vary`, by one metric."""

    experiment: Experiment
    metric: str

    @cached_property
    def by_level(self) -> dict[float, Ranking]:
        """The comparison at each level, rising."""
        results: dict[float, list[Result]] = {}
        for result in self.experiment.results:
            results.setdefault(_damage(result).level, []).append(result)
        return {
            level: Ranking(self.experiment.model_copy(update={"results": own}), self.metric)
            for level, own in sorted(results.items())
        }

    @property
    def kind(self) -> str:
        return _damage(self.experiment.results[0]).kind

    @property
    def levels(self) -> list[float]:
        return list(self.by_level)

    @property
    def highest(self) -> Ranking:
        """The comparison at the highest level. All levels have its methods and data sets."""
        return self.by_level[self.levels[-1]]

    def grid(self, place: int) -> list[list[Result]]:
        """[method][level], on the data set in that place."""
        columns = [[row[place] for row in ranking.grid] for ranking in self.by_level.values()]
        return [list(row) for row in zip(*columns, strict=True)]

    def stem(self, *content: str | None) -> str:
        """Return the stem of a file. That of a named experiment leaves out the first metric."""
        if self.experiment.name:
            first = self.experiment.metrics[0]
            return self.highest.stem_for(*(part for part in content if part != first))
        return self.highest.stem_for(self.kind, *content)

    def stem_at(self, place: int, content: str) -> str:
        """Return the stem of a file about the data set at that position."""
        titles = self.highest.titles
        if len(titles) == 1:
            return self.stem(content)
        return self.stem(f"on-{titles[place]}" if self.experiment.name else titles[place], content)

    def summary(self) -> dict[str, Any]:
        """Its part of what --json prints."""
        ranking = self.highest
        curves = [
            {"dataset": title, "method": method, "label": label, **self._curve(row)}
            for place, title in enumerate(ranking.titles)
            for method, label, row in zip(
                ranking.methods, ranking.labels, self.grid(place), strict=True
            )
        ]
        return ranking.json_header() | {
            "vary": {"kind": self.kind, "levels": self.levels},
            "curves": curves,
            "runs": self.experiment.rows(),
        }

    def _curve(self, row: list[Result]) -> dict[str, Any]:
        return {
            "means": [None if result.problem else result.mean(self.metric) for result in row],
            "spreads": [spread_over_draws(result, self.metric) for result in row],
            "problems": [result.problem for result in row],
            "seconds": list(map(whole_seconds, row)),
            "exponent": growth_exponent(row) if self.kind == "samples" else None,
        }


def curves_in(experiments: Iterable[Experiment]) -> list[Curves]:
    return [
        Curves(experiment, metric)
        for experiment in experiments
        if experiment.kind == "vary"
        for metric in experiment.metrics
    ]


def spread_over_draws(result: Result, metric: str) -> float | None:
    """The standard deviation of the draws' means over their seeds."""
    if result.problem or len(result.records) < 2:
        return None
    return stdev(record.mean(metric) for record in result.records)


def whole_seconds(result: Result) -> float | None:
    """The seconds of a fit, if every draw was done, as those that were not may be the slowest."""
    return None if result.failure else fit_seconds(result)


def growth_exponent(row: list[Result]) -> float | None:
    """The slope of log seconds against log N, from results with rising numbers of samples."""
    timed = [(_damage(result).level, time) for result in row if (time := whole_seconds(result))]
    if len(timed) < 2:
        return None
    sizes, seconds = np.log(timed[-FITTED_SIZES:]).T
    return float(np.polyfit(sizes, seconds, 1)[0])


def _damage(result: Result) -> Damage:
    assert result.arrangement.damage
    return result.arrangement.damage
