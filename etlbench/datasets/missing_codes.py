"""Codes for a missing value, such as 99 or −999: applying the user's, and warning of others."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from etlbench.datasets.notes import Caution, counted
from etlbench.datasets.readers.cell_grid import CellGrid
from etlbench.datasets.readers.cells import spell, to_number
from etlbench.datasets.readers.formats import FileContents
from etlbench.datasets.readers.variables import Variable
from etlbench.errors import some_of
from etlbench.numerics.linalg.arrays import Array, Matrix

_NINES = [10**digits - less for digits in range(1, 10) for less in (1, 2, 3)]
_OTHERS = [77, 88, 777, 888, 7777, 8888, 99.9, 99.99, 999.9, 999.25, 9999.9, 32767, 32768, 65535]
#: The codes for a missing value that surveys, instruments and statistics programs often use.
USUAL = np.array([-1, *(sign * code for code in _NINES + _OTHERS for sign in (1, -1))], float)


def without_codes(contents: FileContents, codes: Sequence[str]) -> FileContents:
    """Return a file's contents with the values in `codes` marked as missing.

    `codes` are the values that the user has declared to mean "missing", such as -999. In a matrix,
    they become NaN. In a table, codes that are words become missing cells, and codes that are
    numbers are stored in the table's `missing_codes`. Vectors are not changed.
    """
    numbers = _numbers(codes)
    words = {code.casefold() for code in codes if to_number(code, ".") is None}

    def of_grid(grid: CellGrid) -> CellGrid:
        """Return the table with the user's codes for missing values, such as -999, marked."""

        def blanked(cells: list[str]) -> list[str]:
            """Return the cells, with the words that mean "missing" marked as missing cells."""
            gap = "" if grid.marks_gaps else "NA"
            return [gap if cell.casefold() in words else cell for cell in cells]

        head = [row._replace(cells=blanked(row.cells)) for row in grid.head]
        return replace(grid, head=head, words=blanked(grid.words), missing_codes=numbers)

    def of_matrix(variable: Variable) -> Variable:
        """Return a numeric matrix with NaN in place of codes for missing values, such as -999.

        Any other variable is returned unchanged.
        """
        values = variable.value
        if values.dtype.kind not in "iuf" or values.ndim != 2 or min(values.shape) == 1:
            return variable
        typed_codes = np.array(numbers, values.dtype) if values.dtype.kind == "f" else numbers
        values = values.astype(float)
        stored = values if isinstance(values, np.ndarray) else values.data
        stored[np.isin(stored, typed_codes)] = np.nan
        return replace(variable, value=values)

    grids, variables = [*map(of_grid, contents.grids)], [*map(of_matrix, contents.variables)]
    return replace(contents, grids=grids, variables=variables)


def labels_without_codes(labels: Array, codes: Sequence[str]) -> Array:
    """Return the labels with NaN or "" in place of `codes`, the values that mean "missing".

    A numeric code stays a class if it is not negative and is next to the number of another class.
    For example, 0 stays if there is a class 1.
    """
    if labels.dtype.kind == "U":
        return np.where(np.isin(np.strings.lower(labels), [c.lower() for c in codes]), "", labels)
    others = labels[~np.isin(labels, _numbers(codes))]
    apart = [c for c in _numbers(codes) if c < 0 or not np.isin([c - 1, c + 1], others).any()]
    return np.where(np.isin(labels, apart), np.nan, labels)


def _numbers(codes: Sequence[str]) -> tuple[float, ...]:
    """Return the codes for missing values that are numbers, as floats: -9.0 for "-9"."""
    return tuple(number for code in codes if (number := to_number(code, ".")) is not None)


def likely_codes(view: Matrix, name: str, features: list[str] | None) -> Iterator[Caution]:
    """Yield a warning if the view has values, such as −999, that probably mean "missing".

    Such a value is a common code for missing data (listed in USUAL), and lies far outside the other
    values of its column. `name` and `features` name the view and its columns in the warning.
    """
    if not isinstance(view, np.ndarray) or len(view) < 10:
        return
    ends = np.array([np.fmin.reduce(view), np.fmax.reduce(view)])
    columns_of: dict[float, list[int]] = {}
    for c in np.flatnonzero(np.isin(ends, USUAL).any(axis=0))[:2000]:
        for code in _outlying(view[:, c]):
            columns_of.setdefault(code, []).append(c)
    # Among very many columns of counts, some have such a value by chance.
    cells = {
        code: np.count_nonzero(view[:, columns] == code) for code, columns in columns_of.items()
    }
    codes = [
        code
        for code, count in sorted(cells.items())
        if code < 0 or view.shape[1] <= 50 or (count > 2 and count > 0.8 * (view == code).sum())
    ]
    if codes:
        columns = sorted({c for code in codes for c in columns_of[code]})
        where = some_of([features[c] if features else f"column {c + 1}" for c in columns], 3)
        listed, count = ",".join(map(spell, codes)), sum(int(cells[code]) for code in codes)
        yield Caution(
            f"{name}: {listed.replace(',', ' or ')}, in {counted(count, 'cell')}, lies far outside "
            f'the other values of {where}, and was taken as data. If it means "missing", add '
            f"--na-values {listed}."
        )


def _outlying(column: Array) -> list[float]:
    """Return the values in a column, such as −999, that probably mean "missing".

    Such a value is listed in USUAL, and lies clearly outside the range of the column's other
    values.
    """
    values, counts = np.unique(column[~np.isnan(column)], return_counts=True)
    is_code = np.isin(values, USUAL)
    if len(rest := values[~is_code]) < 2:
        return []
    low, high = rest[0], rest[-1]
    found = []
    for code, count in zip(values[is_code].tolist(), counts[is_code], strict=True):
        is_far = max(code - high, low - code) >= max(high - low, 3)
        # −1 may be an ordinary value beside 0, 1 and 2.
        is_lone_negative = code < 0 <= low and (
            code < -1 or low > 0 or high > 5 or (rest % 1).any()
        )
        if (is_far or is_lone_negative) and (count > 1 or abs(code) > 90):
            found.append(code)
    return found
