"""Converting a DataFrame or a Parquet file to a grid, which is then interpreted like a CSV file."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from etlbench.datasets.readers.cell_grid import CellGrid, Row, StatedLayout, Vocabulary
from etlbench.datasets.readers.cells import spell
from etlbench.datasets.readers.limits import SizeLimit
from etlbench.errors import InputError
from etlbench.numerics.linalg.arrays import Array


def grid_of_frame(name: str, table: pd.DataFrame) -> CellGrid:
    """Convert a DataFrame to a table of raw cells called `name`.

    The header becomes the first row, and the index becomes the first column.
    """
    if table.empty:
        raise InputError(f"{name} has no rows or no columns. Give a row for each sample.")
    table = _with_vectors_spread(name, table)
    header = [as_text(table.index.name), *map(as_text, table.columns)]
    codes, vocabulary = np.zeros((len(table) + 1, len(header)), np.int32), Vocabulary()
    codes[0], codes[1:, 0] = vocabulary.codes(header), vocabulary.codes(map(as_text, table.index))
    numbers = np.full(codes.shape, np.nan)
    is_numeric = np.array([dtype.kind in "biuf" for dtype in table.dtypes])
    numbers[1:, 1:][:, is_numeric] = table.iloc[:, is_numeric].to_numpy(float, na_value=np.nan)
    # Whole numbers from 2⁵³ upwards are ids. A float would change their digits, so they stay text.
    is_whole = np.array([dtype.kind in "iu" for dtype in table.dtypes])
    is_numeric &= ~(is_whole & (abs(numbers[:, 1:]) >= 2**53).any(axis=0))
    for c in np.flatnonzero(~is_numeric):
        codes[1:, c + 1] = vocabulary.codes(map(as_text, table.iloc[:, c]))
    declared = zip(header[1:], table.dtypes, strict=True)
    categorical = {heading for heading, dtype in declared if isinstance(dtype, pd.CategoricalDtype)}
    lines, places = (np.arange(size) for size in codes.shape)
    stated = StatedLayout(frozenset(categorical))
    head = [Row.of(0, header)]
    return CellGrid(name, head, [*vocabulary], codes, numbers, lines, places, ".", stated=stated)


def _with_vectors_spread(name: str, table: pd.DataFrame) -> pd.DataFrame:
    """Return the table with each column of vectors expanded to one column per vector entry."""
    nested = [
        c
        for c, dtype in enumerate(table.dtypes)
        if dtype.kind == "O" and table.iloc[:, c].map(pd.api.types.is_list_like).astype(bool).any()
    ]
    if not nested:
        return table
    parts, start = [], 0
    for c in nested:
        parts += [table.iloc[:, start:c], _spread(name, table.iloc[:, c])]
        start = c + 1
    return pd.concat([*parts, table.iloc[:, start:]], axis=1)


def _spread(name: str, column: pd.Series) -> pd.DataFrame:
    """Expand a column whose cells are vectors into a table with a column for each vector entry.

    A cell without a vector gives a row of NaN.
    """
    is_there = np.array([pd.api.types.is_list_like(cell) for cell in column])
    try:
        vectors = [np.array([*cell], float).ravel() for cell in column[is_there]]
    except (TypeError, ValueError):
        # The entries are not numbers. A column that repeats one word is left out later, with a note
        # to the user.
        return pd.DataFrame({column.name: "nested"}, column.index)
    if len({len(vector) for vector in vectors}) > 1:
        raise InputError(
            f"{name}: the vectors in its column {column.name} differ in length. Give them one "
            "length, or remove the column."
        )
    values = np.full((len(column), len(vectors[0])), np.nan)
    values[is_there] = vectors
    headings = [f"{column.name}[{entry}]" for entry in range(values.shape[1])]
    return pd.DataFrame(values, column.index, headings)


def read_parquet(path: Path, name: str) -> CellGrid:
    """Read a Parquet file as a grid. This needs the optional package pyarrow."""
    try:
        from pyarrow import parquet
    except ImportError:
        raise InputError("this is a Parquet file. To read it, run `pip install pyarrow`.") from None
    with parquet.ParquetFile(path) as file:
        SizeLimit().add_array("the table", (file.metadata.num_rows, file.metadata.num_columns))
        return grid_of_frame(name, from_arrow(file.read(), name))


def from_arrow(item: Any, name: str) -> Any:
    """Convert an Arrow table to a DataFrame, or an Arrow column to an array.

    Any object with the Arrow interface is converted, such as a polars table. Other objects, and
    pandas objects, are returned unchanged. `name` is used in error messages.
    """
    offers_it = hasattr(item, "__arrow_c_stream__") or hasattr(item, "__arrow_c_array__")
    if not offers_it or isinstance(item, pd.DataFrame | pd.Series):
        return item
    try:
        import pyarrow
    except ImportError:
        if hasattr(item, "get_columns"):  # polars can be converted without pyarrow
            return pd.DataFrame({column.name: column.to_list() for column in item.get_columns()})
        if hasattr(item, "to_list"):
            return plain_vector(item.to_list())
        raise InputError(f"{name} is an Arrow table. Run `pip install pyarrow`.") from None
    try:
        table = pyarrow.table(item)
    except (pyarrow.ArrowException, TypeError):  # the item is a single column
        as_column = pyarrow.chunked_array if hasattr(item, "__arrow_c_stream__") else pyarrow.array
        return plain_vector(as_column(item).to_pylist())
    return table.to_pandas(integer_object_nulls=True).infer_objects()


def as_text(value: Any) -> str:
    """Return a cell or an id as a CSV file would hold it, with "" for a missing value."""
    if isinstance(value, bytes):
        return value.decode(errors="replace").strip()
    if isinstance(value, float | np.floating):
        return spell(float(value))
    return "" if pd.isna(value) is True else str(value).strip()


def plain_vector(values: Any) -> Array:
    """Return a sequence of any type as a NumPy vector of numbers, or else of strings.

    A missing value becomes NaN among numbers, and "" among strings.
    """
    column = pd.Series(values).infer_objects()
    if not isinstance(column.dtype, pd.CategoricalDtype) and column.dtype.kind in "biuf":
        return column.to_numpy(float, na_value=np.nan) if column.hasnans else np.array([*column])
    return np.array([*map(as_text, column)], str)
