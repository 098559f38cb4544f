"""Matching the rows of the data frames that are given to an estimator, by their indexes.

Unlike the matching of files in `alignment`, this module compares ids exactly. Frames that have no
id in common are not refused: their rows are paired by position.
"""

import warnings
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from etlbench.datasets.missing import arranged
from etlbench.errors import InputError, some_of
from etlbench.views import as_matrix


def aligned_by_index(X: Sequence[Any], takes_missing_views: bool) -> Sequence[Any]:
    """Return the views `X` with their rows matched by the indexes of the data frames among them.

    The samples of the first view come first, then the samples that only later views have. A sample
    that a view lacks becomes a row of NaN if `takes_missing_views` is true, and raises InputError
    otherwise. `X` itself is returned if no row has to move.
    """
    if sum(hasattr(view, "iloc") for view in X) < 2:
        return X
    n_first = np.shape(X[0])[0]
    positions: dict[Hashable, int] = {}
    orders: list[list[int]] = []
    #: For each earlier frame: the ids, and the index of each id in the common order.
    known: list[tuple[list[Hashable], list[int]]] = []
    for number, view in enumerate(X, 1):
        ids = view.index.tolist() if hasattr(view, "iloc") else None
        is_plain = ids == [*range(np.shape(view)[0])]
        twin = next((pair for pair in known if ids and _are_same(ids, pair[0])), None)
        if twin and twin[0] == ids:
            order = twin[1]
        elif twin:
            position_of = dict(zip(*twin, strict=True))
            order = [position_of[sample] for sample in _distinct(ids or [], number)]
        elif ids and not is_plain and not positions.keys().isdisjoint(ids):
            for earlier_number, (earlier, _) in enumerate(known, 1):
                _distinct(earlier, earlier_number)
            order = _extended(positions, _distinct(ids, number), n_first)
        elif np.shape(view)[0] == n_first:
            order = [*range(n_first)]
            positions |= {} if is_plain else dict(zip(ids or [], order, strict=False))
        else:
            return X  # the later check of the views' lengths reports the error
        orders.append(order)
        known += [(ids, order)] if ids else []
    return _in_one_order(X, orders, takes_missing_views)


def _are_same(ids: list[Hashable], others: list[Hashable]) -> bool:
    """Return whether two lists hold the same ids, in any order."""
    return ids == others or (len(ids) == len(others) and set(ids) == set(others))


def _distinct(ids: list[Hashable], number: int) -> list[Hashable]:
    """Return `ids` unchanged, or raise InputError if an id repeats.

    `ids` is the pandas index of a view, and `number` identifies that view in the error message.
    """
    if len(set(ids)) < len(ids):
        raise InputError(
            f"the index of view {number} repeats ids, so its rows cannot be matched with the other "
            "views'. Keep one row of each; or pass arrays, to pair the rows by position."
        )
    return ids


def _extended(positions: dict[Hashable, int], ids: list[Hashable], n_first: int) -> list[int]:
    """Return the position of each of `ids` in the order of samples that all views share.

    `positions` maps the known ids to their positions, and new ids are added to its end. The first
    `n_first` positions are reserved for the rows of the first view.
    """
    n = max(n_first, max(positions.values()) + 1)
    positions |= {
        new: position for position, new in enumerate((i for i in ids if i not in positions), n)
    }
    return [positions[sample] for sample in ids]


def _in_one_order(X: Sequence[Any], orders: list[list[int]], may_lack: bool) -> Sequence[Any]:
    """Return the views `X` with their rows in one shared order, and warn if any row moves.

    `orders[v][r]` is the new index of row r of view v. A sample that a view lacks becomes a row of
    NaN if `may_lack` is true, and raises InputError otherwise.
    """
    n = max(map(max, orders)) + 1
    moved = [str(number) for number, order in enumerate(orders, 1) if order != [*range(n)]]
    if not moved:
        return X
    if (shortest := min(map(len, orders))) == n:
        message = f"The rows of view {some_of(moved)} were put in the first's order, by index."
    elif may_lack:
        message = (
            f"The views' indexes only partly overlap, so they lack up to {n - shortest} samples. "
            f"The result has {n}: those of the first view, then those that only later views have."
        )
    else:
        raise InputError(
            f"the views' indexes only partly overlap: they hold {n} samples, and one has only "
            f"{shortest}. Use `etlbench.cluster`, which takes such data, or keep the shared rows."
        )
    warnings.warn(message, stacklevel=5)
    views = []
    for number, (view, order) in enumerate(zip(X, orders, strict=True), 1):
        rows = np.full(n, -1)
        rows[order] = np.arange(len(order))
        views.append(arranged(as_matrix(view, f"view {number}"), rows))
    return views
