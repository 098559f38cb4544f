"""Excel and OpenDocument workbooks. Formulas give their stored values, and nothing is run."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any
from zipfile import BadZipFile, ZipFile, is_zipfile

from etlbench.datasets.readers.cells import spell
from etlbench.datasets.readers.grid import Grid, Row
from etlbench.errors import InputError
from etlbench.files.text import MAX_CHARACTERS


def is_workbook(path: Path, start: bytes) -> bool:
    if start.startswith(b"PK") and is_zipfile(path):
        with suppress(BadZipFile), ZipFile(path) as archive:
            return bool(
                {"xl/workbook.xml", "xl/workbook.bin", "content.xml"} & {*archive.namelist()}
            )
    return start.startswith(b"\xd0\xcf\x11\xe0")


def read_workbook(path: Path, name: str, decimal: str | None, notes: list[str]) -> list[Grid]:
    """A grid for each visible sheet that is not empty."""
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
                found = workbook.get_sheet_by_name(sheet.name)
                first = found.start[0] + 1 if found.start else 1
                rows = [
                    Row.of(n, (_text(cell, decimal) for cell in row))
                    for n, row in enumerate(found.to_python(), first)
                ]
                if rows := [row for row in rows if row.cells]:
                    grids.append(replace(Grid.of(f"{name}:{sheet.name}", rows)[0], decimal=decimal))
    if not grids:
        raise InputError("all its sheets are empty. Put a table on a sheet for each view.")
    return grids


def _text(value: Any, decimal: str | None) -> str:
    return spell(value).replace(".", decimal or ".") if isinstance(value, float) else str(value)
