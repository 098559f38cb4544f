"""Choosing the settings that a search tries. They are the same on every data set and machine."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from etlbench.experiment.grid import ParameterGrid, Point, keys_of
from etlbench.experiment.results.result import SpaceOrigin
from etlbench.experiment.setup import Setup
from etlbench.fitting.setting import Setting, as_json_values
from etlbench.methods.parameters import SearchSpace, with_scalings
from etlbench.methods.registry import Method

#: A trial has this many seeds.
TRIAL_SEEDS = 3


class Trials(NamedTuple):
    """The settings that a search tries for one method."""

    #: The values of the searched parameters in each trial. The first point holds the defaults.
    points: list[Point]
    #: The names of the parameters that the search varies.
    searched: list[str]
    origin: SpaceOrigin


def draw_trials(method: Method, setups: Sequence[Setup], budget: int) -> Trials:
    """Return at most `budget` settings to try in tuning: the method's defaults, then random ones.

    The settings come from the grids in the setups' configs, or else from the method's search space.
    No setting is repeated. A parameter is not varied if --set or a variant such as
    `etlmsc[lambda=0.04]` fixes it. A larger budget gives the same settings first, and then more.
    """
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

    # A MATLAB file need not declare its defaults. The first trial then sets no parameters.
    defaults = Setting(method).defaults
    whole = (defaults | point for point in chain([{}], _shuffled(space)))
    points = ({key: point[key] for key in searched if key in point} for point in whole)
    return Trials(list(islice(_distinct(points), budget)), searched, origin)


def _declared_space(setting: Setting) -> tuple[SearchSpace, SpaceOrigin]:
    """Return the values to try for each parameter in tuning, and where they come from.

    The second item is "declared" if the method has its own `search_space`. Otherwise it is
    "undeclared", and only `preprocess` is searched, if etlbench does the method's preprocessing.
    """
    if (declared := setting.search_space) is not None:
        return declared, "declared"
    return with_scalings({}) if setting.has_our_preprocess else {}, "undeclared"


def _shuffled(space: Sequence[Point]) -> Iterator[Point]:
    """Yield all points of `space` in a random order that is the same on every call.

    Points are drawn one at a time, because a plug-in's space may be huge. `RandomState` is used
    because its numbers do not change between versions of NumPy.
    """
    random = np.random.RandomState(0)
    drawn: set[int] = set()
    while len(drawn) < len(space):
        if (index := int(random.randint(len(space), dtype=np.int64))) not in drawn:
            drawn.add(index)
            yield space[index]


def _distinct(points: Iterable[Point]) -> Iterator[Point]:
    """Yield the points (dicts of parameter values) in their order, leaving out repeats."""
    seen = []
    for point in points:
        if (values := as_json_values(point)) not in seen:
            seen.append(values)
            yield point
