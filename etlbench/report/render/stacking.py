"""Combining several tables into one table.

An experiment then keeps one file and one LaTeX label when data sets are added to it.
"""

from collections.abc import Mapping, Sequence

from etlbench.report.render.table import MISSING, Cell, Row, Table


def stacked(
    name: str,
    title: str,
    headings: Sequence[str],
    tables: Mapping[tuple[str, ...], Table],
    *,
    names_every_row: bool = False,
) -> Table:
    """Return one table that has the rows of the given tables, one group below the other.

    The keys of `tables` fill new first columns, which have the given `headings`. A key appears in
    the first row of its group, or in every row if `names_every_row` is true. If a table lacks a
    column that others have, its rows get a dash there.
    """
    words = [text for table in tables.values() for text in table.header[: table.text_columns]]
    numbers = [text for table in tables.values() for text in table.header[table.text_columns :]]
    words, numbers = list(dict.fromkeys(words)), list(dict.fromkeys(numbers))
    groups = []
    for key, table in tables.items():
        group: list[Row] = []
        for row in table.rows:
            by_heading = dict(zip(table.header, row, strict=True))
            names = [Cell(text if names_every_row or not group else "") for text in key]
            group.append([*names, *(by_heading.get(text, MISSING) for text in words + numbers)])
        groups.append(group)
    header = [*headings, *words, *numbers]
    return Table(
        name, title, header, groups, _notes(tables), text_columns=len(header) - len(numbers)
    )


def _notes(tables: Mapping[tuple[str, ...], Table]) -> list[str]:
    """Return the notes of all the tables, without repeats.

    Each key of `tables` names its table, such as by its data set. A note that only some tables have
    is prefixed with their names, as in "COIL-20: ...".
    """
    tables_by_note: dict[str, list[str]] = {}
    for key, table in tables.items():
        for note in table.notes:
            tables_by_note.setdefault(note, []).append(", ".join(key))
    notes = []
    for note, where in tables_by_note.items():
        if len(where) == len(tables):
            notes.append(note)
        elif note[1:2] == " " and not note[0].isalpha():  # the note explains a footnote mark
            notes.append(f"{note[0]} {'; '.join(where)}: {note[2:]}")
        else:
            notes.append(f"{'; '.join(where)}: {note}")
    return notes
