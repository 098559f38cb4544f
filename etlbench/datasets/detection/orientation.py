"""Which axis of each view runs over the samples, and whether the views are kernels."""

from typing import Any

from etlbench.datasets.readers.variables import Variable
from etlbench.datasets.spec import DatasetSpec, config_lines
from etlbench.errors import InputError
from etlbench.numerics.arrays import is_symmetric


def orient(
    views: list[Variable],
    n_labels: int | None,
    spec: DatasetSpec,
    rows_by_custom: bool,
    notes: list[str],
) -> list[bool]:
    """For each view, whether its samples are in columns.

    `rows_by_custom` holds for formats whose users put samples in rows; it only breaks ties.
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
    told = [shape[0] != n for shape in shapes if shape[0] != shape[1]]
    asymmetric = [v.name for v in views if _shape(v) == (n, n) and not is_symmetric(v.value)]
    if len(counts) > 1 or (asymmetric and not told):
        if not rows_by_custom:
            raise InputError(
                f"the samples of {views[0]} could be its rows or its columns. Say which:"
                + config_lines(samples_in="rows    # or: columns")
            )
        notes.append("The shapes would allow samples in columns too; rows were taken.")
    square_in_columns = sum(told) > len(told) / 2
    for view, shape in zip(views, shapes, strict=True):
        if told and shape == (n, n):
            side = "columns" if square_in_columns else "rows"
            notes.append(
                f"{view.name} is square; like the other views, its samples are taken as {side}."
            )
    return [square_in_columns if shape == (n, n) else shape[0] != n for shape in shapes]


def are_kernels(views: list[Any], stated: bool | None) -> bool:
    """Symmetric views with a positive diagonal are kernels. Others could be distances or graphs."""
    symmetric = stated is not False and all(map(is_symmetric, views))
    if stated and not symmetric:
        raise InputError("`kernels: true` needs every view to be a symmetric N × N matrix.")
    if symmetric and stated is None and not all((view.diagonal() > 0).any() for view in views):
        raise InputError(
            "every view is symmetric with a zero diagonal, so they could be similarities or "
            "features such as distances. Say which:" + config_lines(kernels="true    # or: false")
        )
    return symmetric


def _shape(view: Variable) -> tuple[int, ...]:
    if len(view.shape) not in (1, 2) or not view.is_numeric:
        raise InputError(f"{view} is not a matrix of numbers, so it cannot be a view.")
    return view.shape if len(view.shape) == 2 else (*view.shape, 1)


def _require(views: list[Variable], fits: list[bool], n: int, n_labels: int | None) -> None:
    if not all(fits):
        standard = f"there are {n} labels" if n_labels else f"{views[0]} has {n}"
        fitting = [view.name for view, fit in zip(views, fits, strict=True) if fit]
        raise InputError(
            f"the views differ in length: {views[fits.index(False)]} does not have {n} samples, "
            f"while {standard}. Every view needs every sample."
            + (
                " If it is not a view, name those that are:" + config_lines(views=fitting)
                if fitting
                else ""
            )
        )
