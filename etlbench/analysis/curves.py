"""Scores and times at each level of a damage, such as noise, for `compare --vary`."""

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

#: The growth of the time is fitted to this many of the largest sample counts. At small counts,
#: fixed costs hide the growth.
FITTED_SIZES = 3


@dataclass(eq=False)
class Curves:
    """The scores of a `compare --vary` experiment in one metric, at each level of the damage.

    A damage is a deliberate change to the data, such as added noise or removed views.
    """

    experiment: Experiment
    metric: str

    @cached_property
    def by_level(self) -> dict[float, Ranking]:
        """The methods' ranking at each level of `--vary`, such as each amount of noise.

        The keys are the levels, in ascending order.
        """
        results: dict[float, list[Result]] = {}
        for result in self.experiment.results:
            results.setdefault(_damage(result).level, []).append(result)
        return {
            level: Ranking(
                self.experiment.model_copy(update={"results": level_results}), self.metric
            )
            for level, level_results in sorted(results.items())
        }

    @property
    def kind(self) -> str:
        """What `--vary` changed: "missing", "unaligned", "noise" or "samples"."""
        return _damage(self.experiment.results[0]).kind

    @property
    def levels(self) -> list[float]:
        """The levels that were given to `--vary`, in ascending order."""
        return list(self.by_level)

    @property
    def highest(self) -> Ranking:
        """The methods' ranking at the highest level of `--vary`, such as the most noise."""
        return self.by_level[self.levels[-1]]

    def grid(self, index: int) -> list[list[Result]]:
        """Return the results on data set number `index`, as a nested list [method][level].

        A level is one value given to `--vary`, such as one amount of noise.
        """
        columns = [[row[index] for row in ranking.grid] for ranking in self.by_level.values()]
        return [list(row) for row in zip(*columns, strict=True)]

    def stem(self, *content: str | None) -> str:
        """Return the name, without extension, of an output file of a `--vary` experiment.

        `content` are words for the end of the name, such as a metric. A named experiment omits its
        first metric from the name.
        """
        if self.experiment.name:
            first = self.experiment.metrics[0]
            return self.highest.stem_for(*(part for part in content if part != first))
        return self.highest.stem_for(self.kind, *content)

    def stem_at(self, index: int, content: str) -> str:
        """Return the name, without extension, of an output file about data set number `index`.

        `content` is a word for the end of the name, which says what the file holds.
        """
        titles = self.highest.titles
        if len(titles) == 1:
            return self.stem(content)
        return self.stem(f"on-{titles[index]}" if self.experiment.name else titles[index], content)

    def summary(self) -> dict[str, Any]:
        """Return what `compare --vary --json` prints for this metric."""
        ranking = self.highest
        curves = [
            {"dataset": title, "method": method, "label": label, **self._curve(row)}
            for index, title in enumerate(ranking.titles)
            for method, label, row in zip(
                ranking.methods, ranking.labels, self.grid(index), strict=True
            )
        ]
        return ranking.json_header() | {
            "vary": {"kind": self.kind, "levels": self.levels},
            "curves": curves,
            "runs": self.experiment.rows(),
        }

    def _curve(self, row: list[Result]) -> dict[str, Any]:
        """Return one method's scores and times on one data set, as a dict for `--json`.

        `row` holds the method's result at each level of `--vary`, such as each amount of noise.
        """
        return {
            "means": [None if result.problem else result.mean(self.metric) for result in row],
            "spreads": [spread_over_draws(result, self.metric) for result in row],
            "problems": [result.problem for result in row],
            "seconds": list(map(seconds_if_complete, row)),
            "exponent": growth_exponent(row) if self.kind == "samples" else None,
        }


def curves_in(experiments: Iterable[Experiment]) -> list[Curves]:
    """Return the scores at each varied level, for each `compare --vary` experiment and metric."""
    return [
        Curves(experiment, metric)
        for experiment in experiments
        if experiment.kind == "vary"
        for metric in experiment.metrics
    ]


def spread_over_draws(result: Result, metric: str) -> float | None:
    """Return the standard deviation of the score across the random repeats of a `--vary` level.

    Each repeat damages the data anew, for example with new noise. Return None if the result has
    only one repeat, or if it failed or found no clusters.
    """
    if result.problem or len(result.records) < 2:
        return None
    return stdev(record.mean(metric) for record in result.records)


def seconds_if_complete(result: Result) -> float | None:
    """Return the mean seconds of one fit, or None if any of the result's runs did not finish.

    The unfinished runs may be the slowest, so a mean without them would be too low.
    """
    return None if result.failure else fit_seconds(result)


def growth_exponent(row: list[Result]) -> float | None:
    """Return the exponent p for which the time of a fit grows like N to the power p.

    `row` holds one method's results for rising numbers of samples N. The exponent is the slope of
    log seconds against log N. Return None if fewer than two results have a time.
    """
    timed = [
        (_damage(result).level, time) for result in row if (time := seconds_if_complete(result))
    ]
    if len(timed) < 2:
        return None
    sizes, seconds = np.log(timed[-FITTED_SIZES:]).T
    return float(np.polyfit(sizes, seconds, 1)[0])


def _damage(result: Result) -> Damage:
    """Return the kind and level of the change, such as noise, that `--vary` made to the data."""
    assert result.arrangement.damage
    return result.arrangement.damage
