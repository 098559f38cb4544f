"""Array types, and the few operations that must treat dense and sparse alike."""

from math import prod
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import DTypeLike, NDArray
from scipy import sparse

Array: TypeAlias = NDArray[Any]
Matrix: TypeAlias = Array | sparse.csr_array


def aligned(shape: tuple[int, ...], dtype: DTypeLike = np.float64) -> Array:
    """Zeros that start on a cache line, so that no vector of them straddles two."""
    size = prod(shape) * np.dtype(dtype).itemsize
    room = np.zeros(size + 64, np.uint8)
    return room[-room.ctypes.data % 64 :][:size].view(dtype).reshape(shape)


def dense(matrix: Matrix) -> Array:
    return matrix if isinstance(matrix, np.ndarray) else matrix.toarray()


def squared_row_lengths(matrix: Matrix) -> Array:
    if isinstance(matrix, np.ndarray):
        return np.einsum("ij,ij->i", matrix, matrix)
    return matrix.multiply(matrix).sum(axis=1)


def unit_rows(matrix: Matrix) -> Matrix:
    """Each row scaled to length 1; a zero row stays zero."""
    lengths = np.sqrt(squared_row_lengths(matrix))
    return sparse.diags_array(1 / np.where(lengths > 0, lengths, 1)) @ matrix


def largest_entry(array: Matrix) -> float:
    return float(max(array.max(), -array.min()))


def largest_row_sum(matrix: Array) -> float:
    """MATLAB's infinity norm of a matrix."""
    return float(np.abs(matrix).sum(axis=-1).max())


def is_symmetric(matrix: Matrix) -> bool:
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        return False
    matrix = matrix.astype(np.float64, copy=False)
    return not abs(matrix - matrix.T).max() > 1e-6 * abs(matrix).max()
