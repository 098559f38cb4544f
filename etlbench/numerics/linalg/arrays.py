"""Array types, and the few operations that must treat dense and sparse alike."""

from dataclasses import dataclass
from math import prod
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import DTypeLike, NDArray
from scipy import sparse

Array: TypeAlias = NDArray[Any]
Matrix: TypeAlias = Array | sparse.csr_array


@dataclass(frozen=True, eq=False)
class Factored:
    """A matrix of low rank, which is kept as its two tall factors: left @ right.T."""

    left: Array
    right: Array

    @property
    def shape(self) -> tuple[int, int]:
        """The shape of the product left @ right.T, which the two factors stand for."""
        return len(self.left), len(self.right)

    def toarray(self) -> Array:
        """Return the product left @ right.T as a dense array, in the dtype of `right`."""
        return self.left.astype(self.right.dtype) @ self.right.T


def aligned(shape: tuple[int, ...], dtype: DTypeLike = np.float64) -> Array:
    """Return an array of zeros whose memory starts at a multiple of 64 bytes.

    The array then starts on a line of the CPU's cache, which makes vector instructions faster.
    """
    size = prod(shape) * np.dtype(dtype).itemsize
    room = np.zeros(size + 64, np.uint8)
    return room[-room.ctypes.data % 64 :][:size].view(dtype).reshape(shape)


def dense(matrix: Matrix | Factored) -> Array:
    """Return a sparse or factored matrix as a NumPy array. A NumPy array is not copied."""
    return matrix if isinstance(matrix, np.ndarray) else matrix.toarray()


def squared_row_lengths(matrix: Matrix) -> Array:
    """Return the squared Euclidean length of each row of a dense or sparse matrix."""
    if isinstance(matrix, np.ndarray):
        return np.einsum("ij,ij->i", matrix, matrix)
    return matrix.multiply(matrix).sum(axis=1)


def unit_rows(matrix: Matrix) -> Matrix:
    """Return a copy of the matrix with each row scaled to length 1. A zero row stays zero."""
    lengths = np.sqrt(squared_row_lengths(matrix))
    return sparse.diags_array(1 / np.where(lengths > 0, lengths, 1)) @ matrix


def largest_entry(array: Matrix) -> float:
    """Return the largest absolute value in a dense or sparse array."""
    return float(max(array.max(), -array.min()))


def largest_row_sum(matrix: Array) -> float:
    """Return the largest sum of absolute values in any row, which is MATLAB's infinity norm."""
    return float(np.abs(matrix).sum(axis=-1).max())


def is_symmetric(matrix: Matrix) -> bool:
    """Return whether a matrix is square and symmetric, to within 1e-6 of its largest entry."""
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        return False
    matrix = matrix.astype(np.float64, copy=False)
    return not abs(matrix - matrix.T).max() > 1e-6 * abs(matrix).max()


def standardised(matrix: Matrix, axis: int) -> Array:
    """Return a dense copy with mean 0 and sample standard deviation 1 along the axis.

    Axis 0 standardises each column, and axis 1 each row. A constant column or row becomes zero.
    """
    values = dense(matrix)
    varies = values.max(axis, keepdims=True) > values.min(axis, keepdims=True)
    values = values - values.mean(axis, keepdims=True)
    values /= largest_entry(values) or 1  # otherwise the squares of tiny values would underflow
    stds = np.sqrt(np.square(values).sum(axis, keepdims=True) / max(values.shape[axis] - 1, 1))
    values /= np.where(varies & (stds > 0), stds, np.inf)
    return values


def smallest_in_rows(values: Array, count: int) -> Array:
    """Return the (rows, count) column indices of each row's smallest values, smallest first.

    Ties go to the earlier column.
    """
    bounds = np.partition(values, count - 1, axis=1)[:, count - 1 : count]
    rows, columns = np.nonzero(values <= bounds)
    ranked = columns[np.lexsort((values[rows, columns], rows))]
    return ranked[np.searchsorted(rows, range(len(values)))[:, None] + np.arange(count)]


def indicator(labels: Array, count: int) -> sparse.csr_array:
    """Return the sparse (N, count) matrix that has a 1 in column `labels[i]` of each row i."""
    n = len(labels)
    return sparse.csr_array((np.ones(n), labels, np.arange(n + 1)), (n, count))


def is_mostly_zeros(view: Matrix) -> bool:
    """Return whether a view has more than 10 columns, and over half of its entries are zero."""
    return bool(view.shape[1] > 10 and (view != 0).sum() < view.shape[0] * view.shape[1] / 2)


def stored_by_density(view: Matrix) -> Matrix:
    """Return a copy of the view that is sparse if it is mostly zeros, and dense otherwise.

    The result does not depend on whether the view was given as dense or sparse.
    """
    if not is_mostly_zeros(view):
        return dense(view) + 0.0  # the sum turns −0 into 0
    stored = sparse.csr_array(view, copy=True)
    stored.sum_duplicates()
    stored.eliminate_zeros()
    return stored
