"""Deciding which axis of each view holds the samples, and whether the views are kernels."""

from dataclasses import replace
from typing import Any

import numpy as np

from etlbench.datasets.readers.variables import Variable
from etlbench.datasets.spec import DatasetSpec, config_lines
from etlbench.errors import InputError
from etlbench.numerics.linalg.arrays import is_symmetric
from etlbench.views import absent_rows

#: A diagonal counts as zero up to this share of the matrix's largest magnitude, because computed
#: distances have rounding errors on their diagonal.
_ZERO_DIAGONAL_TOLERANCE = 1e-6


def with_samples_in_rows(
    views: list[Variable],
    labels: list[Variable],
    spec: DatasetSpec,
    rows_by_convention: bool,
    notes: list[str],
) -> list[Variable]:
    """Return the views, transposed where needed so that each has a row for each sample.

    Sample ids decide the axis where a view has ids, and otherwise the shapes decide.
    `rows_by_convention` says whether the file format usually has samples in rows, and only breaks
    ties. A vector becomes a matrix with one column.
    """
    views = views if spec.samples_in else [_by_names(view) for view in views]
    lengths = {view.shape[0] for view in views if view.samples_in_rows}
    waiting = [view for view in views if not view.samples_in_rows]
    if lengths and spec.samples_in:
        in_columns = [spec.samples_in == "columns" and min(_shape(v)) > 1 for v in waiting]
    elif lengths:
        in_columns = [_shape(v)[0] not in lengths and _shape(v)[1] in lengths for v in waiting]
    else:
        by_position = [v for v in labels if not (v.rows and any(view.rows for view in views))]
        n_labels = max(by_position[0].shape) if by_position else None
        in_columns = _orient(views, n_labels, spec, rows_by_convention, notes)
    turned = {view: view.T for view, turn in zip(waiting, in_columns, strict=True) if turn}
    views = [turned.get(view, view) for view in views]
    return [replace(v, value=v.value[:, None]) if len(v.shape) == 1 else v for v in views]


def _by_names(view: Variable) -> Variable:
    """Return the view with samples in rows, using its sample ids to find the axis of samples.

    The view is returned unchanged if it has no ids, or if the ids fit both axes.
    """
    _shape(view)
    if not view.names_samples or (view.rows and view.columns):  # or the ids fit both axes
        return view
    oriented = view if view.rows else view.T
    return replace(oriented, samples_in_rows=True)


def _orient(
    views: list[Variable],
    n_labels: int | None,
    spec: DatasetSpec,
    rows_by_convention: bool,
    notes: list[str],
) -> list[bool]:
    """Return for each view whether its samples are in columns, judged by the shapes.

    `n_labels` is the number of labels, or None if that is unknown. `rows_by_convention` says
    whether the file format usually has samples in rows, and only breaks ties.
    """
    shapes = [_shape(view) for view in views]
    if spec.samples_in:
        axis = int(spec.samples_in == "columns")
        lengths = [
            max(s) if len(v.shape) == 1 else s[axis] for v, s in zip(views, shapes, strict=True)
        ]
        n = n_labels or lengths[0]
        _require(views, [length == n for length in lengths], n, n_labels)
        return [bool(axis) and len(view.shape) > 1 for view in views]

    counts = {n_labels} if n_labels else set.intersection(*map(set, shapes)) - {1}
    n = next((size for size in shapes[0] if size in counts), n_labels or max(shapes[0]))
    _require(views, [n in shape for shape in shapes], n, n_labels)
    known_in_columns = [shape[0] != n for shape in shapes if shape[0] != shape[1]]
    asymmetric = [
        v.name for v in views if _shape(v) == (n, n) and not is_symmetric(_among_present(v.value))
    ]
    if len(counts) > 1 or (asymmetric and not known_in_columns):
        if not rows_by_convention:
            raise InputError(
                f"the samples of {views[0]} could be its rows or its columns. Say which:"
                + config_lines(samples_in="rows    # or: columns")
            )
        notes.append("The shapes would allow samples in columns too; rows were taken.")
    square_in_columns = sum(known_in_columns) > len(known_in_columns) / 2
    for view, shape in zip(views, shapes, strict=True):
        if known_in_columns and shape == (n, n):
            side = "columns" if square_in_columns else "rows"
            notes.append(
                f"{view.name} is square; like the other views, its samples are taken as {side}."
            )
    return [square_in_columns if shape == (n, n) else shape[0] != n for shape in shapes]


def are_kernels(views: list[Any], stated: bool | None) -> bool:
    """Return whether the views are kernels: symmetric N × N matrices of similarities.

    `stated` is the user's answer, or None if the user gave none. Without an answer, symmetric views
    need a positive diagonal. A zero diagonal raises InputError, because such views could be
    distances or graphs.
    """
    if stated is False or (not stated and any(view.shape[0] != view.shape[1] for view in views)):
        return False
    views = [_among_present(view) for view in views]
    symmetric = all(map(is_symmetric, views))
    if stated and not symmetric:
        raise InputError("`kernels: true` needs every view to be a symmetric N × N matrix.")
    if symmetric and not stated and not all(map(_has_positive_diagonal, views)):
        raise InputError(
            "every view is symmetric with a zero diagonal, so they could be distances, which "
            "cannot be used as kernels. Turn distances into similarities. If the views are already "
            "similarities (true) or are features (false), say so:"
            + config_lines(kernels="true    # or: false")
        )
    return symmetric


def _has_positive_diagonal(view: Any) -> bool:
    """Return whether some value on the diagonal is positive by more than a rounding error."""
    return bool(view.diagonal().max() > _ZERO_DIAGONAL_TOLERANCE * abs(view).max())


def _among_present(view: Any) -> Any:
    """Return a square view without the rows and columns of absent samples, and with 0 for NaN."""
    present = ~absent_rows(view)
    if view.shape[0] == view.shape[1] and present.any() and not present.all():
        view = view[present][:, present]
    return np.nan_to_num(view) if isinstance(view, np.ndarray) and np.isnan(view.sum()) else view


def _shape(view: Variable) -> tuple[int, ...]:
    """Return the view's shape as (rows, columns), in which a vector has one column.

    Raise InputError if the view is not a vector or a matrix of numbers.
    """
    if len(view.shape) not in (1, 2) or not view.is_numeric:
        raise InputError(f"{view} is not a matrix of numbers, so it cannot be a view.")
    return view.shape if len(view.shape) == 2 else (*view.shape, 1)


def _require(views: list[Variable], fits: list[bool], n: int, n_labels: int | None) -> None:
    """Raise InputError unless every view has `n` samples.

    `fits[v]` says whether view v has `n` samples. `n_labels` is the number of labels, or None, and
    is only used in the message.
    """
    if not all(fits):
        standard = f"there are {n} labels" if n_labels else f"{views[0]} has {n}"
        fitting = [view.name for view, fit in zip(views, fits, strict=True) if fit]
        raise InputError(
            f"the views differ in length: {views[fits.index(False)]} does not have {n} samples, "
            f"while {standard}. Every view needs every sample, or ids."
            + (
                " If it is not a view, name those that are:" + config_lines(views=fitting)
                if fitting
                else ""
            )
        )
