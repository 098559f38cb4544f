"""CSV and TSV files as spreadsheets save them: cells, and the numbers in them."""

import csv
import re
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import numpy as np

from etlbench.datasets.readers.limits import MAX_TEXT_BYTES
from etlbench.datasets.spec import config_lines
from etlbench.errors import InputError
from etlbench.text import read_text

MISSING = {"", "na", "n/a", "#n/a", "nan", "null", "none", "?"}


def _number_pattern(mark: str, separators: str) -> re.Pattern[str]:
    whole = rf"(\d+|[1-9]\d{{0,2}}([{separators} '’\u00a0\u202f]\d{{3}})+)"
    return re.compile(
        rf"[-+−]?({whole}([{mark}]\d*)?|[{mark}]\d+)([eE][-+]?\d+)?|[-+]?(?i:inf(inity)?)"
    )


_NUMBER = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}
_FLAGS = {"true": 1.0, "false": 0.0}


class Row(NamedTuple):
    line: int
    cells: list[str]


def is_text(cell: str) -> bool:
    """Whether the cell is neither a number, a truth value nor a missing value."""
    is_number = any(pattern.fullmatch(cell) for pattern in _NUMBER.values())
    return not is_number and cell.lower() not in MISSING and cell.lower() not in _FLAGS


def read_rows(path: Path) -> list[Row]:
    """The rows that are not empty, trimmed, without trailing empty cells."""
    if path.stat().st_size > MAX_TEXT_BYTES:
        raise InputError(f"{path}: beyond the limit of 2 GiB for a text file. Save it as .npz.")
    lines = read_text(path).split("\n")
    declared = re.fullmatch(r'"?sep=(.)"?', lines[0])  # Excel's hint
    lines = ["" if line.startswith("#") and " " in line[:2] else line for line in lines]
    if declared:
        lines[0] = ""
    try:
        delimiter = declared[1] if declared else _delimiter([x for x in lines if x.strip()][-50:])
        reader = csv.reader(
            (f"{line}\n" for line in lines), delimiter=delimiter, skipinitialspace=True
        )
        rows = [Row(reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
    except csv.Error as error:
        raise InputError(f"{path}: not a CSV file ({error}). Save it as CSV again.") from None
    for row in rows:
        while row.cells and not row.cells[-1]:
            row.cells.pop()
    rows = [row for row in rows if row.cells]
    if not rows:
        raise InputError(f"{path}: it holds no table. A CSV file needs a row for each sample.")
    return rows


def _delimiter(lines: list[str]) -> str:
    """The first that splits most lines. Commas come late, because they may be decimal marks."""
    for delimiter in "\t;|,":
        widths = Counter(len(cells) > 1 for cells in csv.reader(lines, delimiter=delimiter))
        if widths[True] > widths[False]:
            return delimiter
    spaced = sum(len(line.split()) > 1 and not is_text(line.split()[-2]) for line in lines)
    return " " if spaced > len(lines) / 2 else "\t"


def to_numbers(path: Path, rows: list[Row], columns: list[int], decimal: str | None) -> np.ndarray:
    """The given columns as floats; missing values become NaN."""
    if decimal != ",":
        try:
            return np.array([[float(row.cells[c]) for c in columns] for row in rows])
        except ValueError:
            pass
    cells = {row.cells[c] for row in rows for c in columns}
    numbers = {cell for cell in cells if cell.lower() not in MISSING and cell.lower() not in _FLAGS}
    misfits = {
        mark: {cell for cell in numbers if not _NUMBER[mark].fullmatch(cell)}
        for mark in decimal or ".,"
    }
    mark = min(misfits, key=lambda mark: len(misfits[mark]))

    def first_of(chosen: set[str]) -> str:
        row, c = next((row, c) for row in rows for c in columns if row.cells[c] in chosen)
        return f"{path}, line {row.line}, column {c + 1}: '{row.cells[c]}'"

    if misfits[mark]:
        raise InputError(
            f"{first_of(misfits[mark])} is not a number. Correct it, or remove the column."
        )
    with_comma = {cell for cell in numbers if "," in cell}
    if with_comma and not decimal and not any(misfits.values()):
        raise InputError(
            f"{first_of(with_comma)} may have a decimal comma or a thousands separator. "
            "Say which mark is the decimal one:" + config_lines(decimal='","')
        )
    values = {cell: _FLAGS.get(cell.lower(), np.nan) for cell in cells}
    for cell in numbers:
        kept = re.sub(rf"[^\w+\-{mark}]", "", cell.replace("−", "-"))
        values[cell] = float(kept.replace(mark, "."))
    return np.array([[values[row.cells[c]] for c in columns] for row in rows])
