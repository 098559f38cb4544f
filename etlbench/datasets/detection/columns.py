"""Deciding whether each column of a table holds labels, numbers, categories or unusable text."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from etlbench.datasets.detection import names
from etlbench.datasets.detection.frame import Frame
from etlbench.datasets.detection.labels import (
    could_be_labels,
    has_label_name,
    is_unlabelled,
    names_classes,
    spelled_alike,
    with_blank_gaps,
)
from etlbench.datasets.notes import RoutineNote
from etlbench.datasets.readers.cells import MISSING, is_number, is_text, to_number
from etlbench.datasets.readers.variables import Variable
from etlbench.errors import InputError, some_of, suggest
from etlbench.numerics.linalg.arrays import Array

#: A column with more distinct words than this holds free text or names, and not categories.
MOST_CATEGORIES = 50
#: Cells such as "5 mg" are measurements if a column has more distinct values than this. With fewer
#: values they may be categories, such as doses or the stages 1a and 2b.
_MOST_CATEGORIES_WITH_UNITS = 10
#: A number with a unit, such as 12%, $3 or 4.5 kg. If such cells counted as words, the numbers
#: would be lost without a warning.
_WITH_UNIT = re.compile(r"[^\w\s]{0,2}\s?[-+]?\d[\d.,]*\s?(%|[€$£]|[°µa-zA-Z]{1,3})?")


class ColumnMeaning(NamedTuple):
    """The features and the labels of one table. Each is None if the table has none."""

    features: Variable | None
    labels: Variable | None


def read_view(frame: Frame, wanted: str, notes: list[str]) -> ColumnMeaning:
    """Split a table into a matrix of features and a column of labels.

    `wanted` is the heading of the labels if the user has named one, and otherwise "".
    """
    _note_parts(frame, notes)
    stated = frame.grid.stated
    label = _label_column(frame, wanted)
    if label is None and stated and stated.labels:
        label = _label_column(frame, stated.labels)
    columns = [c for c in frame.columns if c != label]
    labels = None if label is None else _labels(frame, label)
    return ColumnMeaning(_features(frame, columns, notes) if columns else None, labels)


def read_labels(frame: Frame, wanted: str, notes: list[str]) -> Variable:
    """Return the labels from a table that the user gave as the file of labels.

    `wanted` is the heading of the labels if the user has named one, and otherwise "". The result is
    a vector, or a matrix that may be one-hot or may repeat the labels in each column.
    """
    _note_parts(frame, notes)
    name, headings = frame.grid.name, frame.headings or []
    if wanted and wanted not in headings:
        hint = suggest(wanted, headings) if headings else "It has no header."
        raise InputError(f"{name}: it has no column '{wanted}'. {hint}")
    label = frame.columns[0] if len(frame.columns) == 1 else _label_column(frame, wanted)
    if label is not None:
        return _labels(frame, label)
    if frame.length == 1 and not frame.header:
        return _labels(frame.transposed(), 0)
    matrix = None if frame.text_counts[frame.columns].any() else _features(frame, frame.columns, [])
    if matrix and (not headings or np.isin(matrix.value, (-1, 0, 1)).all()):
        return matrix  # one-hot labels, or the same labels in every column
    advice = (
        f"Name it, like {name}:{headings[-1]}. Its columns: {some_of(headings, 12)}."
        if headings
        else f"Give it a header, and name the column as {name}:COLUMN."
    )
    raise InputError(
        f"{name}: any of its {len(frame.columns)} columns could be the labels. {advice}"
    )


def _note_parts(frame: Frame, notes: list[str]) -> None:
    """Append notes that tell the user which rows or columns of a table are samples and ids."""
    name, grid = frame.grid.name, frame.grid
    if grid.is_transposed:
        notes.append(f"{name}: the samples are its columns.")
        if frame.left_out:
            notes.append(f"{name}: these columns are no samples: {some_of(frame.left_out)}.")
    elif frame.start and not grid.stated:
        notes.append(RoutineNote(f"{name}: the samples start on line {grid.lines[frame.start]}."))
    if frame.key_length > 1:
        key = " and ".join(_title(frame, c) for c in frame.id_columns[: frame.key_length])
        notes.append(f"{name}: each sample is identified by its {key}.")
    for c in (c for c in frame.id_columns if c or not grid.stated):
        notes.append(
            RoutineNote(f"{name}: column {_title(frame, c)} holds ids, and is not a feature.")
        )


def _title(frame: Frame, c: int) -> str:
    """Return the heading of column `c`, or the column's number in the file if it has no heading."""
    return frame.heading(c) or str(frame.grid.places[c])


def _variable(frame: Frame, name: str, value: Array, columns: list[str] | None = None) -> Variable:
    """Return `value`, which was read from the table `frame`, as a Variable with the table's ids.

    `name` is the variable's name, and `columns` has the names of its columns, if any.
    """
    return Variable(
        name,
        value,
        rows=frame.ids,
        columns=columns,
        samples_in_rows=frame.samples_in_rows,
        ids_are_declared=not names.is_row_number_heading(frame.id_heading),
    )


def _label_column(frame: Frame, wanted: str) -> int | None:
    """Return the index of the column that holds the labels, or None if no column does.

    `wanted` is the heading that the user gave for the labels, or "". If no column has that heading,
    the label column is detected, because labels left among the features would reveal the true
    classes to the clustering methods.
    """
    headings = {frame.header[c]: c for c in frame.columns[::-1] if frame.header}
    if wanted in headings and wanted:
        return headings[wanted]
    has_x = "x" in headings or "X" in headings
    for heading, c in reversed(headings.items()):
        is_coordinate = has_x and heading.lower() == "y"
        if has_label_name(heading, exactly=True) and not is_coordinate and _holds_classes(frame, c):
            return c
    texts = [c for c in frame.columns if frame.is_mostly_text(c)]
    named = [c for c in texts if names_classes(frame.heading(c)) and _holds_classes(frame, c)]
    if len(named) == 1:
        return named[0]
    if len(texts) == 1 and (len(frame.columns) == 1 or not frame.header):
        return texts[0] if _holds_classes(frame, texts[0]) else None
    # When a label column is joined to an array, pandas gives the heading 0 both to the label column
    # and to the array's first column.
    zeros = [c for c in frame.columns if frame.heading(c) == "0"]
    joined = (zeros[0] if zeros[1] == zeros[0] + 1 else zeros[1]) if len(zeros) == 2 else None
    return joined if joined is not None and _holds_classes(frame, joined) else None


def _holds_classes(frame: Frame, c: int) -> bool:
    """Return whether column `c` holds words or whole numbers that could be labels."""
    cells = frame.cells(c)
    is_whole = all(not is_number(x) or re.fullmatch(r"[-+]?\d*([.,]0*)?", x) for x in set(cells))
    return is_whole and could_be_labels(np.array(cells))


def _labels(frame: Frame, c: int) -> Variable:
    """Return column `c` as a vector of labels: text if the classes are words, or else numbers."""
    cells = frame.cells(c)
    words = np.array([cell for cell in set(cells) if is_text(cell)], str)
    is_declared = frame.grid.marks_gaps and not all(is_number(x) for x in set(cells) - {""})
    if is_declared or not is_unlabelled(with_blank_gaps(words)).all():
        values = np.array(cells)
    elif len(words):  # numbers, and a word for "no label"
        values = np.array([to_number(cell, ".") for cell in cells], float)
    else:
        values = frame.grid.values(frame.body, [c]).ravel()
    is_alone = len(frame.columns) == 1
    name = frame.grid.name + ("" if is_alone else f":{_title(frame, c)}")
    return replace(_variable(frame, name, values), title=frame.heading(c), marks_gaps=is_declared)


def _is_gap(cell: str, frame: Frame) -> bool:
    """Return whether the cell stands for a missing value, as an empty cell does.

    The word "none" does not count as missing, because it may be the name of a category.
    """
    codes = frame.grid.missing_codes
    is_usual_sign = not frame.grid.marks_gaps and cell.lower() in MISSING - {"none"}
    return is_usual_sign or (bool(codes) and to_number(cell, ".") in codes)


def _features(frame: Frame, columns: list[int], notes: list[str]) -> Variable | None:
    """Return the given columns as a matrix of features, or None if no column is usable.

    The numeric columns come first, and then a column of 0 and 1 for each category. Columns of other
    text are left out, with a note.
    """
    name, words, merged, useless = frame.grid.name, {}, {}, []
    declared = frame.grid.stated.categorical if frame.grid.stated else frozenset()
    for c in (c for c in columns if frame.text_counts[c] or frame.heading(c) in declared):
        cells = ["" if _is_gap(cell, frame) else cell for cell in frame.cells(c)]
        distinct = set(cells) - {""}
        has_many_values = len(distinct) > _MOST_CATEGORIES_WITH_UNITS
        has_units = has_many_values and all(map(_WITH_UNIT.fullmatch, filter(is_text, distinct)))
        is_numeric = has_units or frame.text_counts[c] <= sum(map(is_number, cells))
        if is_numeric and frame.heading(c) not in declared:
            continue  # numbers with a typing error, which `CellGrid.values` reports
        words[c], merged[c] = spelled_alike(np.array(cells))
        distinct = set(words[c]) - {""}
        is_half_filled = 2 * cells.count("") <= len(cells)
        values_recur = len(distinct) <= len(cells) / 2
        if not (is_half_filled and values_recur and 1 < len(distinct) <= MOST_CATEGORIES):
            useless.append(c)
    numeric = [c for c in columns if c not in words]
    parts, titles = [frame.grid.values(frame.body, numeric)], [_title(frame, c) for c in numeric]
    if frame.grid.missing_codes:
        parts[0][np.isin(parts[0], frame.grid.missing_codes)] = np.nan
    if frame.grid.stated and frame.grid.stated.sparse_columns:
        matrix, headings = frame.grid.stated.sparse_columns
        matrix.data[np.isin(matrix.data, frame.grid.missing_codes)] = np.nan
        parts.append(matrix)
        titles += headings
    categorical = [c for c in words if c not in useless]
    for c in categorical:
        categories = np.unique(words[c][words[c] != ""])
        parts.append(np.where(words[c][:, None] == "", np.nan, words[c][:, None] == categories))
        titles += [f"{_title(frame, c)}={category}" for category in categories]
        notes += [f"{name}, column {_title(frame, c)}: {merged[c]}"] * bool(merged[c])
    for kind, chosen in [
        ("text, and were left out", useless),
        ("categories, and were made one-hot", categorical),
    ]:
        if chosen:
            notes.append(
                f"{name}: these columns hold {kind}: {some_of([_title(frame, c) for c in chosen])}."
            )
    if not titles:
        return None
    frame.samples_in_rows |= bool(words)
    if any(map(sparse.issparse, parts)):
        values = sparse.hstack([*map(sparse.csr_array, parts)], format="csr")
    else:
        values = np.hstack(parts) if categorical else parts[0]
    return _variable(frame, name, values, titles if frame.header else None)
