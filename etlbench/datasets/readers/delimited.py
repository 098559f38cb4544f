"""CSV and TSV files as spreadsheets save them.

The start of a file shows its dialect, and is kept as text. pandas' compiled parser reads the rest.
"""

import csv
import io
import re
import warnings
from collections import Counter
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from etlbench.datasets.readers.cells import MISSING, decimal_marks, is_text
from etlbench.datasets.readers.grid import Grid, Row, too_long
from etlbench.errors import InputError
from etlbench.text import read_lines

#: The head ends once it has this many cells, and its last rows, at least this many, are alike.
HEAD_CELLS, HEAD_ROWS = 50_000, 4
#: The dialect is sniffed from the start of each line, in this much of the file.
SNIFFED_CHARACTERS, SNIFFED_PER_LINE = 2**19, 2000
#: Numbers whose spelling a float would lose: ids such as 007, or of very many digits.
_SPELLED = re.compile(r"0\d+|\d{16,}")

Lines = Iterator[tuple[int, str]]


def read_delimited(path: Path, name: str, decimal: str | None, notes: list[str]) -> Grid:
    with closing(read_lines(path, notes)) as text:
        numbered = enumerate(text, 1)
        lines, delimiter = _with_delimiter((n, x) for n, x in numbered if not x.startswith("# "))
        try:
            head = _head(lines, delimiter)
            if not head:
                raise InputError(
                    f"{name}: it holds no table. A CSV file needs a row for each sample."
                )
            if following := next(lines, None):
                return _with_the_rest(name, head, chain([following], lines), delimiter, decimal)
        except csv.Error as error:
            raise InputError(f"{name}: not a CSV file ({error}). Save it as CSV again.") from None
    return replace(Grid.of(name, head)[0], decimal=decimal)


def _with_delimiter(lines: Lines) -> tuple[Lines, str]:
    start, size = [], 0
    for numbered in lines:
        start.append(numbered)
        size += len(numbered[1])
        if size > SNIFFED_CHARACTERS and len(start) > 2 * HEAD_ROWS:
            break
    if declared := start and re.fullmatch(r'"?sep=(.)"?\n?', start[0][1]):  # Excel's hint
        return chain(start[1:], lines), declared[1]
    sample = [line[:SNIFFED_PER_LINE].rstrip("\n") for _, line in start if line.strip()]
    return chain(start, lines), _delimiter(sample[-50:])


def _delimiter(lines: list[str]) -> str:
    """The first that splits most lines. Commas come late, because they may be decimal marks."""
    for delimiter in "\t;|,":
        splits = Counter(len(next(csv.reader([x], delimiter=delimiter))) > 1 for x in lines)
        if splits[True] > splits[False]:
            return delimiter
    spaced = sum(len(line.split()) > 1 and not is_text(line.split()[-2]) for line in lines)
    return " " if spaced > len(lines) / 2 else "\t"


def _head(lines: Lines, delimiter: str) -> list[Row]:
    """The first rows that are not empty."""
    rows: list[Row] = []
    number = cells = 0

    def texts() -> Iterator[str]:
        nonlocal number
        for number, line in lines:  # noqa: B007  (the rows below read it)
            yield line

    for found in csv.reader(texts(), delimiter=delimiter, skipinitialspace=True):
        if (row := Row.of(number, found)).cells:
            rows.append(row)
            cells += row.length
        if cells >= HEAD_CELLS and len(rows) > HEAD_ROWS:
            lengths = [row.length for row in rows[-HEAD_ROWS:]]
            if min(lengths) == max(lengths) >= max(row.length for row in rows) / 2:
                break
    return rows


def _with_the_rest(
    name: str, head: list[Row], lines: Lines, delimiter: str, decimal: str | None
) -> Grid:
    import pandas as pd  # slow to import

    later, width = head[len(head) // 2 :], max(row.length for row in head)
    marks = [decimal] if decimal else decimal_marks([cell for row in later for cell in row.cells])
    spelled = {c for row in later for c, cell in enumerate(row.cells) if _SPELLED.fullmatch(cell)}
    # "None" may name a class, so it has to arrive as text.
    missing = {f(cell) for cell in MISSING - {"none"} for f in (str, str.upper, str.title)}
    # Before 3.1 the default parser is off by one in the last digit.
    is_old = tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1)
    exactly: dict[str, Any] = {"float_precision": "round_trip"} if is_old else {}
    stream = _Rest(name, lines, delimiter, width)
    try:
        with warnings.catch_warnings(action="ignore", category=pd.errors.DtypeWarning):
            table = pd.read_csv(
                stream,
                sep=delimiter,
                header=None,
                dtype=dict.fromkeys(spelled, object) or None,
                na_values=[*missing, "NaN"],
                keep_default_na=False,
                skipinitialspace=True,
                decimal=marks[0],
                **exactly,
            )[1:]
    except pd.errors.ParserError as error:
        raise csv.Error(error) from None

    grid, vocabulary = Grid.of(name, head, len(table), width)
    numbers = np.full(grid.shape, np.nan)
    is_numeric = np.array([dtype.kind in "iuf" for dtype in table.dtypes])
    for c in np.flatnonzero(~is_numeric):
        for r, cell in enumerate(table[c].tolist(), len(head)):
            if isinstance(cell, str):
                grid.codes[r, c] = vocabulary.setdefault(cell.strip(), len(vocabulary))
            else:
                numbers[r, c] = cell
    numbers[len(head) :, is_numeric] = table.loc[:, is_numeric].to_numpy(float)
    numbered = np.append(grid.lines, stream.numbers[: len(table)])
    settled = marks[0] if decimal or marks == [","] else None
    return replace(grid, words=[*vocabulary], numbers=numbers, lines=numbered, decimal=settled)


class _Rest(io.TextIOBase):
    """The lines for pandas, without the empty ones, after one of zeros that sets the width."""

    def __init__(self, name: str, lines: Lines, delimiter: str, width: int) -> None:
        self.title, self.lines, self.delimiter, self.width = name, lines, delimiter, width
        self.waiting = [delimiter.join("0" * width) + "\n"]
        self.numbers: list[int] = []

    def read(self, size: int | None = -1) -> str:
        parts, self.waiting, length = self.waiting, [], 0
        for number, whole in self.lines:
            line = whole.rstrip(f"{self.delimiter} \t\n")
            if not line.lstrip(f'{self.delimiter} \t"'):
                continue
            # pandas misses a row that is too long if it starts one of its chunks.
            if line.count(self.delimiter) >= self.width:
                cells = next(csv.reader([line], delimiter=self.delimiter, skipinitialspace=True))
                if len(cells) > self.width:
                    raise too_long(self.title, number, len(cells), self.width)
            self.numbers.append(number)
            parts += [line, "\n"]
            if 0 < (size or 0) <= (length := length + len(line)):
                break
        return "".join(parts)
