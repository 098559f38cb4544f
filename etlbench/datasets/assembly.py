"""Building a data set from the variables that were read from its files."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from etlbench.datasets.alignment import Part, align
from etlbench.datasets.dataset import UNLABELLED, Dataset
from etlbench.datasets.detection.collect import CollectedVariables
from etlbench.datasets.detection.labels import (
    as_vector,
    decode,
    is_unlabelled,
    label_warnings,
    spelled_alike,
    with_blank_gaps,
)
from etlbench.datasets.detection.orientation import are_kernels, with_samples_in_rows
from etlbench.datasets.input_warnings import input_warnings
from etlbench.datasets.label_copies import without_label_copies
from etlbench.datasets.missing import arranged, with_cells_filled, with_mean_samples
from etlbench.datasets.missing_codes import labels_without_codes, likely_codes
from etlbench.datasets.notes import counted
from etlbench.datasets.other_variables import set_annotations, without_masked_samples
from etlbench.datasets.readers.variables import Variable
from etlbench.datasets.source import Source
from etlbench.datasets.spec import config_lines
from etlbench.errors import InputError, some_of
from etlbench.numerics.linalg.arrays import Array, Matrix, dense
from etlbench.views import absent_rows, as_matrix, check_values, take_samples


def assemble(found: CollectedVariables, source: Source, notes: list[str]) -> Dataset:
    """Build a Dataset from the variables that were chosen as views and labels.

    The views are turned so that samples are rows, and are checked. The samples are then matched
    across the views and the labels, and missing values are handled. Messages for the user are
    appended to `notes`.
    """
    spec = source.spec
    views = with_samples_in_rows(found.views, found.labels, spec, found.rows_by_convention, notes)
    views = [replace(v, value=as_matrix(v.value, f"view {v.name}")) for v in views]
    squared = [_columns_in_row_order(view) for view in views]
    kernels = are_kernels([view.value for view in squared], spec.kernels)
    views = without_masked_samples(squared if kernels else views, found, source, notes)
    for view in views:
        check_values(view.value, f"view {view.name}", view.rows, view.columns)
        if not (source.catalogued or kernels):
            notes += input_warnings(view.value, view.name, view.rows, view.columns)
            notes += likely_codes(
                view.value, view.name, None if view.names_samples else view.columns
            )

    data = Dataset(source.name, source.edition, [], [], kernels=kernels, notes=notes)
    labels = _label_vectors(found.labels, spec.na_values, data)
    aligned = align([*map(_part, views)], [*map(_part, labels)], notes)
    data.ids = aligned.ids
    vector = _merged(labels, aligned.labels, notes) if labels else None
    for view, rows in zip(views, aligned.views, strict=True):
        if vector is not None and not (kernels or source.catalogued):
            view = without_label_copies(view, _classes_of(view, rows, vector), notes)
        if view.shape[1]:
            _add_view(data, view, rows)
    if not data.views:
        raise InputError("every feature repeats the labels. Give data with other features.")
    kept = _handle_absent_samples(data, spec.missing)
    if kernels and any(view.min() < 0 for view in data.views):
        notes.append("The kernels have negative entries; graphs take those as zero.")
    if vector is not None:
        _set_labels(data, vector[kept])
    set_annotations(data, [*found.annotations, *found.spare], kept, len(aligned.views[0]))
    return data


def _add_view(data: Dataset, view: Variable, rows: Array) -> None:
    """Append a view to `data`, and fill each of the view's missing cells with its column's mean.

    `rows` gives the view's row for each sample of the data set, or −1 if the view lacks the sample.
    A kernel is only reordered.
    """
    data.view_names.append(view.name)
    if view.stored_shape:
        shape = " × ".join(map(str, view.stored_shape))
        data.notes.append(f"{view.name} is {shape}: each sample was flattened into a row.")
    if data.kernels:
        data.views.append(_reordered_kernel(view, rows))
        return
    names = None if view.names_samples else view.columns
    values, names = with_cells_filled(view.value, view.name, names, data.notes)
    data.feature_names |= {len(data.views): names} if names else {}
    data.views.append(arranged(values, rows))


def _classes_of(view: Variable, rows: Array, vector: Array) -> Array:
    """Return the class number of each row of the view, or UNLABELLED.

    For each sample of the data set, `rows` holds its row in the view and `vector` holds its label.
    """
    classes = np.full(view.shape[0], UNLABELLED)
    is_known = (rows >= 0) & ~is_unlabelled(vector)
    classes[rows[is_known]] = np.unique(vector[is_known], return_inverse=True)[1]
    return classes


def _part(variable: Variable) -> Part:
    """Return the variable's name, number of rows and sample ids, in the form that `align` takes."""
    return Part(variable.name, variable.shape[0], variable.rows, variable.ids_are_declared)


def _columns_in_row_order(view: Variable) -> Variable:
    """Return the view with its columns in the order of its rows, if both have the same names.

    A kernel (a samples × samples matrix of similarities) may come from a table that lists the
    samples in one order across and in another order down.
    """
    if not (view.rows and view.columns and view.rows != view.columns):
        return view
    column_of = {name: c for c, name in enumerate(view.columns)}
    if sorted(column_of) != sorted(view.rows):
        return view
    return replace(view, value=view.value[:, [column_of[name] for name in view.rows]])


def _reordered_kernel(view: Variable, rows: Array) -> Matrix:
    """Return a kernel (N × N similarities) with its rows and columns in the order `rows`.

    An index of −1 in `rows` is an absent sample, which gets a row and a column of NaN. Raise
    InputError if any other entry is NaN.
    """
    absent = absent_rows(view.value)
    if not absent.any() and np.array_equal(rows, np.arange(len(absent))):
        kernel = view.value
    else:
        rows = np.where(absent[rows], -1, rows)
        kernel = arranged(arranged(dense(view.value), rows).T, rows).T
    present = rows >= 0
    among_present = kernel if present.all() else kernel[present][:, present]
    if np.isnan(among_present.sum()):
        raise InputError(f"the kernel {view.name} lacks single entries. Compute it again.")
    return kernel


def _handle_absent_samples(data: Dataset, missing: str | None) -> Array:
    """Drop or fill the samples that some view lacks, and return the kept samples' indices.

    `missing` is "drop" to remove these samples, "mean" to fill them with the view's mean, or None
    to leave them absent. `data` is changed in place.
    """
    absent = np.array([absent_rows(view) for view in data.views])
    kept = np.arange(data.n_samples)
    ids = data.ids or [str(row + 1) for row in kept]
    data.incomplete = int(absent.any(axis=0).sum())
    if not data.incomplete:
        return kept
    for name, is_absent in zip(data.view_names, absent, strict=True):
        if is_absent.any():
            lacking = some_of([ids[row] for row in kept[is_absent]], 3)
            data.notes.append(
                f"{name} lacks {is_absent.sum()} of the {len(kept)} samples: {lacking}."
            )
    data.missing = missing
    if missing == "drop":
        kept = kept[~absent.any(axis=0)]
        if len(kept) < 2:
            raise InputError("fewer than two samples are in every view. Leave out `missing: drop`.")
        data.views = [take_samples(view, kept, is_kernel=data.kernels) for view in data.views]
        data.ids = [ids[row] for row in kept]  # the ids tell the user which samples are left
        data.notes.append(f"missing: drop keeps the {len(kept)} samples that are in every view.")
    elif nowhere := [ids[row] for row in kept[absent.all(axis=0)]]:
        raise InputError(
            f"{some_of(data.view_names)}: these samples have missing values (NaN) only: "
            f"{some_of(nowhere)}. Remove them, or keep the complete ones with --missing drop."
        )
    elif missing == "mean":
        data.views = [with_mean_samples(view, data.kernels) for view in data.views]
        data.notes.append("missing: mean gives each absent sample its view's mean.")
    return kept


def _label_vectors(labels: list[Variable], codes: Sequence[str], data: Dataset) -> list[Variable]:
    """Return the label variables as vectors, with missing labels marked as NaN or "".

    `codes` are the values that the user has declared to mean "missing", such as -999. If the labels
    cannot be used, record the reason in `data` and return an empty list.
    """
    data.label_name = labels[0].name if labels else None
    try:
        vectors = [as_vector(v.name, v.value) for v in labels]
    except InputError as error:
        _cannot_score(data, error)
        return []
    vectors = [
        vector if variable.marks_gaps else with_blank_gaps(vector)
        for variable, vector in zip(labels, vectors, strict=True)
    ]
    vectors = [labels_without_codes(vector, codes) if codes else vector for vector in vectors]
    return [
        replace(v, value=vector, rows=v.rows or v.sample_columns)
        for v, vector in zip(labels, vectors, strict=True)
    ]


def _merged(labels: list[Variable], orders: list[Array], notes: list[str]) -> Array:
    """Return one label for each sample, taken from the first label variable that has one.

    `orders` gives the row of each sample in each variable. Raise InputError if the variables
    disagree.
    """
    vectors = []
    for variable, rows in zip(labels, orders, strict=True):
        vectors.append(
            np.append(variable.value, np.nan if variable.is_numeric else "")[rows]
            if rows.min() < 0
            else variable.value[rows]
        )
    merged = vectors[0]
    for variable, vector in zip(labels[1:], vectors[1:], strict=True):
        is_known = ~is_unlabelled(merged)
        both = is_known & ~is_unlabelled(vector)
        if variable.is_numeric != labels[0].is_numeric or (merged[both] != vector[both]).any():
            raise InputError(
                f"{labels[0].name} and {variable.name} could each hold the labels, and they "
                "differ. Name one:" + config_lines(labels=variable.name)
            )
        merged = np.where(is_known, merged, vector)
    if merged.dtype.kind == "U" and not labels[0].marks_gaps:
        merged, note = spelled_alike(merged)
        if note:
            notes.append(f"{labels[0].name}: {note}")
    return merged


def _set_labels(data: Dataset, vector: Array) -> None:
    """Store in `data` the class index of each label in `vector`, and the name of each class.

    If the labels cannot be used for scores, store the reason instead.
    """
    try:
        data.labels, data.class_names = decode(str(data.label_name), vector)
    except InputError as error:
        _cannot_score(data, error)
    if data.unlabelled:
        data.notes.append(
            f"{counted(data.unlabelled, 'sample has', 'samples have')} no label in "
            f"{data.label_name}. All are clustered, and the other "
            f"{data.n_samples - data.unlabelled} are scored."
        )
    data.notes += label_warnings(str(data.label_name), data.class_names)


def _cannot_score(data: Dataset, error: InputError) -> None:
    """Record in `data` that the labels cannot be used for scores, with `error` as the reason."""
    data.no_labels_reason = str(error)
    data.notes.append(f"The labels cannot be used for scores: {error}.")
