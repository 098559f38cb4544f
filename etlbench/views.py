"""The checks that every set of views passes, whether it comes from a file or from Python."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import sparse

from etlbench.errors import InputError
from etlbench.numerics.arrays import Matrix, dense

#: Beyond this, squared distances overflow float64.
LARGEST_VALUE = 1e150


def as_view(values: Any, name: str) -> Matrix:
    """`values` as a finite float64 matrix, C-ordered or CSR, copied only if need be."""
    try:
        view = sparse.csr_array(values) if sparse.issparse(values) else np.asarray(values)
        if view.dtype.kind == "c":
            raise TypeError("it is complex")
        view = view.astype(np.float64, copy=False)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} is not a matrix of real numbers ({error}).") from None
    if view.ndim != 2 or 0 in view.shape:
        raise InputError(f"{name} has shape {view.shape}; a view is (n_samples, n_features).")

    stored = view if isinstance(view, np.ndarray) else view.data
    if not np.isfinite(stored).all():
        rows = _rows_where(view, ~np.isfinite(stored))
        kind = "missing values (NaN)" if np.isnan(stored).any() else "infinite values"
        raise InputError(
            f"{name} has {kind} in {len(rows)} of {view.shape[0]} samples, the first being sample "
            f"{rows[0] + 1}. Remove those samples from every view, or fill in the values."
        )
    if stored.size and max(stored.max(), -stored.min()) > LARGEST_VALUE:
        raise InputError(f"{name} has values beyond {LARGEST_VALUE:g}. Rescale it.")
    return np.ascontiguousarray(view) if isinstance(view, np.ndarray) else view


def is_constant(view: Matrix) -> bool:
    """Whether all samples are equal."""
    return bool((dense(view.max(axis=0)) == dense(view.min(axis=0))).all())


def check_views(X: Any, n_clusters: int, names: Sequence[str] | None = None) -> list[Matrix]:
    """The views of `X`, fit to be split into `n_clusters` clusters."""
    if sparse.issparse(X) or getattr(X, "ndim", None) == 2 or len(X) == 0:
        raise InputError("X must be a list of (n_samples, n_features) views; for one, pass [X].")
    titles = [f"view {name}" for name in names or range(1, len(X) + 1)]
    views = [as_view(values, title) for values, title in zip(X, titles, strict=True)]
    n_samples = views[0].shape[0]
    for view, title in zip(views, titles, strict=True):
        if view.shape[0] != n_samples:
            raise InputError(
                f"{title} has {view.shape[0]} samples, but {titles[0]} has {n_samples}. "
                "Every view needs one row for each sample."
            )
        if is_constant(view):
            raise InputError(f"all samples of {title} are equal. Leave that view out.")
    if n_clusters > n_samples:
        raise InputError(
            f"{n_clusters} clusters are more than the {n_samples} samples. Ask for fewer clusters."
        )
    return views


def _rows_where(view: Matrix, stored_mask: np.ndarray) -> np.ndarray:
    if isinstance(view, np.ndarray):
        return np.flatnonzero(stored_mask.any(axis=1))
    return np.unique(view.tocoo().row[stored_mask])
