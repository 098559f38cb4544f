"""CSV and TSV files as spreadsheets save them.

The start of a file shows its dialect, and is kept as text. `bulk` reads the rest.
"""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from itertools import chain
from pathlib import Path

from etlbench.datasets.readers.cells import is_text
from etlbench.datasets.readers.grid import Grid, Lines, Row, is_empty
from etlbench.datasets.readers.limits import Budget
from etlbench.errors import InputError
from etlbench.files.text import most_lines, read_lines

#: The head ends once it has this many cells, and its last rows, at least this many, are alike.
HEAD_CELLS, HEAD_ROWS = 50_000, 4
#: The dialect is sniffed from the start of each line, in this much of the file.
SNIFFED_CHARACTERS, SNIFFED_PER_LINE = 2**19, 2000
#: Up to this many numbers are allocated from the quick count of lines, without an exact count.
CHEAP_ROOM = 2**27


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
                from etlbench.datasets.readers.bulk import with_the_rest  # imports pandas

                rows = _most_rows(path, name, max(row.length for row in head), delimiter)
                return with_the_rest(
                    name, head, chain([following], lines), delimiter, decimal, rows
                )
        except csv.Error as error:
            raise InputError(f"{name}: not a CSV file ({error}). Save it as CSV again.") from None
    return replace(Grid.of(name, head)[0], decimal=decimal)


def _most_rows(path: Path, name: str, width: int, delimiter: str) -> int:
    """How many to make room for. The quick count includes empty rows, so a large one is checked."""
    rows = most_lines(path)
    if rows * width > CHEAP_ROOM:
        rows = sum(not is_empty(line, delimiter) for line in read_lines(path, []))
        Budget().add_array(name, (rows, width))
    return rows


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
