"""The cells of a CSV file or of a workbook's sheet, before headers and ids are detected."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from etlbench.datasets.readers.cells import decimal_marks, is_text, spell, to_number
from etlbench.datasets.spec import config_lines
from etlbench.errors import InputError
from etlbench.numerics.linalg.arrays import Array
from etlbench.runtime.threads import blocks

#: A file's lines, each with its number.
Lines = Iterator[tuple[int, str]]

#: A table with more columns of distinct whole numbers than this holds counts, and not ids.
MOST_ID_COLUMNS = 3


class Row(NamedTuple):
    """One row of a table as text, with its line number in the file."""

    line: int
    #: The cells, without surrounding spaces and without the empty cells at the end of the row.
    cells: list[str]
    #: The number of cells, including the empty cells at the end of the row.
    length: int

    @classmethod
    def of(cls, line: int, cells: Iterable[str]) -> "Row":
        """Build a row from raw cells, by trimming spaces and dropping empty cells at the end.

        `line` is the row's line number in the file.
        """
        trimmed = [cell.strip() for cell in cells]
        length = len(trimmed)
        while trimmed and not trimmed[-1]:
            trimmed.pop()
        return cls(line, trimmed, length)


class Vocabulary(dict[str, int]):
    """A mapping that gives each distinct text an integer code. The empty text has code 0."""

    def __init__(self) -> None:
        super().__init__({"": 0})

    def codes(self, cells: Iterable[str]) -> list[int]:
        """Return an integer for each cell's text. Equal texts always get the same integer."""
        return [self.setdefault(cell, len(self)) for cell in cells]


class StatedLayout(NamedTuple):
    """What a format such as Parquet or ARFF declares about its table.

    Such a table has a fixed layout: a header, and then a row for each sample with the id first.
    """

    #: The headings of the columns that hold categories, even if the categories look like numbers.
    categorical: frozenset[str]
    #: The heading of the label column, or "" if the format declares none.
    labels: str = ""
    #: Whether the format has its own sign for a missing value. If so, "unknown" and "NA" are
    #: ordinary values.
    marks_gaps: bool = False
    #: Further columns of numbers, which are mostly zeros, and their headings.
    sparse_columns: tuple[sparse.csr_array, list[str]] | None = None


@dataclass(frozen=True, eq=False)
class CellGrid:
    """All cells of one table, including any title and header.

    The text of the cell in row r and column c is `words[codes[r, c]]`. In a large file, most cells
    are parsed directly into `numbers[r, c]`, and have the code 0.
    """

    #: The name of the file, or FILE:SHEET for a sheet of a workbook.
    name: str
    #: The first rows as text. For a small file, these are all the rows.
    head: list[Row]
    words: list[str]
    codes: Array
    numbers: Array
    #: The number in the file of each row (`lines`) and each column (`places`), counted from 1.
    lines: Array
    places: Array
    #: The decimal mark, or None if the mark is still to be detected.
    decimal: str | None = None
    is_transposed: bool = False
    #: What the format declares about the table, or None if the layout must be detected.
    stated: StatedLayout | None = None
    #: The numbers that the user says stand for a missing value.
    missing_codes: tuple[float, ...] = ()

    @classmethod
    def of(
        cls, name: str, rows: list[Row], more: int = 0, width: int = 0
    ) -> tuple["CellGrid", Vocabulary]:
        """Return a grid (a table of raw cells) with these rows of text, and the grid's vocabulary.

        The vocabulary maps each distinct text to the integer that the grid stores for it. The grid
        has at least `width` columns, and `more` extra rows for the caller to fill.
        """
        shape = (len(rows) + more, max(width, *(len(row.cells) for row in rows)))
        codes, vocabulary = np.zeros(shape, np.int32), Vocabulary()
        for row, row_codes in zip(rows, codes, strict=False):
            row_codes[: len(row.cells)] = vocabulary.codes(row.cells)
        lines, places = np.array([row.line for row in rows]), np.arange(1, shape[1] + 1)
        numbers = np.broadcast_to(np.nan, shape)
        return cls(name, rows, [*vocabulary], codes, numbers, lines, places), vocabulary

    @property
    def shape(self) -> tuple[int, ...]:
        """The numbers of rows and columns, including any title and header."""
        return self.codes.shape

    @property
    def marks_gaps(self) -> bool:
        """Whether the file format marks missing values itself, so that "NA" is ordinary text."""
        return bool(self.stated and self.stated.marks_gaps)

    @property
    def T(self) -> "CellGrid":
        """The transposed table. Its `head`, the copy of the first rows as text, is left empty."""
        swapped = replace(self, codes=self.codes.T, numbers=self.numbers.T, head=[])
        return replace(
            swapped, lines=self.places, places=self.lines, is_transposed=not self.is_transposed
        )

    def row(self, r: int) -> list[str]:
        """Return the cells of row `r` as strings."""
        pairs = zip(self.codes[r].tolist(), self.numbers[r], strict=True)
        return [self.words[code] if code else spell(number) for code, number in pairs]

    def column(self, c: int, rows: slice) -> list[str]:
        """Return the cells of column `c` in the given rows, as strings."""
        pairs = zip(self.codes[rows, c].tolist(), self.numbers[rows, c], strict=True)
        return [self.words[code] if code else spell(number) for code, number in pairs]

    def at(self, r: int, c: int) -> str:
        """Return the file name, position and text of a cell, as the start of an error message."""
        line, column = (self.lines[r], self.places[c])[:: -1 if self.is_transposed else 1]
        where = f"line {line}, column {column}"
        if self.stated and not self.is_transposed:
            where = f"row {line}, column {self.words[self.codes[0, c]]}"
        return f"{self.name}, {where}: '{self.words[self.codes[r, c]]}'"

    @cached_property
    def _worded(self) -> tuple[Array, ...]:
        """The row indices and the column indices of the cells that are stored as strings."""
        as_stored = self.codes.T if self.is_transposed else self.codes
        indices = np.divmod(
            np.flatnonzero(as_stored != 0), as_stored.shape[1]
        )  # np.nonzero is slow
        return indices[::-1] if self.is_transposed else indices

    def _words_in(self, rows: slice) -> tuple[Array, Array]:
        """Return the row indices and the column indices of the cells that are stored as strings.

        Only the rows from `rows.start` to the end of the table are included.
        """
        r, c = self._worded
        return r[r >= rows.start], c[r >= rows.start]

    def count_texts(self, rows: slice) -> Array:
        """Return for each column how many cells hold text, and not numbers or missing values.

        The slice `rows` must run to the last row.
        """
        r, c = self._words_in(rows)
        used, inverse = np.unique(self.codes[r, c], return_inverse=True)
        texts = np.array([is_text(self.words[code]) for code in used.tolist()], bool)
        return np.bincount(c[texts[inverse]], minlength=self.shape[1])

    def values(self, rows: slice, columns: Sequence[int]) -> Array:
        """Return the cells in the given rows and columns as floats, with NaN for missing values.

        The slice `rows` must run to the last row, and `columns` must be in ascending order. Raise
        InputError if a cell is not a number, or if the decimal mark is ambiguous.
        """
        chosen = self.numbers[rows, as_index(columns)]
        values = np.empty(chosen.shape)
        for some in blocks(len(columns), 256):  # small blocks keep a transposition in the CPU cache
            values[:, some] = chosen[:, some]
        is_wanted = np.isin(np.arange(self.shape[1]), columns)
        r, c = self._words_in(rows)
        r, c = r[is_wanted[c]], c[is_wanted[c]]
        used, inverse = np.unique(self.codes[r, c], return_inverse=True)
        cells = [self.words[code] for code in used]

        def first(is_chosen: list[bool]) -> str:
            """Return the position and text of the first offending cell, for an error message.

            `is_chosen` says for each distinct text among the cells whether that text is at fault.
            """
            found = np.array(is_chosen)[inverse].argmax()
            return self.at(r[found], c[found])

        marks = [self.decimal] if self.decimal else decimal_marks(cells)
        parsed = [to_number(cell, marks[0]) for cell in cells]
        if None in parsed:
            location = first([number is None for number in parsed])
            raise InputError(f"{location} is not a number. Correct it, or remove the column.")
        if len(marks) > 1:
            raise InputError(
                f"{first([',' in cell for cell in cells])} may have a decimal comma or a thousands "
                "separator. Say which mark is the decimal one:" + config_lines(decimal='","')
            )
        values[r - rows.start, (np.cumsum(is_wanted) - 1)[c]] = np.array(parsed, float)[inverse]
        return values


def as_index(rising: Sequence[int] | Array) -> slice | Sequence[int] | Array:
    """Return ascending indices as a slice if they are consecutive, and otherwise unchanged.

    Indexing an array with a slice makes no copy.
    """
    is_run = len(rising) and rising[-1] - rising[0] < len(rising)
    return slice(rising[0], rising[-1] + 1) if is_run else rising


def is_empty(line: str, delimiter: str) -> bool:
    """Return whether the line holds only delimiters, white space and quotation marks."""
    return not line.lstrip(f'{delimiter} \t\n"')


def too_long(name: str, line: int, length: int, width: int) -> InputError:
    """Return the error for a row that has `length` cells where the other rows have `width`."""
    return InputError(
        f"{name}, line {line}: {length} cells, where other rows have {width}. "
        "Every row needs a value in every column."
    )
