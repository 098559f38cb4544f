"""Reading Excel and OpenDocument workbooks. Formulas give their stored values, and are not run."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any
from zipfile import BadZipFile, ZipFile, is_zipfile

from etlbench.datasets.readers.cell_grid import CellGrid, Row
from etlbench.datasets.readers.cells import spell
from etlbench.errors import InputError
from etlbench.files.text import MAX_CHARACTERS

MAX_CELLS = 50_000_000


def is_workbook(path: Path, start: bytes) -> bool:
    """Return whether the file, whose first bytes are `start`, is an Excel or OpenDocument file."""
    if start.startswith(b"PK") and is_zipfile(path):
        with suppress(BadZipFile), ZipFile(path) as archive:
            return bool(
                {"xl/workbook.xml", "xl/workbook.bin", "content.xml"} & {*archive.namelist()}
            )
    return start.startswith(b"\xd0\xcf\x11\xe0")


def read_workbook(path: Path, name: str, decimal: str | None, notes: list[str]) -> list[CellGrid]:
    """Read a workbook, and return a grid for each visible sheet that is not empty.

    Each grid is called NAME:SHEET. `decimal` is the decimal mark, or None to detect the mark.
    """
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    if is_zipfile(path):
        with ZipFile(path) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_CHARACTERS:
                raise InputError("it unpacks to over 2 GiB. Save each sheet as a CSV file.")
    grids = []
    with path.open("rb") as file, CalamineWorkbook.from_filelike(file) as workbook:
        for sheet in workbook.sheets_metadata:
            if sheet.visible != SheetVisibleEnum.Visible:
                notes.append(f"{name}: the hidden sheet {sheet.name} was left out.")
            elif sheet.typ == SheetTypeEnum.WorkSheet:
                found = _sheet(workbook, sheet.name)
                if rows := _rows(found, decimal):
                    grid = CellGrid.of(f"{name}:{sheet.name}", rows)[0]
                    places = grid.places + found.start[1]
                    grids.append(replace(grid, decimal=decimal, places=places))
    if not grids:
        raise InputError("all its sheets are empty. Put a table on a sheet for each view.")
    return grids


def _sheet(workbook: Any, name: str) -> Any:
    """Load the sheet called `name`, or raise InputError if the sheet spans too many cells."""
    try:
        sheet = workbook.get_sheet_by_name(name)
        if sheet.height * sheet.width <= MAX_CELLS:
            return sheet
    except Exception as error:
        if "limit exceeded" not in str(error):
            raise
    raise InputError(
        f"the sheet {name} spans over {MAX_CELLS:,} cells. Delete any stray cell far from its "
        "table (Ctrl+End finds it), or save the table as CSV."
    )


def _rows(sheet: Any, decimal: str | None) -> list[Row]:
    """Return the sheet's rows that are not empty, as text.

    The value of a merged cell is copied to every cell of its range, unless the value is a title.
    """
    cells, (top, left) = sheet.to_python(), sheet.start or (0, 0)
    for (first, start), (last, end) in sheet.merged_cell_ranges or []:
        if not (0 <= first - top < len(cells) and 0 <= start - left < sheet.width):
            continue  # the merged cell is empty
        value = cells[first - top][start - left]
        is_title = isinstance(value, str) and sum(x != "" for x in cells[first - top]) == 1
        width = 1 if is_title else min(end + 1, left + sheet.width) - start
        for row in cells[first - top : (first if is_title and end > start else last) + 1 - top]:
            row[start - left : start - left + width] = [value] * width
    rows = (
        Row.of(n, (_text(cell, decimal) for cell in row))
        for n, row in enumerate(cells, top + 1)
        if row.count("") < len(row)
    )
    return [row for row in rows if row.cells]


def _text(value: Any, decimal: str | None) -> str:
    """Return a cell's value as text, writing numbers with the given decimal mark."""
    return spell(value).replace(".", decimal or ".") if isinstance(value, float) else str(value)
