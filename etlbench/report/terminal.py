"""Tables as text for a terminal."""

import textwrap

from tabulate import SEPARATING_LINE, tabulate

from etlbench.report.table import Table, one_line


def as_text(table: Table) -> str:
    rows: list[list[str] | str] = []
    for group in table.groups:
        rows += [SEPARATING_LINE] if rows else []
        rows += [[one_line(cell.text + cell.mark) for cell in row] for row in group]
    body = tabulate(rows, table.flat_header, disable_numparse=True, colalign=table.alignments)
    notes = [textwrap.fill(one_line(note), 110, subsequent_indent="  ") for note in table.notes]
    return "\n".join([one_line(table.title), "", body, "", *notes]).rstrip() + "\n"
