"""What the parameter `preprocess` does to the views before a method sees them."""

from collections.abc import Callable
from typing import Any, Literal

import numpy as np
from scipy import sparse

from etlbench.errors import InputError, naming
from etlbench.numerics.linalg.arrays import Matrix, dense, unit_rows
from etlbench.views import Views, as_matrix, is_constant

Preprocess = Literal["none", "l2", "zscore", "log", "counts"]
NOT_FOR_KERNELS = (
    "`preprocess` is for features, and the views are precomputed kernels. Leave it out."
)


def preprocessed(views: Views, name: str) -> Views:
    """New views, unless `name` is none. Absent samples stay absent."""
    if name == "none":
        return views
    if views.preprocessed_as and views.preprocessed_as[0] == name:
        return views.preprocessed_as[1]
    views.preprocessed_as = None
    changed = Views([], views.remember)
    for number, (view, absent) in enumerate(zip(views, views.absent, strict=True), 1):
        with naming(f"view {number}, with preprocess={name}"):
            changed.append(transformed(STEPS[name], view, absent))
    views.preprocessed_as = (name, changed) if views.remember else None
    return changed


def transformed(step: Callable[[Any], Matrix], view: Matrix, absent: Matrix) -> Matrix:
    """The view after that step on the samples that it has."""
    if absent.any():
        whole: Any = np.full(view.shape, np.nan)
        whole[~absent] = dense(step(view[~absent]))
    else:
        whole = as_matrix(step(view), "it")
    if is_constant(whole):
        raise InputError("all its samples become equal. Choose another `preprocess`.")
    return whole


def _zscore(view: Matrix) -> Matrix:
    """Each feature with mean 0 and variance 1. A constant one becomes 0."""
    values = dense(view)
    varies = values.max(axis=0) > values.min(axis=0)
    centred = values - values.mean(axis=0)
    return np.divide(centred, centred.std(axis=0), out=np.zeros_like(centred), where=varies)


def _log(view: Matrix) -> Matrix:
    """log(1 + |x|), with the sign of x."""
    if isinstance(view, np.ndarray):
        return np.sign(view) * np.log1p(abs(view))
    return view.sign().multiply(abs(view).log1p())


def _counts(view: Matrix) -> Matrix:
    return _log(equal_totals(view))


def equal_totals(view: Matrix) -> Matrix:
    """Each sample scaled to the median of the totals that are not 0."""
    if view.min() < 0:
        raise InputError("it has negative values, so they are no counts. Try preprocess=log.")
    totals = view.sum(axis=1)
    scales = np.median(totals[totals > 0]) / np.where(totals > 0, totals, 1)
    return sparse.diags_array(scales) @ view


STEPS = {"l2": unit_rows, "zscore": _zscore, "log": _log, "counts": _counts}
