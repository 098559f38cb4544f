"""Converting Python objects, such as arrays and DataFrames, to the form that file readers return.

The data is copied, so that no later step changes the user's objects.
"""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from etlbench.datasets.detection.stacks import as_rows
from etlbench.datasets.readers.annotated import STACKED, Annotated
from etlbench.datasets.readers.data_frame import as_text, from_arrow, grid_of_frame, plain_vector
from etlbench.datasets.readers.formats import FileContents
from etlbench.datasets.readers.variables import Variable
from etlbench.errors import InputError
from etlbench.views import as_matrix, as_numpy


def is_annotated(item: Any) -> bool:
    """Return whether the object is an AnnData or a MuData, without importing those packages."""
    return hasattr(item, "obs_names") and hasattr(item, "obsm")


def read_view(item: Any, name: str) -> FileContents:
    """Return a view given in Python as if it had been read from a file called `name`.

    `item` may be an array, a sparse matrix, a table, an AnnData or a MuData. An array with more
    than two axes is flattened to one row for each index of its first axis.
    """
    contents = FileContents(Path(name), name, rows_by_convention=True)
    item = from_arrow(as_numpy(item), name)
    if isinstance(item, pd.DataFrame) and _is_sparse(item):
        ids, features = ([*map(as_text, axis)] for axis in item.axes)
        view = Variable(name, _copied(item.sparse.to_coo(), name)).named(ids, features)
        contents.variables = [replace(view, ids_are_declared=bool(item.index.name))]
    elif isinstance(item, pd.DataFrame | pd.Series):
        contents.grids = [grid_of_frame(name, pd.DataFrame(item))]
    elif is_annotated(item):
        contents.variables, contents.is_annotated = _annotated(item).variables(), True
    elif isinstance(item, Variable):
        contents.variables = [item]
    elif isinstance(item, np.ndarray) and item.ndim > 2:
        contents.variables = [as_rows(Variable(name, item.copy()), 0)]
    else:
        contents.variables = [Variable(name, _copied(item, name))]
    return contents


def read_labels(labels: Any) -> FileContents:
    """Return labels given in Python as if they had been read from a file.

    The index of a Series or a DataFrame gives the sample ids. Labels without ids must be in the
    order of the first view.
    """
    name = "labels"
    contents = FileContents(Path(name), name, rows_by_convention=True)
    labels = from_arrow(as_numpy(labels), name)
    if isinstance(labels, Variable):
        contents.variables = [labels]
    elif isinstance(labels, pd.DataFrame | pd.Series):
        contents.grids = [grid_of_frame(name, pd.DataFrame(labels))]
    elif getattr(labels, "ndim", 1) == 2:
        contents.variables = [
            Variable(name, labels if sparse.issparse(labels) else np.array(labels))
        ]
    elif pd.api.types.is_list_like(labels, allow_sets=False) and getattr(labels, "ndim", 1) == 1:
        contents.variables = [Variable(name, plain_vector(labels))]
    else:
        raise InputError(f"labels: {labels!r:.60} is not a vector. Give a label for each sample.")
    return contents


def _is_sparse(table: pd.DataFrame) -> bool:
    """Return whether every column of the DataFrame is sparse, with 0 as its fill value."""
    kinds = set(table.dtypes)
    return bool(kinds) and all(isinstance(k, pd.SparseDtype) and k.fill_value == 0 for k in kinds)


def _copied(values: Any, name: str) -> Any:
    """Return a copy of the values as a matrix. A vector becomes a single column."""
    if getattr(values, "ndim", None) == 1:
        values = np.asarray(values)[:, None]
    return as_matrix(values, name).copy()


def _annotated(item: Any) -> Annotated:
    """Return a copy of an AnnData or a MuData object as an Annotated."""

    def each(mapping: Any) -> dict[str, Any]:
        """Return a dict with an in-memory copy of each matrix in `mapping`."""
        return {str(key): _stored(value) for key, value in mapping.items() if key is not None}

    modalities = getattr(item, "mod", None) or {}
    if modalities and getattr(item, "axis", 0) == 1:
        raise InputError(STACKED)
    matrices = {} if modalities else {"X": _stored(item.X), "layers": each(item.layers)}
    annotations = {str(key): plain_vector(column) for key, column in item.obs.items()}
    return Annotated(
        [*map(as_text, item.obs_names)],
        [*map(as_text, item.var_names)],
        matrices,
        {"obsm": each(item.obsm), "obs": annotations},
        {name: _annotated(modality) for name, modality in modalities.items()},
    )


def _stored(matrix: Any) -> Any:
    """Return an in-memory copy of a matrix that may be on disk, or None if it holds no numbers."""
    matrix = matrix.to_memory() if hasattr(matrix, "to_memory") else matrix
    if matrix is None or sparse.issparse(matrix):
        return matrix if matrix is None else sparse.csr_array(matrix, copy=True)
    array = np.array(matrix)
    return array if array.dtype.kind in "biuf" else None
