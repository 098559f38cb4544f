"""Grids of parameter values, and the limit on the number of runs in one command."""

from collections.abc import Mapping, Sequence
from math import prod
from typing import Any

from etlbench.errors import InputError

#: One point of a grid: a value for each of some parameters.
Point = dict[str, Any]
#: A command with more runs than this is almost surely a mistake, and would take days.
MOST_JOBS = 100_000


class ParameterGrid(Sequence[Point]):
    """The sequence of all combinations of some parameters' values, each as a dict.

    The last parameter varies fastest. Points are made on demand, because a grid may be huge.
    """

    def __init__(self, axes: Mapping[str, Sequence[Any]]) -> None:
        """Make the grid from `axes`, which maps each parameter's name to its values."""
        self.axes = axes

    def __len__(self) -> int:
        """Return the number of combinations of the parameters' values."""
        return prod(len(values) for values in self.axes.values())

    def __getitem__(self, index: Any) -> Any:
        """Return the combination at `index`, as a dict from each parameter's name to its value."""
        if not 0 <= index < len(self):
            raise IndexError(index)
        point = dict.fromkeys(self.axes)
        for key, values in reversed(list(self.axes.items())):
            index, value_index = divmod(index, len(values))
            point[key] = values[value_index]
        return point


def keys_of(points: Sequence[Point]) -> list[str]:
    """Return the names of all parameters that occur in the points of a grid, each name once."""
    return list(dict.fromkeys(key for point in points for key in point))


def require_few_jobs(count: int) -> None:
    """Raise an InputError if `count` runs are more than one command may have (`MOST_JOBS`)."""
    if count > MOST_JOBS:
        raise InputError(
            f"that makes {count:,} runs, and a command may have {MOST_JOBS:,}. Give fewer values, "
            "or split the work into several commands."
        )
