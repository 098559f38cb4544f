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
    """Return the views after the preprocessing step `name`, such as "l2" or "zscore".

    The given views are not changed, and "none" returns them as they are. Absent samples stay
    absent.
    """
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
    """Return the view after applying `step` to the samples that are not marked in `absent`.

    Absent samples stay rows of NaN. Raise InputError if the step makes all samples equal.
    """
    if absent.any():
        whole: Any = np.full(view.shape, np.nan)
        whole[~absent] = dense(step(view[~absent]))
    else:
        whole = as_matrix(step(view), "it")
    if is_constant(whole):
        raise InputError("all its samples become equal. Choose another `preprocess`.")
    return whole


def _zscore(view: Matrix) -> Matrix:
    """Return the view with each feature at mean 0 and variance 1. A constant feature becomes 0."""
    values = dense(view)
    varies = values.max(axis=0) > values.min(axis=0)
    centred = values - values.mean(axis=0)
    return np.divide(centred, centred.std(axis=0), out=np.zeros_like(centred), where=varies)


def _log(view: Matrix) -> Matrix:
    """Return sign(x) · log(1 + |x|) for each entry x."""
    if isinstance(view, np.ndarray):
        return np.sign(view) * np.log1p(abs(view))
    return view.sign().multiply(abs(view).log1p())


def _counts(view: Matrix) -> Matrix:
    """Return log(1 + x) for a view of count data, after scaling each row to the same sum."""
    return _log(equal_totals(view))


def equal_totals(view: Matrix) -> Matrix:
    """Return a view of counts with every row scaled to the same total.

    That total is the median of the row totals that are not 0. Raise InputError if a value is
    negative.
    """
    if view.min() < 0:
        raise InputError("it has negative values, so they are not counts. Try preprocess=log.")
    totals = view.sum(axis=1)
    scales = np.median(totals[totals > 0]) / np.where(totals > 0, totals, 1)
    return sparse.diags_array(scales) @ view


STEPS = {"l2": unit_rows, "zscore": _zscore, "log": _log, "counts": _counts}
