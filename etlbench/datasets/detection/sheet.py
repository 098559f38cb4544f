"""What one CSV file means: its title, header, id column, label column and features."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path

import numpy as np

from etlbench.datasets.detection.labels import could_be_labels, has_label_name
from etlbench.datasets.readers.delimited import MISSING, Row, is_text, read_rows, to_numbers
from etlbench.datasets.spec import DatasetSpec, config_lines
from etlbench.errors import InputError

_ID_NAME = re.compile(
    r"(?i)|#|no\.?|nr\.?|index|idx|row|sample|name|file(name)?|unnamed: 0"
    r"|id|.*[ _.]id|.*(?-i:[a-z]I[dD])"
)
_SUMMARY = re.compile(r"(?i)(grand )?totals?:?|sum|mean|average")


@dataclass
class Sheet:
    path: Path
    features: np.ndarray
    ids: list[str] | None
    labels: np.ndarray | None
    #: How many leading rows might be headings after all; only the other files' lengths can tell.
    doubtful_rows: int
    notes: list[str]

    def keep(self, rows: Sequence[int]) -> None:
        self.features = self.features[rows]
        self.labels = None if self.labels is None else self.labels[rows]
        self.ids = self.ids and [self.ids[row] for row in rows]


def read_sheet(path: Path, spec: DatasetSpec, holds_labels: bool = False) -> Sheet:
    rows = read_rows(path)
    width = Counter(len(row.cells) for row in rows[-50:][::-1]).most_common(1)[0][0]
    start = _table_start(rows, width, spec.header)
    header, body = rows[start - 1].cells if start else [], rows[start:]
    if not body or _SUMMARY.fullmatch(body[-1].cells[0]):
        raise InputError(f"{path}, line {rows[-1].line}: the last row is not a sample. Remove it.")
    for row in body:
        if len(row.cells) > width:
            raise InputError(
                f"{path}, line {row.line}: {len(row.cells)} cells, where other rows have {width}. "
                "Every row needs a value in every column."
            )
        row.cells.extend([""] * (width - len(row.cells)))
    if len(header) == width - 1 > 1:  # R gives the row names no heading
        header = ["", *header]
    header = header if len(header) == width else []

    notes = [f"{path.name}: the samples start on line {body[0].line}."] if start else []
    columns = [c for c in range(width) if any(row.cells[c] for row in body)]
    if header and (empty := [header[c] for c in range(width) if header[c] and c not in columns]):
        notes.append(f"{path.name}: empty columns were left out: {', '.join(empty)}.")
    ids = None
    if (id_column := _id_column(header, body, columns, spec.id_column, holds_labels)) is not None:
        notes.append(f"{path.name}: column {id_column + 1} holds sample ids, and is not a feature.")
        columns.remove(id_column)
        ids = [row.cells[id_column] for row in body]

    labels = None
    label_column = _label_column(path, header, body, columns, str(spec.labels), holds_labels)
    if label_column is not None:
        columns.remove(label_column)
        labels = _labels(path, body, label_column, spec.decimal)
    features = to_numbers(
        path, body, [] if holds_labels and labels is not None else columns, spec.decimal
    )
    doubtful = 0 if spec.header is False else _doubtful_rows(body)
    return Sheet(path, features, ids, labels, doubtful, notes)


def _doubtful_rows(body: list[Row]) -> int:
    """Above names of classes, a heading shows only by never recurring."""
    counts = Counter(row.cells[-1] for row in body)
    once = takewhile(lambda row: is_text(row.cells[-1]) and counts[row.cells[-1]] == 1, body[:3])
    is_numbering = _counts_columns(body[0], 2) or _counts_columns(body[0], 2, first=1)
    return len(list(once)) or int(is_numbering)


def _table_start(rows: list[Row], width: int, header: bool | None) -> int:
    """The index of the first sample's row, past any title and header."""
    later = [row.cells for row in rows[len(rows) // 2 :][-20:] if len(row.cells) == width]
    numeric = [c for c in range(width) if not any(is_text(cells[c]) for cells in later)]

    def is_heading(row: Row) -> bool:
        texts = [is_text(row.cells[c]) for c in numeric if c < len(row.cells)]
        return (bool(texts) and sum(texts) > len(texts) / 2) or is_title(row)

    def is_title(row: Row) -> bool:
        filled = [cell for cell in row.cells if cell]
        is_prose = all(map(is_text, filled)) or (0 in numeric and is_text(filled[0]))
        return len(row.cells) < width and is_prose

    start = 0
    while start < len(rows) // 2 and is_heading(rows[start]):
        start += 1
    first = rows[start].cells
    named_ids = (
        width > 1 and _ID_NAME.fullmatch(first[0]) and (first[0] or _counts_columns(rows[start], 1))
    )
    named_labels = is_text(first[-1]) and has_label_name(first[-1]) and len(first[-1]) > 1
    repeats = any(row.cells[-1] == first[-1] for row in rows[start + 1 :])
    looks_like_header = (
        named_ids or (named_labels and not repeats) or _counts_columns(rows[start], 3)
    )
    has_header = start > 0 and not is_title(rows[start - 1])
    if header is False:
        return start
    return start + bool(not has_header and (header or looks_like_header))


def _counts_columns(row: Row, at_least: int, first: int = 0) -> bool:
    """Whether the row reads 0, 1, 2, …, the header that pandas gives to an array."""
    cells = row.cells[1:] if not row.cells[0] else row.cells
    return len(cells) >= at_least and cells == [str(first + i) for i in range(len(cells))]


def _id_column(
    header: list[str], body: list[Row], columns: list[int], stated: bool | None, holds_labels: bool
) -> int | None:
    if len(columns) < 2 or len(body) < 2 or stated is False:
        return None
    if stated or (header and _ID_NAME.fullmatch(header[columns[0]])):
        return columns[0]
    for c in columns:
        is_named = bool(header and header[c] and _ID_NAME.fullmatch(header[c]))
        if is_named or c == columns[0]:
            values = [row.cells[c] for row in body]
            whole = all(is_text(value) or value.isdecimal() for value in values)
            evident = is_named or holds_labels or all(map(is_text, values)) or is_row_count(values)
            if whole and evident and len(set(values)) == len(values):
                return c
    return None


def is_row_count(values: list[str]) -> bool:
    return all(map(str.isdecimal, values)) and bool((np.diff(list(map(int, values))) == 1).all())


def _label_column(
    path: Path,
    header: list[str],
    body: list[Row],
    columns: list[int],
    named: str,
    needed: bool,
) -> int | None:
    if named in header:
        return header.index(named)
    if len(columns) == 1:
        values = [row.cells[columns[0]] for row in body]
        return columns[0] if needed or all(map(is_text, values[3:] or values)) else None
    # A label column that stayed among the features would hand the methods the answer.
    for c in columns if header else []:
        values = [row.cells[c] for row in body]
        is_coordinate = header[c].lower() == "y" and "x" in map(str.lower, header)
        if has_label_name(header[c], exactly=True) and not is_coordinate:
            whole = all(
                is_text(value) or re.fullmatch(r"[-+]?\d*([.,]0*)?", value) for value in values
            )
            if whole and could_be_labels(np.array(values)):
                return c
    if needed and any(is_text(body[-1].cells[c]) for c in columns):
        raise InputError(
            f"{path}: a labels file holds one column of labels, after any ids; this one has "
            f"{len(columns)}. Remove the others, or say that the first holds ids:"
            + config_lines(id_column="true")
        )
    return None


def _labels(path: Path, body: list[Row], column: int, decimal: str | None) -> np.ndarray:
    values = [row.cells[column] for row in body]
    if not any(map(is_text, values)):
        return to_numbers(path, body, [column], decimal).ravel()
    return np.array(["" if value.lower() in MISSING - {"none"} else value for value in values])
