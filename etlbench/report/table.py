"""A table, independent of the format that it is written in."""

from dataclasses import dataclass, field
from typing import NamedTuple


class Cell(NamedTuple):
    text: str
    bold: bool = False
    #: A footnote's sign. CSV leaves it out, so that numbers stay numbers.
    mark: str = ""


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
    notes: list[str] = field(default_factory=list)
    #: Headings above the header, each with the number of columns that it spans.
    spans: list[tuple[str, int]] = field(default_factory=list)
    #: The leading columns that hold words, and align left.
    text_columns: int = 1

    def __post_init__(self) -> None:
        self.groups = [group for group in self.groups if group]

    @property
    def rows(self) -> list[Row]:
        return [row for group in self.groups for row in group]

    @property
    def flat_header(self) -> list[str]:
        """For formats that have one header row."""
        above = [text for text, width in self.spans for _ in range(width)] or [""] * len(
            self.header
        )
        return [f"{top} {own}".strip() for top, own in zip(above, self.header, strict=True)]

    @property
    def alignments(self) -> list[str]:
        return ["left" if i < self.text_columns else "right" for i in range(len(self.header))]


def one_line(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text)
