"""Sorts the results of a sweep by the values of the swept parameters, and finds the best."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from etlbench.analysis.data_results import DataResults
from etlbench.experiment.choose import best_of
from etlbench.experiment.results.experiment import Experiment
from etlbench.experiment.results.result import Result


@dataclass(eq=False)
class Sweep:
    """The results of one method on one data set, for several values of its parameters."""

    data_set: DataResults
    experiment: Experiment

    @property
    def keys(self) -> tuple[str, ...]:
        """The names of the parameters that the sweep varies."""
        return self.experiment.swept

    @property
    def metric(self) -> str:
        """The metric by which the best setting is chosen."""
        return self.experiment.metrics[0]

    @cached_property
    def points(self) -> list[Result]:
        """The sweep's successful results, sorted by the values of the swept parameters."""
        scored = [result for result in self.experiment.results if not result.failure]
        return sorted(scored, key=lambda point: [in_order(point.param(key)) for key in self.keys])

    @property
    def best(self) -> Result | None:
        """The result with the highest score, or None if all failed or found no clusters."""
        return best_of(self.points, self.metric)

    @property
    def stem(self) -> str:
        """The name, without extension, of the sweep's output files."""
        first = self.experiment.results[0]
        return self.data_set.stem(
            "sweep", self.experiment.suffix, first.method, *self.keys, first.arrangement.name
        )


def sweeps_of(data_set: DataResults) -> list[Sweep]:
    """Return the parameter sweeps on this data set that have at least one score.

    If the same sweep was run on two copies of a data file, only the newest sweep is returned.
    """
    newest = {}
    for experiment in data_set.experiments:
        if experiment.kind == "sweep" and (sweep := Sweep(data_set, experiment)).points:
            first = sweep.points[0]
            keys, order = ",".join(sweep.keys), first.arrangement.order
            newest[keys, first.method, order, experiment.suffix] = sweep
    return [newest[subject] for subject in sorted(newest)]


def in_order(value: Any) -> tuple[int, Any]:
    """Return the key that sorts a parameter's values: words first, then numbers, then lists."""
    if isinstance(value, int | float):
        return 1, value
    if isinstance(value, list | tuple):
        return 2, [in_order(item) for item in value]
    return 0, str(value)
