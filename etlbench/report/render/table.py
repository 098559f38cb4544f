"""A table, independent of the format that it is written in."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import groupby, pairwise
from typing import NamedTuple


class Cell(NamedTuple):
    text: str
    bold: bool = False
    #: A footnote's sign. CSV leaves it out, so that numbers stay numbers.
    mark: str = ""
    #: What the page colours it as. Its text says the same.
    tone: str = ""
    underlined: bool = False


Row = list[Cell]
MISSING = Cell("-")


def cells(*texts: object) -> Row:
    return [Cell(str(text)) for text in texts]


@dataclass
class Table:
    #: The stem of its file.
    name: str
    title: str
    header: list[str]
    #: Rows, in groups that rules divide.
    groups: list[list[Row]]
    #: Here alone, `backticks` mark code.
    notes: list[str] = field(default_factory=list)
    #: Headings above the header, each with the number of columns that it spans.
    spans: list[tuple[str, int]] = field(default_factory=list)
    #: The leading columns that hold words, and align left.
    text_columns: int = 1
    #: Words wrap at about this many characters.
    wrap_at: int = 32
    #: Whether its columns stay side by side on a page, as the paper's do, however many they are.
    is_whole: bool = False
    #: Whether it holds the paper's figures, which the page sets apart from the measured ones.
    is_published: bool = False
    #: What the paper calls it, such as "Table III".
    number: str = ""
    #: What the cells' colours mean. Only the HTML page has colours.
    colour_key: str = ""
    #: The marks with which a heading ends, by the whole heading.
    header_marks: dict[str, str] = field(default_factory=dict)
    #: By a method's name, the LaTeX that its author gave for it.
    latex_names: dict[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.groups = [group for group in self.groups if group]

    @property
    def heading(self) -> str:
        return f"{self.number}. {self.title}" if self.number else self.title

    @property
    def rows(self) -> list[Row]:
        return [row for group in self.groups for row in group]

    @property
    def flat_header(self) -> list[str]:
        """For formats that have one header row."""
        above = self._above or [""] * len(self.header)
        return [f"{top} {heading}".strip() for top, heading in zip(above, self.header, strict=True)]

    @property
    def alignments(self) -> list[str]:
        return ["left" if i < self.text_columns else "right" for i in range(len(self.header))]

    @property
    def widths(self) -> list[int]:
        """Of each column's longest cell, in characters."""
        return [
            max((len(row[i].text + row[i].mark) for row in self.rows), default=0)
            for i in range(len(self.header))
        ]

    def in_blocks(self, widths: Sequence[float], gap: float, room: float) -> list["Table"]:
        """The fewest even parts that fit the room. Each repeats the columns that name the rows."""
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
        """Its blocks where words and headings can wrap. `room` is counted in characters."""
        return [self] if self.is_whole else self.in_blocks(self.wrapped_widths, gap, room)

    @property
    def wrapped_widths(self) -> list[int]:
        limits = [self.wrap_at if side == "left" else None for side in self.alignments]
        return [
            max(min(width, limit or width), *map(len, [*heading.split(), ""]))
            for heading, width, limit in zip(self.header, self.widths, limits, strict=True)
        ]

    @property
    def _above(self) -> list[str]:
        return [text for text, width in self.spans for _ in range(width)]

    def with_columns(self, columns: list[int]) -> "Table":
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
    return "".join(letter if letter.isprintable() else " " for letter in text)


def code_spans(note: str) -> list[tuple[str, bool]]:
    """Its parts, and whether each is code."""
    return [(part, i % 2 == 1) for i, part in enumerate(re.split(r"`([^`]+)`", one_line(note)))]
