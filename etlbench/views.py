"""The checks that every set of views passes, whether it comes from a file or from Python."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any, TypeVar

import numpy as np
from scipy import sparse

from etlbench.errors import InputError
from etlbench.numerics.arrays import Matrix, dense
from etlbench.numerics.compiled import working_time

#: Beyond this, squared distances overflow float64.
LARGEST_VALUE = 1e150


Built = TypeVar("Built")


class Views(list[Matrix]):
    """Views that have passed the checks.

    With `remember`, they keep the last thing built from them, so that the fits of a sweep
    share their graphs.
    """

    def __init__(self, views: Iterable[Matrix], remember: bool = False) -> None:
        super().__init__(views)
        self.remember = remember
        #: Building time that reuse has saved. Timings add it, to stay those of a fit on its own.
        self.seconds_saved = 0.0
        self._kept: tuple[Hashable, Any, float] | None = None

    @property
    def n_samples(self) -> int:
        return self[0].shape[0]

    def derived(self, build: Callable[..., Built], *settings: Hashable) -> Built:
        """`build(self, *settings)`. The caller must not change the result."""
        if self._kept and self._kept[0] == (build, settings):
            self.seconds_saved += self._kept[2]
            return self._kept[1]
        self._kept = None
        start = working_time()
        built = build(self, *settings)
        if self.remember:
            self._kept = ((build, settings), built, working_time() - start)
        return built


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


def check_views(X: Any, n_clusters: int, names: Sequence[str] | None = None) -> Views:
    """The views of `X`, fit to be split into `n_clusters` clusters."""
    views = X if isinstance(X, Views) else _checked(X, names)
    if n_clusters > views.n_samples:
        raise InputError(
            f"{n_clusters} clusters are more than the {views.n_samples} samples. "
            "Ask for fewer clusters."
        )
    return views


def _checked(X: Any, names: Sequence[str] | None) -> Views:
    if sparse.issparse(X) or getattr(X, "ndim", None) == 2 or len(X) == 0:
        raise InputError("X must be a list of (n_samples, n_features) views; for one, pass [X].")
    titles = [f"view {name}" for name in names or range(1, len(X) + 1)]
    views = Views(as_view(values, title) for values, title in zip(X, titles, strict=True))
    for view, title in zip(views, titles, strict=True):
        if view.shape[0] != views.n_samples:
            raise InputError(
                f"{title} has {view.shape[0]} samples, but {titles[0]} has {views.n_samples}. "
                "Every view needs one row for each sample."
            )
        if is_constant(view):
            raise InputError(f"all samples of {title} are equal. Leave that view out.")
    return views


def _rows_where(view: Matrix, stored_mask: np.ndarray) -> np.ndarray:
    if isinstance(view, np.ndarray):
        return np.flatnonzero(stored_mask.any(axis=1))
    return np.unique(view.tocoo().row[stored_mask])
