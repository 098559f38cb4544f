"""A sweep's points in the order of their values, and the best of them."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from etlbench.analysis.data_results import DataResults
from etlbench.experiment.choose import best_of
from etlbench.experiment.results.experiment import Experiment
from etlbench.experiment.results.result import Result


@dataclass(eq=False)
class Sweep:
    data_set: DataResults
    experiment: Experiment

    @property
    def keys(self) -> tuple[str, ...]:
        return self.experiment.swept

    @property
    def metric(self) -> str:
        return self.experiment.metrics[0]

    @cached_property
    def points(self) -> list[Result]:
        """Those that have scores."""
        scored = [result for result in self.experiment.results if not result.failure]
        return sorted(scored, key=lambda point: [in_order(point.param(key)) for key in self.keys])

    @property
    def best(self) -> Result | None:
        return best_of(self.points, self.metric)

    @property
    def stem(self) -> str:
        first = self.experiment.results[0]
        return self.data_set.stem(
            "sweep", self.experiment.suffix, first.method, *self.keys, first.arrangement.name
        )


def sweeps_of(data_set: DataResults) -> list[Sweep]:
    """Those that have any score. Of copies of a file that lie in two places, the newest counts."""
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
