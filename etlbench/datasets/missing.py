"""Missing data in a view: absent samples, which are rows of NaN, and single missing cells."""

from itertools import pairwise

import numpy as np
from scipy import sparse

from etlbench.datasets.notes import counted
from etlbench.errors import InputError, some_of
from etlbench.numerics.linalg.arrays import Array, Matrix
from etlbench.views import absent_rows


def arranged(view: Matrix, rows: Array) -> Matrix:
    """Return the rows of `view` that `rows` lists, in that order.

    An index of −1 gives an absent sample: a row of NaN, or a row with one NaN in a sparse view.
    """
    if np.array_equal(rows, np.arange(view.shape[0])):
        return view
    if isinstance(view, np.ndarray):
        view = view[rows]
        view[rows < 0] = np.nan
        return view
    marker = sparse.csr_array(([np.nan], ([0], [0])), (1, view.shape[1]))
    return sparse.vstack([view, marker], format="csr")[rows]


def with_cells_filled(
    view: Matrix, name: str, features: list[str] | None, notes: list[str]
) -> tuple[Matrix, list[str] | None]:
    """Return the view with its missing cells filled, and the names of the features that remain.

    A missing cell gets the mean of its column. A column that is more than half empty is left out,
    and an absent sample stays absent. A dense view may be changed in place. Messages about the
    changes are appended to `notes`, and call the view `name`.
    """
    present = ~absent_rows(view)
    if not present.any():
        raise InputError(f"{name} holds no value at all. Leave it out.")
    n_missing, sums = _counts_and_sums(view, present)
    if not n_missing.any():
        return view, features
    is_kept = 2 * n_missing <= present.sum()
    if not is_kept.any():
        raise InputError(f"every column of {name} is mostly empty. Leave it out, or fill it in.")
    means = sums / np.maximum(present.sum() - n_missing, 1)
    if isinstance(view, np.ndarray):
        view = view if view.flags.writeable else view.copy()
        np.copyto(view, means, where=np.isnan(view) & present[:, None])
    else:
        view = view.copy()
        is_missing = np.isnan(view.data) & np.repeat(present, np.diff(view.indptr))
        view.data[is_missing] = means[view.indices[is_missing]]
    # The columns of a one-hot category, named COLUMN=CATEGORY, were one cell in the file.
    titles = [feature.partition("=")[0] + "=" * ("=" in feature) for feature in features or []]
    is_first = np.ones(len(is_kept), bool)
    is_first[1 : len(titles)] = [not (a == b and "=" in a) for a, b in pairwise(titles)]
    if filled := n_missing[is_kept & is_first].sum():
        share = filled / present.sum() / (is_kept & is_first).sum()
        cells = counted(filled, "missing cell") + f" ({share:.1%})" * bool(share >= 0.001)
        notes.append(
            f"{name}: {cells} {'was' if filled == 1 else 'were'} filled with column means."
        )
    if is_kept.all():
        return view, features
    dropped = [features[c] if features else str(c + 1) for c in np.flatnonzero(~is_kept)]
    notes.append(
        f"{name}: left out {counted(len(dropped), 'mostly empty column')}: {some_of(dropped)}."
    )
    kept = [features[c] if features else f"feature {c + 1}" for c in np.flatnonzero(is_kept)]
    return arranged(view[:, is_kept], np.where(present, np.arange(len(present)), -1)), kept


def with_mean_samples(view: Matrix, is_kernel: bool) -> Matrix:
    """Return the view with each absent sample replaced by the mean of the present samples.

    In a kernel, the column of an absent sample is filled as well as its row.
    """
    absent = absent_rows(view)
    if not absent.any():
        return view
    mean = np.asarray(view[~absent].mean(axis=0)).reshape(1, -1)
    rows = np.where(absent, len(absent), np.arange(len(absent)))
    if not isinstance(view, np.ndarray):
        return sparse.vstack([view, sparse.csr_array(mean)], format="csr")[rows]
    filled = np.vstack([view, mean])[rows]
    return with_mean_samples(filled.T, False) if is_kernel else filled


def _counts_and_sums(view: Matrix, present: Array) -> tuple[Array, Array]:
    """Return each column's number of missing cells and sum of values, over the present samples."""
    if isinstance(view, np.ndarray):
        is_missing = np.isnan(view)
        return is_missing.sum(axis=0) - (~present).sum(), view.sum(axis=0, where=~is_missing)
    is_missing, width = np.isnan(view.data), view.shape[1]
    counted = is_missing & np.repeat(present, np.diff(view.indptr))
    sums = np.bincount(view.indices[~is_missing], view.data[~is_missing], width)
    return np.bincount(view.indices[counted], minlength=width), sums
