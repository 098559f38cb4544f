"""Writing tables as plain text that fits the terminal's width."""

import os
import shutil
import sys
import textwrap
from dataclasses import replace

import click
from tabulate import SEPARATING_LINE, tabulate

from etlbench.report.render.table import Cell, Table, one_line

#: Notes wrap at this many characters, even in a wider terminal.
LONGEST_LINE = 110
#: tabulate puts this many spaces between columns, and adds as many to the width of a heading.
GAP = 2
UNLIMITED = 10**6


def terminal_width() -> int:
    """Return the number of characters that fit in a line of the standard output.

    A file or a pipe gives `UNLIMITED`, unless the environment variable COLUMNS sets a limit.
    """
    is_limited = sys.stdout.isatty() or os.environ.get("COLUMNS", "").isdecimal()
    return shutil.get_terminal_size().columns if is_limited else UNLIMITED


def wrapped(text: str, width: int = LONGEST_LINE, indent: str = "  ") -> str:
    """Wrap text to `width` characters, or to the terminal's width if that is smaller.

    Lines break only at spaces, so that numbers, options and paths stay whole. Every line after the
    first starts with `indent`.
    """
    return textwrap.fill(
        one_line(text),
        min(width, terminal_width()),
        subsequent_indent=indent,
        break_long_words=False,
        break_on_hyphens=False,
    )


def as_text(table: Table) -> str:
    """Return a table as plain text for the terminal, with its title and its notes.

    If the table is too wide, its words are wrapped. If it is still too wide, the remaining columns
    continue in further blocks below.
    """
    room = terminal_width()
    limits = [None, room // 3, room // 4, room // 7]
    layouts = [(table.in_blocks(_widths(table, n, room), GAP, room), n) for n in limits]
    blocks, limit = min(
        layouts, key=lambda pair: (_overflows(pair[0], pair[1], room), len(pair[0]))
    )
    bodies = [_body(block, _widths(block, limit, room)) for block in blocks]
    notes = "\n".join(map(wrapped, table.notes))
    return "\n\n".join([wrapped(table.title, UNLIMITED), *bodies, notes]).rstrip() + "\n"


def with_visible_bold(table: Table) -> Table:
    """Return the table with bold cells written as **text**, if the output is not a terminal.

    A terminal can show real bold text, so there the table is returned unchanged.
    """

    def starred(cell: Cell) -> Cell:
        """Return the cell with its text written as **text** if the cell is bold."""
        return cell._replace(text=f"**{cell.text}**") if cell.bold else cell

    groups = [[list(map(starred, row)) for row in group] for group in table.groups]
    return table if sys.stdout.isatty() else replace(table, groups=groups)


def _widths(table: Table, limit: int | None, room: int) -> list[int]:
    """Return the width of each column in characters, for a terminal that is `room` wide.

    With a `limit`, columns of words wrap at about that width, and headings may wrap at every space.
    None means that nothing wraps.
    """

    def longest_word(text: str) -> int:
        """Return the length of the longest word, but at most a third of the terminal's width."""
        return min(max(map(len, text.split()), default=1), room // 3)

    widths = []
    for i, (heading, width) in enumerate(zip(table.flat_header, table.widths, strict=True)):
        if limit and i < table.text_columns:
            words = " ".join(row[i].text + row[i].mark for row in table.rows)
            width = min(width, max(limit, longest_word(words)))
        widths.append(max(width, GAP + (longest_word(heading) if limit else len(heading) or 1)))
    return widths


def _overflows(blocks: list[Table], limit: int | None, room: int) -> bool:
    """Return whether any of the tables in `blocks` is wider than `room` characters.

    Text columns wrap at about `limit` characters, or not at all if `limit` is None.
    """
    return any(sum(w + GAP for w in _widths(b, limit, room)) - GAP > room for b in blocks)


def _body(table: Table, widths: list[int]) -> str:
    """Return a table's header and rows as text, with each column wrapped to its width."""

    def show(text: str, width: int) -> str:
        """Return the text wrapped to lines of at most `width` characters."""
        return textwrap.fill(one_line(text), width) if len(text) > width else one_line(text)

    def styled(cell: Cell, width: int) -> str:
        """Return a cell's text and footnote marks, wrapped to `width` and bold where needed."""
        text = show(cell.text + cell.mark, width)
        return click.style(text, bold=True) if cell.bold and sys.stdout.isatty() else text

    rows: list[list[str] | str] = []
    for group in table.groups:
        rows += [SEPARATING_LINE] if rows else []
        rows += [list(map(styled, row, widths)) for row in group]
    header = list(map(show, table.flat_header, (width - GAP for width in widths)))
    return tabulate(rows, header, disable_numparse=True, colalign=table.alignments)
