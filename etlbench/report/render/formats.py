"""Tables as Markdown and CSV. Names stay plain text in each."""

import csv
import io
import re
from collections.abc import Sequence

from tabulate import tabulate

from etlbench.report.render.table import Cell, Table, code_spans, one_line


def _markdown(text: str) -> str:
    text = one_line(text).replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    return re.sub(r"[\\`*\[\]|~$#]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", text)


def _markdown_note(note: str) -> str:
    # Not every renderer keeps what is in backticks from being read as HTML.
    return "".join(
        f"`{part}`" if is_code and "<" not in part else _markdown(part)
        for part, is_code in code_spans(note)
    )


def as_markdown(table: Table) -> str:
    def show(cell: Cell) -> str:
        text = _markdown(cell.text)
        if cell.underlined:
            text = f"<ins>{text}</ins>"  # GitHub removes <u>
        return (f"**{text}**" if cell.bold else text) + _markdown(cell.mark)

    rows = [[show(cell) for cell in row] for row in table.rows]
    header = list(map(_markdown, table.header))
    if table.spans:  # Markdown has one header row, so the lower one opens the body
        rows.insert(0, [f"*{text}*" for text in header])
        header = [part for text, n in table.spans for part in [_markdown(text), *[""] * (n - 1)]]
    body = tabulate(rows, header, "pipe", disable_numparse=True, colalign=table.alignments)
    notes = "".join(f"- {_markdown_note(note)}\n" for note in table.notes)
    return f"## {_markdown(table.heading)}\n\n{body}\n\n{notes}".rstrip() + "\n"


def markdown_list(title: str, lines: Sequence[str]) -> str:
    return f"## {_markdown(title)}\n\n" + "".join(f"- {_markdown(line)}\n" for line in lines)


def markdown_figure(name: str, caption: str) -> str:
    """For a file that lies beside the folder `figures`."""
    return f"![{_markdown(caption)}](figures/{name}.png)\n\n{_markdown(caption)}\n"


def csv_text(rows: Sequence[Sequence[object]]) -> str:
    def plain(value: object) -> object:
        """A spreadsheet would run text that starts like a formula."""
        is_formula = isinstance(value, str) and re.match(r"\s*([=@]|[-+](?![\d.]*$))", value)
        return f"'{value}" if is_formula else value

    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerows([map(plain, row) for row in rows])
    # Without the mark, Excel reads ± and accents in the computer's old code page.
    text = out.getvalue()
    return text if text.isascii() else f"\ufeff{text}"


def as_csv(table: Table) -> str:
    return csv_text([table.flat_header, *([cell.text for cell in row] for row in table.rows)])
