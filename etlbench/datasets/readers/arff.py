"""Reading Weka's ARFF files.

SciPy's reader is not used, because it cannot read strings (and so ids), sparse rows or accents.
"""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import sparse

from etlbench.datasets.detection.labels import has_label_name
from etlbench.datasets.detection.names import is_id_heading
from etlbench.datasets.readers.cell_grid import CellGrid
from etlbench.datasets.readers.cells import to_number
from etlbench.datasets.readers.data_frame import grid_of_frame
from etlbench.datasets.readers.limits import SizeLimit
from etlbench.errors import InputError
from etlbench.files.text import most_lines, read_lines

_QUOTED = r"'(?:[^'\\]|\\.)*'" + r'|"(?:[^"\\]|\\.)*"'
_ATTRIBUTE = re.compile(rf"(?i)@attribute\s+({_QUOTED}|[^\s{{]+)\s*(\{{.*\}}|\w+)")
#: A value, or in a sparse row an index. The rest of a line after % is a comment.
_TOKEN = re.compile(rf"{_QUOTED}|%.*|[^\s,{{}}%]+")
_NUMERIC = ("numeric", "real", "integer")
#: A file of sparse rows is kept sparse if it has more attributes than this.
WIDE = 100
#: One row of data. A dense row lists the value of every attribute. A sparse row maps the index of
#: an attribute to its value.
_Row = list[str] | dict[int, str]


def read_arff(path: Path, name: str, notes: list[str]) -> CellGrid:
    """Read an ARFF file (Weka's format) as a table with a column for each attribute.

    If the last attribute is nominal (it lists its categories), it holds the labels, as in Weka.
    """
    most_lines(path)  # raises InputError if the file is too large
    lines = enumerate(map(str.strip, read_lines(path, notes)), 1)
    titles, kinds = [], []
    for number, line in lines:
        if line.lower().startswith("@data"):
            break
        if found := _ATTRIBUTE.match(line):
            if found[2].lower() == "relational":
                raise InputError(
                    f"line {number}: a relational attribute cannot be a column. Flatten it."
                )
            titles.append(_unquoted(found[1]))
            kinds.append(found[2])
    rows = {
        number: _row(number, line, len(titles)) for number, line in lines if line[:1] not in "%"
    }
    if not (rows and titles):
        raise InputError("it has no attributes, or no rows below @data. Export it again.")
    numeric = _sparse_attributes(titles, kinds, rows)
    for c in numeric:
        kinds[c] = "numeric"
    kept_sparse = numeric[2:]  # two stay in the grid, or it would seem to hold only labels
    tabled = sorted(set(range(len(titles))) - set(kept_sparse))
    SizeLimit().add_array("the table", (len(rows), len(tabled)))
    table = pd.DataFrame({c: _column(c, kinds[c], rows) for c in tabled})
    grid = grid_of_frame(name, table.set_axis([titles[c] for c in tabled], axis=1))
    assert grid.stated
    stated = grid.stated._replace(labels=titles[-1] if kinds[-1][0] == "{" else "", marks_gaps=True)
    if kept_sparse:
        matrix, headings = _sparse_matrix(kept_sparse, rows), [titles[c] for c in kept_sparse]
        stated = stated._replace(sparse_columns=(matrix, headings))
    return replace(grid, stated=stated)


def _row(number: int, line: str, width: int) -> _Row:
    """Parse one line of data from an ARFF file that has `width` attributes (columns).

    Return a list of cells, or a dict from column index to cell if the line is sparse. `number` is
    the line number for error messages.
    """
    # An instance's weight may follow in braces.
    cells = _tokens(re.sub(r",\s*\{[\d.]+\}$", "", line))
    if line[0] != "{" and len(cells) == width:
        return cells
    indices = cells[::2]
    is_sparse = line[0] == "{" and len(cells) % 2 == 0
    if is_sparse and all(index.isdecimal() and int(index) < width for index in indices):
        return dict(zip(map(int, indices), cells[1::2], strict=True))
    raise InputError(f"line {number} does not fit the {width} attributes. Correct it.")


def _sparse_attributes(titles: list[str], kinds: list[str], rows: dict[int, _Row]) -> list[int]:
    """Return the indices of the ARFF attributes (columns) to store in a sparse matrix.

    `titles` and `kinds` are the attributes' names and declared types. The numeric and {0,1}
    attributes are chosen, except for ids and labels. The list is empty unless the file has many
    attributes and its rows leave out at least half of the values.
    """
    if len(titles) <= WIDE or 2 * sum(map(len, rows.values())) > len(rows) * len(titles):
        return []
    return [
        c
        for c, (title, kind) in enumerate(zip(titles, kinds, strict=True))
        if kind.lower() in _NUMERIC or (_tokens(kind) == ["0", "1"] and c < len(titles) - 1)
        if not (is_id_heading(title) or has_label_name(title, exactly=True))
    ]


def _sparse_matrix(attributes: list[int], rows: dict[int, _Row]) -> sparse.csr_array:
    """Return the values of the given attributes as a sparse matrix of rows × attributes."""
    matrix_columns = {c: index for index, c in enumerate(attributes)}
    values, columns, ends = [], [], [0]
    for line, row in rows.items():
        for c, cell in row.items() if isinstance(row, dict) else enumerate(row):
            if c in matrix_columns:
                values.append(_number(cell, line))
                columns.append(matrix_columns[c])
        ends.append(len(values))
    return sparse.csr_array((values, columns, ends), (len(rows), len(attributes)))


def _column(c: int, kind: str, rows: dict[int, _Row]) -> object:
    """Return column `c` of an ARFF file as numbers, categories or strings.

    `kind` is the type that the file declares for the column, such as "numeric" or "{red,green}".
    """
    # A value that a sparse row leaves out is 0, or the first category of a nominal attribute.
    zero = _tokens(kind)[0] if kind[0] == "{" else "0"
    cells = [row.get(c, zero) if isinstance(row, dict) else row[c] for row in rows.values()]
    if kind.lower() not in _NUMERIC:
        words = [None if cell == "?" else cell for cell in cells]
        return pd.Categorical(words) if kind[0] == "{" else words
    first_lines = dict(zip(reversed(cells), reversed(rows), strict=True))
    numbers = {cell: _number(cell, line) for cell, line in first_lines.items()}
    return np.array([numbers[cell] for cell in cells])


def _number(cell: str, line: int) -> float:
    """Return the cell's number, or NaN for a missing value. Raise InputError for other text."""
    if (number := to_number(cell, ".")) is None:
        raise InputError(f"line {line}: '{cell}' is not a number. Correct it.")
    return number


def _tokens(text: str) -> list[str]:
    """Split a line into its values, without quotation marks and without a final comment."""
    return [_unquoted(token) for token in _TOKEN.findall(text) if token[0] != "%"]


def _unquoted(token: str) -> str:
    """Return the token without its quotation marks and backslash escapes, if it is quoted."""
    return re.sub(r"\\(.)", r"\1", token[1:-1]) if token[0] in "'\"" else token
