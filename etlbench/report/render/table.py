"""A table, independent of the format that it is written in."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import groupby, pairwise
from typing import NamedTuple


class Cell(NamedTuple):
    """One cell of a table: its text, its emphasis and its footnote marks."""

    text: str
    bold: bool = False
    #: The footnote marks. CSV leaves them out, so that numbers stay numbers.
    mark: str = ""
    #: The CSS class that colours the cell in the HTML report. The cell's text gives the same
    #: information.
    tone: str = ""
    underlined: bool = False


Row = list[Cell]
MISSING = Cell("-")


def cells(*texts: object) -> Row:
    """Return a table row with a plain cell for each value, converted to text."""
    return [Cell(str(text)) for text in texts]


@dataclass
class Table:
    """A table with its title, header, rows and notes, independent of the output format."""

    #: The name of the table's files, without the extension.
    name: str
    title: str
    header: list[str]
    #: The rows, in groups that are separated by horizontal lines.
    groups: list[list[Row]]
    #: The notes under the table. Only in the notes do `backticks` mark code.
    notes: list[str] = field(default_factory=list)
    #: Headings above the header, each with the number of columns that it spans.
    spans: list[tuple[str, int]] = field(default_factory=list)
    #: The number of leading columns that hold words. These columns are aligned left.
    text_columns: int = 1
    #: Words wrap at about this many characters.
    wrap_at: int = 32
    #: Whether all columns stay side by side, as in the paper, even if the table is too wide for the
    #: page.
    is_whole: bool = False
    #: Whether the table shows published numbers. The HTML report gives such a table another style.
    is_published: bool = False
    #: The table's number in the paper, such as "Table III".
    number: str = ""
    #: What the cells' colours mean. Only the HTML page has colours.
    colour_key: str = ""
    #: Maps a column heading that ends in footnote marks to those marks.
    header_marks: dict[str, str] = field(default_factory=dict)
    #: Maps a method's name to the LaTeX that the user gave for the name.
    latex_names: dict[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        """Drop the groups that have no rows."""
        self.groups = [group for group in self.groups if group]

    @property
    def heading(self) -> str:
        """The title, preceded by the table's number if there is one: "Table II. Data sets"."""
        return f"{self.number}. {self.title}" if self.number else self.title

    @property
    def rows(self) -> list[Row]:
        """The rows of all groups, as one list."""
        return [row for group in self.groups for row in group]

    @property
    def flat_header(self) -> list[str]:
        """One heading for each column, for formats that allow only one header row.

        A heading that spans several columns is put before the heading of each of those columns.
        """
        above = self._above or [""] * len(self.header)
        return [f"{top} {heading}".strip() for top, heading in zip(above, self.header, strict=True)]

    @property
    def alignments(self) -> list[str]:
        """The alignment of each column: "left" for words, and "right" for numbers."""
        return ["left" if i < self.text_columns else "right" for i in range(len(self.header))]

    @property
    def widths(self) -> list[int]:
        """The length in characters of each column's longest cell, including its marks."""
        return [
            max((len(row[i].text + row[i].mark) for row in self.rows), default=0)
            for i in range(len(self.header))
        ]

    def in_blocks(self, widths: Sequence[float], gap: float, room: float) -> list["Table"]:
        """Split a wide table by columns into the fewest tables that are at most `room` wide.

        `widths` has each column's width, and `gap` is the space between columns, in the unit of
        `room`. The parts have about equally many columns. Each part repeats the first one or two
        columns, which name the rows.
        """
        keys = list(range(min(self.text_columns, 2)))
        rest = range(len(keys), len(self.header))
        parts = [keys]
        for count in range(1, len(rest) + 1):
            edges = [-(-i * len(rest) // count) for i in range(count + 1)]
            parts = [[*keys, *rest[start:stop]] for start, stop in pairwise(edges)]
            if all(sum(widths[i] + gap for i in part) - gap <= room for part in parts):
                break
        return [self.with_columns(part) for part in parts]

    def for_page(self, gap: float, room: float) -> list["Table"]:
        """Split the table by columns into tables that fit the width of an HTML page.

        `room` is that width and `gap` is the space between columns, both in characters. Text may
        wrap within a cell. If `self.is_whole` is true, the table is returned in one piece.
        """
        return [self] if self.is_whole else self.in_blocks(self.wrapped_widths, gap, room)

    @property
    def wrapped_widths(self) -> list[int]:
        """The width of each column in characters, if headings and long texts wrap at spaces."""
        limits = [self.wrap_at if side == "left" else None for side in self.alignments]
        return [
            max(min(width, limit or width), *map(len, [*heading.split(), ""]))
            for heading, width, limit in zip(self.header, self.widths, limits, strict=True)
        ]

    @property
    def _above(self) -> list[str]:
        """For each column, the group heading that stands above the column's own heading.

        The list is empty if the table has no group headings.
        """
        return [text for text, width in self.spans for _ in range(width)]

    def with_columns(self, columns: list[int]) -> "Table":
        """Return a copy of the table that has only the columns with these indices."""
        above = [self._above[i] for i in columns] if self.spans else []
        return replace(
            self,
            header=[self.header[i] for i in columns],
            groups=[[[row[i] for i in columns] for row in group] for group in self.groups],
            spans=[(text, len(list(same))) for text, same in groupby(above)],
            text_columns=sum(i < self.text_columns for i in columns),
        )


@lru_cache(2**14)  # each cell is shown in several formats
def one_line(text: str) -> str:
    """Return the text with each line break or other unprintable character replaced by a space."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def code_spans(note: str) -> list[tuple[str, bool]]:
    """Split a table's note at its backticks, and return a pair (text, is_code) for each part."""
    return [(part, i % 2 == 1) for i, part in enumerate(re.split(r"`([^`]+)`", one_line(note)))]
