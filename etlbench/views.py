"""Checks and converts views, whether they come from a file or from Python."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import cached_property
from itertools import count
from typing import Any, TypeVar

import numpy as np
from scipy import sparse

from etlbench.errors import InputError
from etlbench.numerics.linalg.arrays import Array, Matrix, dense
from etlbench.runtime.compiled import working_time

#: Beyond this, squared distances overflow float64.
LARGEST_VALUE = 1e150


Built = TypeVar("Built")


class Views(list[Matrix]):
    """A list of views that have passed the checks.

    With `remember`, the list caches the last thing that `derived` built from the views, so that the
    fits of a sweep can share their graphs.
    """

    def __init__(self, views: Iterable[Matrix], remember: bool = False) -> None:
        """Store the views. With `remember`, cache the last thing (say, a graph) built on them."""
        super().__init__(views)
        self.remember = remember
        #: The seconds that the cache has saved. They are added to a fit's time, so that the time is
        #: the same as without the cache.
        self.seconds_saved = 0.0
        #: With `remember`, the last `preprocess` that was asked for, and the views that it gave.
        self.preprocessed_as: tuple[str, Views] | None = None
        self._kept: tuple[Hashable, Any, float] | None = None

    @property
    def n_samples(self) -> int:
        """The number of samples, which is the number of rows of each view."""
        return self[0].shape[0]

    @cached_property
    def absent(self) -> Array:
        """A boolean array of shape (views, samples) that is True where a view lacks a sample."""
        return np.array([absent_rows(view) for view in self])

    @property
    def held_bytes(self) -> int:
        """The memory, in bytes, of the arrays (such as graphs) that are cached with these views."""
        built = self._kept[1] if self._kept else ()
        return (self.preprocessed_as[1].held_bytes if self.preprocessed_as else 0) + sum(
            getattr(part, "nbytes", 0) for part in (built if isinstance(built, tuple) else [built])
        )

    def derived(self, build: Callable[..., Built], *settings: Hashable) -> Built:
        """Return `build(self, *settings)`: something computed from the views, such as a graph.

        If caching is on and the previous call had the same arguments, its result is reused. The
        caller must not change the result.
        """
        if self._kept and self._kept[0] == (build, settings):
            self.seconds_saved += self._kept[2]
            return self._kept[1]
        self._kept = None
        start = working_time()
        built = build(self, *settings)
        if self.remember:
            self._kept = ((build, settings), built, working_time() - start)
        return built


def as_numpy(values: Any) -> Any:
    """Convert a PyTorch tensor or a masked array to a NumPy array, with NaN for masked values.

    Any other input is returned unchanged.
    """
    if hasattr(values, "detach") and hasattr(values, "to_dense"):
        tensor = values.detach().cpu().to_dense()
        return (tensor.double() if tensor.is_floating_point() else tensor).numpy()
    if isinstance(values, np.ma.MaskedArray) and values.dtype.kind in "biuf":
        return np.ma.filled(values.astype(float), np.nan)
    return values


def unpacked(X: Any) -> Any:
    """Convert an object array of views to a list, and return any other input unchanged.

    `scipy.io.loadmat` gives such an array for a MATLAB cell array.
    """
    is_objects = isinstance(X, np.ndarray) and X.dtype == object and X.size > 0
    return [*X.flat] if is_objects and all(map(_is_matrix, X.flat)) else X


def _is_matrix(item: Any) -> bool:
    """Return whether the item is an array with two or more axes, or a list of rows."""
    if isinstance(item, list | tuple):
        return bool(item) and all(isinstance(row, list | tuple | np.ndarray) for row in item)
    return getattr(item, "ndim", 0) > 1


def as_matrix(values: Any, name: str) -> Matrix:
    """Return the values as a float64 matrix, either C-ordered or sparse (CSR).

    The values are copied only if necessary. If they are not a matrix of real numbers, raise an
    InputError that calls them `name`.
    """
    try:
        values = as_numpy(values)
        view = sparse.csr_array(values) if sparse.issparse(values) else np.asarray(values)
        if view.dtype.kind == "c":
            raise TypeError("it is complex")
        view = view.astype(np.float64, copy=False)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} is not a matrix of real numbers ({error}).") from None
    if view.ndim != 2 or 0 in view.shape:
        raise InputError(f"{name} has shape {view.shape}; a view is (n_samples, n_features).")
    return np.ascontiguousarray(view) if isinstance(view, np.ndarray) else view


def take_samples(view: Matrix, rows: Array | slice, *, is_kernel: bool) -> Matrix:
    """Return the given rows of a view. For a precomputed kernel, select the same columns too."""
    return view[rows][:, rows] if is_kernel else view[rows]


def absent_rows(view: Matrix) -> Array:
    """Return a boolean vector that is True for each sample that the view lacks.

    Such a sample has a row of NaN. In a sparse view, only the stored values must be NaN.
    """
    if isinstance(view, np.ndarray):
        absent = np.isnan(view[:, 0])
        absent[absent] = np.isnan(view[absent]).all(axis=1)
        return absent
    stored = np.diff(view.indptr)
    gaps = np.diff(np.append(0, np.cumsum(np.isnan(view.data)))[view.indptr])
    return (stored > 0) & (gaps == stored)


def check_values(
    view: Matrix, name: str, samples: list[str] | None = None, features: list[str] | None = None
) -> None:
    """Raise an InputError if the view has a value that is infinite or too large. NaN is allowed.

    `name`, `samples` and `features` are the names that the message uses.
    """
    stored = view if isinstance(view, np.ndarray) else view.data
    largest = max(np.fmax.reduce(stored, None, initial=0), -np.fmin.reduce(stored, None, initial=0))
    if np.isinf(largest):
        rows, columns = _marked_indices(view, np.isinf(stored))
        sample = samples[rows[0]] if samples else rows[0] + 1
        feature = features[columns[0]] if features else columns[0] + 1
        raise InputError(
            f"{name} has infinite values in {len(set(rows))} of {view.shape[0]} samples, first in "
            f"sample {sample}, feature {feature}. Correct them, or leave those cells empty."
        )
    if largest > LARGEST_VALUE:
        raise InputError(f"{name} has values beyond {LARGEST_VALUE:g}. Rescale it.")


def is_constant(view: Matrix) -> bool:
    """Return whether all samples of the view are equal, ignoring samples that the view lacks."""
    absent = absent_rows(view)
    view = view[~absent] if absent.any() else view
    return bool((dense(view.max(axis=0)) == dense(view.min(axis=0))).all())


def check_views(X: Any, n_clusters: int, names: Sequence[str] | None = None) -> Views:
    """Return `X` as checked `Views`, or raise an InputError if `X` cannot be clustered.

    There must be at least `n_clusters` samples. A view may lack some samples.
    """
    views = X if isinstance(X, Views) else _checked(X, names)
    if n_clusters > views.n_samples:
        raise InputError(
            f"{n_clusters} clusters are more than the {views.n_samples} samples. "
            "Ask for fewer clusters."
        )
    return views


def require_every_view(views: Views, method: str, names: Sequence[str] | None = None) -> None:
    """Raise an InputError if any view lacks a sample.

    The message uses `method`, the name of the method that needs all samples, and the views'
    `names`.
    """
    for name, lacking in zip(names or count(1), views.absent.sum(axis=1), strict=False):
        if lacking:
            raise InputError(
                f"view {name} lacks {lacking} of the {views.n_samples} samples, and {method} "
                "needs every sample in every view. Use the method auto or knn, which take them; "
                "or keep the complete samples with `missing: drop`, or fill the gaps with "
                "`missing: mean`, or only for such methods with `missing: as-needed` (in a config, "
                "or as --missing)."
            )


def _checked(X: Any, names: Sequence[str] | None) -> Views:
    """Convert a list of matrices to `Views`, and raise an InputError if a view is unusable."""
    if sparse.issparse(X) or getattr(X, "ndim", None) == 2 or len(X) == 0:
        raise InputError("X must be a list of (n_samples, n_features) views; for one, pass [X].")
    titles = [f"view {name}" for name in names or range(1, len(X) + 1)]
    views = Views(as_matrix(values, title) for values, title in zip(X, titles, strict=True))
    for view, title in zip(views, titles, strict=True):
        if view.shape[0] != views.n_samples:
            raise InputError(
                f"{title} has {view.shape[0]} samples, but {titles[0]} has {views.n_samples}. "
                "Every view needs one row for each sample."
            )
        check_values(view, title)
        _require_whole_rows(view, title)
        if is_constant(view):
            raise InputError(f"all samples of {title} are equal. Leave that view out.")
    if (nowhere := views.absent.all(axis=0)).any():
        raise InputError(f"sample {nowhere.argmax() + 1} is NaN in every view. Remove it.")
    return views


def _require_whole_rows(view: Matrix, title: str) -> None:
    """Raise an InputError if a row of the view is only partly NaN. `title` names the view.

    A row that is entirely NaN is allowed, because it marks a sample that the view lacks.
    """
    stored = view if isinstance(view, np.ndarray) else view.data
    if not np.isnan(stored.sum()):
        return
    absent = absent_rows(view)
    rows, columns = _marked_indices(view, np.isnan(stored))
    # A kernel lacks an absent sample's column too.
    is_explained = absent[rows] | (absent[columns] if view.shape[1] == len(absent) else False)
    if absent.all() or not is_explained.all():
        rows = np.unique(rows if absent.all() else rows[~is_explained])
        raise InputError(
            f"{title} has missing values (NaN) in {len(rows)} of {len(absent)} samples, the first "
            f"being sample {rows[0] + 1}. Fill them in, as `load_dataset` does."
        )


def _marked_indices(view: Matrix, stored_mask: Array) -> tuple[Array, ...]:
    """Return the row indices and the column indices of the entries where `stored_mask` is True.

    For a dense view, the mask has the view's shape. For a sparse view, the mask has one entry for
    each stored value.
    """
    if isinstance(view, np.ndarray):
        return np.nonzero(stored_mask)
    entries = view.tocoo()
    return entries.row[stored_mask], entries.col[stored_mask]
