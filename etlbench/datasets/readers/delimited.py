"""Reading CSV and TSV files as spreadsheets save them.

The first rows of a file, called the head, show its delimiter and are kept as text. The module
`bulk` reads the remaining rows.
"""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import replace
from itertools import chain, dropwhile, takewhile
from pathlib import Path

from etlbench.datasets.readers.cell_grid import MOST_ID_COLUMNS, CellGrid, Lines, Row, is_empty
from etlbench.datasets.readers.cells import is_text
from etlbench.datasets.readers.limits import MAX_NUMBERS, SizeLimit
from etlbench.errors import InputError
from etlbench.files.text import most_lines, read_lines

#: The head ends when it has HEAD_CELLS cells and its last HEAD_ROWS rows are equally long.
HEAD_CELLS, HEAD_ROWS = 50_000, 4
#: The delimiter is detected from the first SNIFFED_CHARACTERS characters of the file, using at most
#: SNIFFED_PER_LINE characters of each line.
SNIFFED_CHARACTERS, SNIFFED_PER_LINE = 2**19, 2000
#: Up to this many numbers are allocated from the quick count of lines, without an exact count.
CHEAP_ROOM = 2**27


def read_delimited(
    path: Path,
    name: str,
    decimal: str | None,
    notes: list[str],
    table_of: Callable[[Lines], tuple[Lines, str]] | None = None,
) -> CellGrid:
    """Read a CSV or TSV file as a grid called `name`.

    `decimal` is the decimal mark, or None to detect the mark. A format with a fixed layout passes
    `table_of`, a function that takes the file's lines and returns the table's lines and the
    delimiter. Without `table_of`, the delimiter is detected and comments are skipped.
    """
    quick_count, as_text = most_lines(path), set[int]()
    while True:
        with closing(read_lines(path, [] if as_text else notes)) as text:
            lines, delimiter = (table_of or _with_delimiter)(enumerate(text, 1))
            try:
                if not (head := _head(lines, delimiter)):
                    raise InputError(
                        f"{name}: it holds no table. A CSV file needs a row for each sample."
                    )
                if not (following := next(lines, None)):
                    return replace(CellGrid.of(name, head)[0], decimal=decimal)
                from etlbench.datasets.readers.bulk import with_the_rest  # imports pandas

                width = max(row.length for row in head)
                rows = _most_rows(path, name, quick_count, width, delimiter)
                rest = chain([following], lines)
                grid, late_text_columns = with_the_rest(
                    name, head, rest, delimiter, decimal, rows, as_text
                )
            except csv.Error as error:
                raise InputError(
                    f"{name}: not a CSV file ({error}). Save it as CSV again."
                ) from None
        if as_text or not 0 < len(late_text_columns) <= MOST_ID_COLUMNS:
            return grid
        as_text = late_text_columns  # these columns may be ids, so read them again as text


def _most_rows(path: Path, name: str, quick_count: int, width: int, delimiter: str) -> int:
    """Return an upper bound on the number of rows in a text table, for allocating memory.

    `quick_count` is the file's number of lines, including empty lines. It is returned unless that
    many rows of `width` columns would need much memory. In that case the rows are counted exactly.
    """
    if quick_count * width <= CHEAP_ROOM:
        return quick_count
    rows = 0
    for line in read_lines(path, []):
        rows += not is_empty(line, delimiter)
        if rows * width > MAX_NUMBERS:
            SizeLimit().add_array(name, (quick_count, width))
    return rows


def _without_comments(lines: Lines) -> Lines:
    """Return the lines without comments and without Markdown code fences.

    A line that starts with "# " is a comment anywhere. MATLAB's comment sign % may also start a
    heading, so % marks a comment only above the table.
    """

    def is_comment(numbered: tuple[int, str]) -> bool:
        """Return whether a (line number, text) pair is a blank line or a % comment."""
        return bool(re.fullmatch(r"%[^,;|\t]*|\s*", numbered[1]))

    return dropwhile(
        is_comment, ((n, line) for n, line in lines if not line.startswith(("# ", "```")))
    )


def _with_delimiter(lines: Lines) -> tuple[Lines, str]:
    """Return the table's lines without comments, and the delimiter that the first lines show."""
    lines, start, size = _without_comments(lines), [], 0
    for numbered in lines:
        start.append(numbered)
        size += len(numbered[1])
        if size > SNIFFED_CHARACTERS and len(start) > 2 * HEAD_ROWS:
            break
    if declared := start and re.fullmatch(r'"?sep=(.)"?\n?', start[0][1]):  # Excel's hint
        return chain(start[1:], lines), declared[1]
    sample = [line[:SNIFFED_PER_LINE].rstrip("\n") for _, line in start if line.strip()]
    delimiter = _delimiter(([x for x in sample if x[0] not in "%#"] or sample)[-50:])
    return chain(_without_leading_remarks(start, delimiter), lines), delimiter


def _without_leading_remarks(start: list[tuple[int, str]], delimiter: str) -> list[tuple[int, str]]:
    """Drop lines above the table that start with % or #, unless they fit the table's columns."""

    def width(line: str) -> int:
        """Return the number of cells in the line."""
        return len(next(csv.reader([line.strip()], delimiter=delimiter, skipinitialspace=True), []))

    marked = list(takewhile(lambda numbered: numbered[1].lstrip()[:1] in "%#", start))
    if not (table := start[len(marked) :]):
        return start
    # A header may lack the heading of the ids.
    fitting = {width(table[0][1]), max(width(table[0][1]) - 1, 2)}
    return [numbered for numbered in marked if width(numbered[1]) in fitting] + table


def _delimiter(lines: list[str]) -> str:
    """Return the first of tab, semicolon, bar and comma that splits most of the lines.

    The comma is tried last, because a comma may be a decimal mark. If no delimiter fits, return a
    space for numbers that are separated by spaces, and otherwise a tab.
    """
    for delimiter in "\t;|,":
        splits = Counter(len(next(csv.reader([x], delimiter=delimiter))) > 1 for x in lines)
        if splits[True] > splits[False]:
            return delimiter
    spaced = sum(len(line.split()) > 1 and not is_text(line.split()[-2]) for line in lines)
    return " " if spaced > len(lines) / 2 else "\t"


def _head(lines: Lines, delimiter: str) -> list[Row]:
    """Read and return the first rows that are not empty. The later lines remain in `lines`."""
    rows: list[Row] = []
    number = cells = 0

    def texts() -> Iterator[str]:
        """Yield the text of each line, and remember the current line number."""
        nonlocal number
        for number, line in lines:  # noqa: B007  (the loop below reads `number`)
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
