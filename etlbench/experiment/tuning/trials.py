"""The settings that a method's search tries: the same on every data set, and on every machine."""

from collections.abc import Iterator, Sequence
from itertools import chain, islice
from typing import Any, NamedTuple

import numpy as np
from sklearn.model_selection import ParameterGrid

from etlbench.experiment.config import Config
from etlbench.experiment.records.record import SpaceOrigin
from etlbench.fitting.setting import Setting, as_json_holds
from etlbench.methods.parameters import SearchSpace, with_scalings
from etlbench.methods.registry import Method

Point = dict[str, Any]


class Trials(NamedTuple):
    #: The first is the default.
    points: list[Point]
    searched: list[str]
    origin: SpaceOrigin


def draw_trials(method: Method, configs: Sequence[Config], budget: int) -> Trials:
    """The default, then a random search without repeats. A larger budget only adds trials."""
    setting, pinned = Setting(method), set().union(*(c.pinned(method) for c in configs))
    origin: SpaceOrigin = "grid"
    space: Any = [point for config in configs for point in config.grid(method)]
    keys = [*dict.fromkeys(chain(*space))]
    if not space:
        values: SearchSpace | None = setting.search_space
        origin = "undeclared" if values is None else "declared"
        if values is None:
            values = with_scalings({}) if setting.has_our_preprocess else {}
        keys = [key for key in values if key not in pinned]
        space = ParameterGrid({key: values[key] for key in keys})
    # A .m file need not declare its defaults. Its first trial then sets none of its parameters.
    default = {k: v for k, v in setting.defaults.items() if k in keys}
    searched = [key for key in keys if key not in pinned]
    whole = (default | point for point in chain([{}], _shuffled(space)))
    points = ({key: point[key] for key in searched if key in point} for point in whole)
    return Trials([*islice(_distinct(points), budget)], searched, origin)


def _shuffled(space: Sequence[Point]) -> Iterator[Point]:
    """Lazily, as a plug-in's space may be huge. RandomState's numbers are fixed for good."""
    random = np.random.RandomState(0)
    drawn: set[int] = set()
    while len(drawn) < len(space):
        if (index := int(random.randint(len(space), dtype=np.int64))) not in drawn:
            drawn.add(index)
            yield space[index]


def _distinct(points: Iterator[Point]) -> Iterator[Point]:
    seen = []
    for point in points:
        if (values := as_json_holds(point)) not in seen:
            seen.append(values)
            yield point
