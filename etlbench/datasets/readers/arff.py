"""Weka's ARFF files. SciPy's reader takes no strings, and so no ids, nor sparse rows or accents."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from etlbench.datasets.readers.cells import to_number
from etlbench.datasets.readers.data_frame import grid_of_frame
from etlbench.datasets.readers.grid import Grid
from etlbench.datasets.readers.limits import Budget
from etlbench.errors import InputError
from etlbench.files.text import most_lines, read_lines

_QUOTED = r"'(?:[^'\\]|\\.)*'" + r'|"(?:[^"\\]|\\.)*"'
_ATTRIBUTE = re.compile(rf"(?i)@attribute\s+({_QUOTED}|[^\s{{]+)\s*(\{{.*\}}|\w+)")
#: A value, or in a sparse row an index. The rest of a line after % is a comment.
_TOKEN = re.compile(rf"{_QUOTED}|%.*|[^\s,{{}}%]+")
_NUMERIC = ("numeric", "real", "integer")


def read_arff(path: Path, name: str, notes: list[str]) -> Grid:
    """A last attribute that is nominal is the class, as in Weka."""
    count, lines = most_lines(path), enumerate(map(str.strip, read_lines(path, notes)), 1)
    titles, kinds = [], []
    for number, line in lines:
        if line.lower().startswith("@data"):
            break
        if found := _ATTRIBUTE.match(line):
            if found[2].lower() == "relational":
                raise InputError(f"line {number}: a relational attribute is no column. Flatten it.")
            titles.append(_unquoted(found[1]))
            kinds.append(found[2])
    Budget().add_array("the table", (count, len(titles)))
    # What a sparse row leaves out is 0, or a nominal attribute's first value.
    zeros = [_tokens(kind)[0] if kind[0] == "{" else "0" for kind in kinds]
    rows = {number: _row(number, line, zeros) for number, line in lines if line[:1] not in "%"}
    if not (rows and titles):
        raise InputError("it has no attributes, or no rows below @data. Export it again.")
    columns = zip(zip(*rows.values(), strict=True), kinds, strict=True)
    table = pd.DataFrame({c: _column(*pair, [*rows]) for c, pair in enumerate(columns)})
    labels = titles[-1] if kinds[-1][0] == "{" else ""
    return grid_of_frame(name, table.set_axis(titles, axis=1), labels)


def _row(number: int, line: str, zeros: list[str]) -> list[str]:
    # An instance's weight may follow in braces.
    cells = _tokens(re.sub(r",\s*\{[\d.]+\}$", "", line))
    if line[0] == "{":
        given = dict(zip(cells[::2], cells[1::2], strict=False))
        row = [given.pop(str(c), zero) for c, zero in enumerate(zeros)]
        cells = [] if given or len(cells) % 2 else row
    if len(cells) != len(zeros):
        raise InputError(f"line {number} does not fit the {len(zeros)} attributes. Correct it.")
    return cells


def _column(cells: tuple[str, ...], kind: str, lines: list[int]) -> object:
    if kind.lower() not in _NUMERIC:
        words = [None if cell == "?" else cell for cell in cells]
        return pd.Categorical(words) if kind[0] == "{" else words
    numbers = {cell: to_number(cell, ".") for cell in set(cells)}
    for line, cell in zip(lines, cells, strict=True) if None in numbers.values() else ():
        if numbers[cell] is None:
            raise InputError(f"line {line}: '{cell}' is not a number. Correct it.")
    return np.array([numbers[cell] for cell in cells])


def _tokens(text: str) -> list[str]:
    return [_unquoted(token) for token in _TOKEN.findall(text) if token[0] != "%"]


def _unquoted(token: str) -> str:
    return re.sub(r"\\(.)", r"\1", token[1:-1]) if token[0] in "'\"" else token
