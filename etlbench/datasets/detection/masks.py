"""Zero rows that a mask or lists of indices in the file mark as absent samples."""

from collections.abc import Iterator
from itertools import groupby

import numpy as np

from etlbench.datasets.readers.variables import Variable
from etlbench.numerics.linalg.arrays import Array, dense


def marked_absent(is_blank: Array, spare: list[Variable]) -> tuple[Array, str] | None:
    """[view, sample]: who is absent, and the name of what says so.

    `is_blank` marks the rows of zeros or NaN. A reading counts only if all that it calls absent
    are blank, which also settles whether it lists the present or the absent, from 0 or from 1.
    """
    readings = [
        (absent, name)
        for marks, name in _marks(spare, *is_blank.shape)
        for absent in (~marks, marks)
        if absent.any() and not (absent & ~is_blank).any()
    ]
    return max(readings, key=lambda reading: reading[0].sum(), default=None)


def _marks(spare: list[Variable], views: int, n: int) -> Iterator[tuple[Array, str]]:
    numeric = [variable for variable in spare if variable.value.dtype.kind in "biuf"]
    for variable in numeric:
        if sorted(variable.shape) == sorted((views, n)) and _is_binary(variable.value):
            matrix = dense(variable.value) != 0
            yield matrix if matrix.shape == (views, n) else matrix.T, variable.name

    vectors = [
        variable
        for variable in numeric
        if np.prod(variable.shape) == max(variable.shape, default=1)
    ]
    for name, members in groupby(sorted(vectors, key=lambda v: v.family), lambda v: v.family):
        lists = _by_view(list(members), views)
        if lists and all(len(own) == n and _is_binary(own) for own in lists):
            yield np.array(lists) != 0, name
        for first in (0, 1) if lists else ():
            marks = np.array([np.isin(np.arange(n) + first, own) for own in lists])
            if marks.sum() == sum(map(len, lists)):
                yield marks, name


def _by_view(members: list[Variable], views: int) -> list[Array]:
    """A vector for each view. A cell's empty item, which readers drop, is an empty list."""
    lists = [dense(member.value).ravel() for member in members]
    if not members[0].listed:
        return lists if len(lists) == views else []
    numbers = (int(member.name.rpartition("{")[2][:-1]) for member in members)
    by_number = dict(zip(numbers, lists, strict=True))
    fits = max(by_number) <= views
    return [by_number.get(number + 1, np.empty(0)) for number in range(views)] if fits else []


def _is_binary(values: Array) -> bool:
    return bool(np.isin(dense(values), (0, 1)).all())
