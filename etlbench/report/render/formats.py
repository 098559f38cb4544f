"""Writing tables as Markdown and CSV, escaped so that no name is read as markup or a formula."""

import csv
import io
import re
from collections.abc import Sequence

from tabulate import tabulate

from etlbench.report.render.table import Cell, Table, code_spans, one_line


def _markdown(text: str) -> str:
    """Return text on one line, with the special characters of Markdown and HTML escaped."""
    text = one_line(text).replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    return re.sub(r"[\\`*\[\]|~$#]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", text)


def _markdown_note(note: str) -> str:
    """Return a table's note as escaped Markdown, keeping the parts in backticks as code."""
    # Some renderers read "<" as HTML even inside backticks, so such code is escaped as text.
    return "".join(
        f"`{part}`" if is_code and "<" not in part else _markdown(part)
        for part, is_code in code_spans(note)
    )


def as_markdown(table: Table) -> str:
    """Return a table as Markdown, with its heading above and its notes as a list below."""

    def show(cell: Cell) -> str:
        """Return a cell as Markdown, with its emphasis and its footnote marks."""
        text = _markdown(cell.text)
        if cell.underlined:
            text = f"<ins>{text}</ins>"  # GitHub removes <u>
        return (f"**{text}**" if cell.bold else text) + _markdown(cell.mark)

    rows = [[show(cell) for cell in row] for row in table.rows]
    header = list(map(_markdown, table.header))
    # Markdown has one header row, so the second goes into the body
    if table.spans:
        rows.insert(0, [f"*{text}*" for text in header])
        header = [part for text, n in table.spans for part in [_markdown(text), *[""] * (n - 1)]]
    body = tabulate(rows, header, "pipe", disable_numparse=True, colalign=table.alignments)
    notes = "".join(f"- {_markdown_note(note)}\n" for note in table.notes)
    return f"## {_markdown(table.heading)}\n\n{body}\n\n{notes}".rstrip() + "\n"


def markdown_list(title: str, lines: Sequence[str]) -> str:
    """Return a Markdown heading followed by a bullet list of the lines."""
    return f"## {_markdown(title)}\n\n" + "".join(f"- {_markdown(line)}\n" for line in lines)


def markdown_figure(name: str, caption: str) -> str:
    """Return the Markdown that shows the image figures/NAME.png with its caption below."""
    return f"![{_markdown(caption)}](figures/{name}.png)\n\n{_markdown(caption)}\n"


def csv_text(rows: Sequence[Sequence[object]]) -> str:
    """Return rows of values as the text of a CSV file that a spreadsheet can open safely.

    Text that looks like a formula gets a leading apostrophe. The result starts with a byte order
    mark if it has any character outside ASCII.
    """

    def plain(value: object) -> object:
        """Put an apostrophe before text that a spreadsheet would run as a formula."""
        is_formula = isinstance(value, str) and re.match(r"\s*([=@]|[-+](?![\d.]*$))", value)
        return f"'{value}" if is_formula else value

    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerows([map(plain, row) for row in rows])
    # Without a byte order mark, Excel reads ± and accents in the wrong encoding.
    text = out.getvalue()
    return text if text.isascii() else f"\ufeff{text}"


def as_csv(table: Table) -> str:
    """Return a table's header and cells as CSV text, without footnote marks or notes."""
    return csv_text([table.flat_header, *([cell.text for cell in row] for row in table.rows)])
