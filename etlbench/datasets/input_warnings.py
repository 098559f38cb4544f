"""Warnings about input that is valid but probably a mistake, such as ids used as a feature."""

from collections.abc import Iterator

import numpy as np

from etlbench.datasets.notes import Caution, counted
from etlbench.errors import some_of
from etlbench.numerics.linalg.arrays import Matrix, squared_row_lengths


def input_warnings(
    view: Matrix, name: str, samples: list[str] | None, features: list[str] | None
) -> Iterator[Caution]:
    """Yield warnings about samples that are all zeros, and about a column that looks like ids.

    `name`, `samples` and `features` are the names of the view, its rows and its columns, for use in
    the warnings. Without names, rows and columns are given by number.
    """
    zeros = np.flatnonzero(squared_row_lengths(view) == 0)
    if len(zeros) and view.shape[1] > 2:
        which = some_of([samples[row] if samples else str(row + 1) for row in zeros], 3)
        yield Caution(
            f"{name}: {counted(len(zeros), 'sample is', 'samples are')} all zeros ({which}), and "
            "no mask marks them as missing, so they count as data. If the view lacks them, make "
            "those rows NaN."
        )
    if not isinstance(view, np.ndarray) or view.shape[1] < 2 or len(view) < 10:
        return
    some = view[:: len(view) // 200 + 1]
    some = some[np.isfinite(some).any(axis=1)]
    if not len(some):
        return
    variances = np.nan_to_num(some.var(axis=0))
    c = int(variances.argmax())
    column = view[np.isfinite(view[:, c]), c]
    if (
        2 * variances[c] > variances.sum()
        and len(np.unique(column)) == len(column)
        and not (column % 1).any()
        # A column of large counts has distinct values too. So also require that other columns hold
        # fractions, or that the values lie close together, or that they are in rising order.
        and (
            (np.nan_to_num(some) % 1).any()
            or np.ptp(column) < 10 * len(column)
            or (np.diff(column) > 0).all()
        )
    ):
        yield Caution(
            f"{name}: column {features[c] if features else c + 1} holds distinct whole numbers "
            "that dominate the distances. If they are ids, name the column `id`, or remove it."
        )
