"""The settings that a method's search tries: the same on every data set, and on every machine."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from etlbench.experiment.grid import ParameterGrid, Point, keys_of
from etlbench.experiment.results.result import SpaceOrigin
from etlbench.experiment.setup import Setup
from etlbench.fitting.setting import Setting, as_json_holds
from etlbench.methods.parameters import SearchSpace, with_scalings
from etlbench.methods.registry import Method

#: A trial has this many seeds.
TRIAL_SEEDS = 3


class Trials(NamedTuple):
    #: The first is the default.
    points: list[Point]
    searched: list[str]
    origin: SpaceOrigin


def draw_trials(method: Method, setups: Sequence[Setup], budget: int) -> Trials:
    """The default, then a random search without repeats. A larger budget only adds trials."""
    fixed: set[str] = set()
    for setup in setups:
        pinned = setup.pinned(method)
        fixed |= pinned | setup.setting(method).without_effect(pinned)

    origin: SpaceOrigin
    space: Sequence[Point] = [point for setup in setups for point in setup.config.grid(method)]
    if space:
        searched, origin = [key for key in keys_of(space) if key not in fixed], "grid"
    else:
        values, origin = _declared_space(Setting(method))
        searched = [key for key in values if key not in fixed]
        space = ParameterGrid({key: values[key] for key in sorted(searched)})

    # A .m file need not declare its defaults. Its first trial then sets none of its parameters.
    defaults = Setting(method).defaults
    whole = (defaults | point for point in chain([{}], _shuffled(space)))
    points = ({key: point[key] for key in searched if key in point} for point in whole)
    return Trials(list(islice(_distinct(points), budget)), searched, origin)


def _declared_space(setting: Setting) -> tuple[SearchSpace, SpaceOrigin]:
    if (declared := setting.search_space) is not None:
        return declared, "declared"
    return with_scalings({}) if setting.has_our_preprocess else {}, "undeclared"


def _shuffled(space: Sequence[Point]) -> Iterator[Point]:
    """Lazily, as a plug-in's space may be huge. RandomState's numbers are fixed for good."""
    random = np.random.RandomState(0)
    drawn: set[int] = set()
    while len(drawn) < len(space):
        if (index := int(random.randint(len(space), dtype=np.int64))) not in drawn:
            drawn.add(index)
            yield space[index]


def _distinct(points: Iterable[Point]) -> Iterator[Point]:
    seen = []
    for point in points:
        if (values := as_json_holds(point)) not in seen:
            seen.append(values)
            yield point
