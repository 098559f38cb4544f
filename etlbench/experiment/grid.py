"""Every combination of some parameters' values."""

from collections.abc import Mapping, Sequence
from math import prod
from typing import Any

from etlbench.errors import InputError

#: A value for each of some parameters.
Point = dict[str, Any]
#: A command with more runs than this is almost surely a mistake, and would take days.
MOST_JOBS = 100_000


class ParameterGrid(Sequence[Point]):
    """The last parameter varies fastest. Points are made on demand, as a grid may be huge."""

    def __init__(self, axes: Mapping[str, Sequence[Any]]) -> None:
        self.axes = axes

    def __len__(self) -> int:
        return prod(len(values) for values in self.axes.values())

    def __getitem__(self, index: Any) -> Any:
        if not 0 <= index < len(self):
            raise IndexError(index)
        point = dict.fromkeys(self.axes)
        for key, values in reversed(list(self.axes.items())):
            index, place = divmod(index, len(values))
            point[key] = values[place]
        return point


def keys_of(points: Sequence[Point]) -> list[str]:
    """The parameters that any of the points sets."""
    return list(dict.fromkeys(key for point in points for key in point))


def require_few_jobs(count: int) -> None:
    """Refuse a command that would have too many runs."""
    if count > MOST_JOBS:
        raise InputError(
            f"that makes {count:,} runs, and a command may have {MOST_JOBS:,}. Give fewer values, "
            "or split the work into several commands."
        )
