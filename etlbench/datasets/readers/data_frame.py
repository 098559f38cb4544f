"""A DataFrame or a Parquet file as a grid, whose columns mean what they would in a CSV file."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from etlbench.datasets.readers.cells import spell
from etlbench.datasets.readers.grid import Grid, Row, Stated, Vocabulary
from etlbench.datasets.readers.limits import Budget
from etlbench.errors import InputError
from etlbench.numerics.linalg.arrays import Array


def grid_of_frame(name: str, table: pd.DataFrame, labels: str = "") -> Grid:
    """Its index is the first column. `labels` is the heading of the labels, if that is known."""
    if table.empty:
        raise InputError(f"{name} has no rows or no columns. Give a row for each sample.")
    header = [as_text(table.index.name), *map(as_text, table.columns)]
    codes, vocabulary = np.zeros((len(table) + 1, len(header)), np.int32), Vocabulary()
    codes[0], codes[1:, 0] = vocabulary.codes(header), vocabulary.codes(map(as_text, table.index))
    numbers = np.full(codes.shape, np.nan)
    is_numeric = np.array([dtype.kind in "biuf" for dtype in table.dtypes])
    numbers[1:, 1:][:, is_numeric] = table.iloc[:, is_numeric].to_numpy(float, na_value=np.nan)
    # Whole numbers beyond 2⁵³ are ids, which a float would respell.
    is_whole = np.array([dtype.kind in "iu" for dtype in table.dtypes])
    is_numeric &= ~(is_whole & (abs(numbers[:, 1:]) >= 2**53).any(axis=0))
    for c in np.flatnonzero(~is_numeric):
        codes[1:, c + 1] = vocabulary.codes(map(as_text, table.iloc[:, c]))
    declared = zip(header[1:], table.dtypes, strict=True)
    categorical = {heading for heading, dtype in declared if isinstance(dtype, pd.CategoricalDtype)}
    lines, places = (np.arange(size) for size in codes.shape)
    stated = Stated(frozenset(categorical), labels)
    head = [Row.of(0, header)]
    return Grid(name, head, [*vocabulary], codes, numbers, lines, places, ".", stated=stated)


def read_parquet(path: Path, name: str) -> Grid:
    try:
        from pyarrow import parquet
    except ImportError:
        raise InputError("this is a Parquet file. To read it, run `pip install pyarrow`.") from None
    with parquet.ParquetFile(path) as file:
        Budget().add_array("the table", (file.metadata.num_rows, file.metadata.num_columns))
        return grid_of_frame(name, file.read().to_pandas(integer_object_nulls=True).infer_objects())


def as_text(value: Any) -> str:
    """A cell or an id as a CSV file would hold it."""
    if isinstance(value, bytes):
        return value.decode(errors="replace").strip()
    if isinstance(value, float | np.floating):
        return spell(float(value))
    return "" if pd.isna(value) is True else str(value).strip()


def plain_vector(values: Any) -> Array:
    """Values of any type as numbers with NaN for the gaps, or else as text with ""."""
    column = pd.Series(values).infer_objects()
    if not isinstance(column.dtype, pd.CategoricalDtype) and column.dtype.kind in "biuf":
        return column.to_numpy(float, na_value=np.nan) if column.hasnans else np.array([*column])
    return np.array([*map(as_text, column)], str)
