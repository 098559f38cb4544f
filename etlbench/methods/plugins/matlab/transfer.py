"""The files that etlbench_main.m reads and writes.

Matrices are passed as raw doubles, because a variable in a .mat file holds no more than 2 GB. Text
is passed as bytes (uint8), because SciPy, Octave and MATLAB disagree on the encoding of a `char`.
"""

import os
from collections.abc import Mapping
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse
from scipy.io import loadmat, savemat

from etlbench.errors import InputError
from etlbench.methods.plugins.matlab.files import NAME
from etlbench.numerics.linalg.arrays import Matrix
from etlbench.runtime.threads import blocks
from etlbench.views import Views

#: The fields of a reply that are text.
_TEXTS = {"kind", "error", "identifier", "stack", "path", "version"}


def for_matlab(value: Any) -> Any:
    """Convert a parameter's value to the form in which `savemat` should write it.

    Numbers become doubles, lists of numbers become rows or matrices, other lists become cell
    arrays, and mappings become structs. Text becomes bytes, and None becomes an empty matrix.
    """
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, str | Path):
        return np.frombuffer(os.fsencode(value), np.uint8)
    if isinstance(value, Mapping):
        return {field_name(key): for_matlab(item) for key, item in value.items()}
    if value is None:
        return np.empty((0, 0))
    if isinstance(value, Real):
        return value if isinstance(value, bool) else float(value)
    if not isinstance(value, list | tuple):
        raise InputError(f"{value!r} cannot be passed to MATLAB. Give numbers, text or lists.")
    items = [*map(for_matlab, value)]
    is_matrix = all(map(_is_row, items)) and len({len(item) for item in items}) == 1
    if is_matrix or all(isinstance(item, float | bool) for item in items):
        return np.array(items)
    cell = np.empty(len(items), object)
    for index, item in enumerate(items):
        cell[index] = item
    return cell


def _is_row(item: Any) -> bool:
    """Return whether a converted value is a vector of numbers or booleans."""
    return isinstance(item, np.ndarray) and item.ndim == 1 and item.dtype in (float, bool)


def field_name(key: Any) -> str:
    """Return `key` if it is a valid name for a field of a MATLAB struct, or raise an InputError."""
    if not (isinstance(key, str) and NAME.fullmatch(key)):
        raise InputError(
            f"'{key}' cannot name a field in MATLAB. Use a letter, then letters, digits or _."
        )
    return key


def write_request(folder: Path, views: Views, **request: Any) -> None:
    """Write the input of etlbench's MATLAB script into `folder`: the views, and request.mat.

    The keyword arguments become the variables in request.mat.
    """
    layouts = [_write_matrix(folder / f"view-{v}", view) for v, view in enumerate(views, 1)]
    content = for_matlab(request | {"views": layouts})
    with (folder / "request.mat").open("wb") as file:
        savemat(file, content, long_field_names=True)


def _write_matrix(path: Path, matrix: Matrix) -> list[int]:
    """Write a matrix as raw doubles, and return [rows, columns, number of stored entries].

    For a dense matrix, the last number is −1.
    """
    with path.open("wb") as file:
        if isinstance(matrix, np.ndarray):
            for columns in blocks(matrix.shape[1], 2**22 // len(matrix) + 1):
                file.write(matrix[:, columns].tobytes("F"))
            return [*matrix.shape, -1]
        entries = matrix.tocoo()
        for part in (entries.row + 1, entries.col + 1, entries.data):
            file.write(part.astype(float).tobytes())
        return [*matrix.shape, entries.nnz]


def read_reply(folder: Path, number: int) -> dict[str, Any]:
    """Read what MATLAB wrote into `folder` for the call with this `number`, as a dictionary.

    The key "values" has the method's result, if there is one, and the file of that result is
    deleted. Other keys have details such as the time taken, or an error.
    """
    with (folder / f"reply-{number}.mat").open("rb") as file:
        stored = {key: value for key, value in loadmat(file).items() if key[0] != "_"}
    reply: dict[str, Any] = {
        key: _text(value) if key in _TEXTS else value.ravel() for key, value in stored.items()
    }
    if (path := folder / f"values-{number}").is_file():
        reply["values"] = _read_matrix(path, reply["shape"].astype(int), *reply["layout"])
        path.unlink()
    return reply


def _text(codes: Any) -> str:
    """Decode an array of UTF-8 bytes as a string."""
    return codes.astype(np.uint8).tobytes().decode("utf-8", "replace")


def _read_matrix(path: Path, shape: Any, is_sparse: bool, is_complex: bool) -> Any:
    """Read a dense or sparse matrix that etlbench's MATLAB script wrote as raw doubles."""
    parts = np.fromfile(path).reshape(1 + bool(is_complex) + 2 * bool(is_sparse), -1)
    values = parts[-2] + 1j * parts[-1] if is_complex else parts[-1]
    if is_sparse:
        return sparse.csr_array((values, parts[:2].astype(int) - 1), tuple(shape))
    return values.reshape(shape, order="F")
