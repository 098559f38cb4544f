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
        return len(self.left), len(self.right)

    def toarray(self) -> Array:
        """Return the whole matrix, in the precision of `right`."""
        return self.left.astype(self.right.dtype) @ self.right.T


def aligned(shape: tuple[int, ...], dtype: DTypeLike = np.float64) -> Array:
    """Zeros that start on a cache line, so that no SIMD vector straddles two lines."""
    size = prod(shape) * np.dtype(dtype).itemsize
    room = np.zeros(size + 64, np.uint8)
    return room[-room.ctypes.data % 64 :][:size].view(dtype).reshape(shape)


def dense(matrix: Matrix | Factored) -> Array:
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


def standardised(matrix: Matrix, axis: int) -> Array:
    """Mean 0 and sample standard deviation 1 along the axis. What is constant becomes zero."""
    values = dense(matrix)
    varies = values.max(axis, keepdims=True) > values.min(axis, keepdims=True)
    values = values - values.mean(axis, keepdims=True)
    values /= largest_entry(values) or 1  # or the squares of tiny values would vanish
    stds = np.sqrt(np.square(values).sum(axis, keepdims=True) / max(values.shape[axis] - 1, 1))
    values /= np.where(varies & (stds > 0), stds, np.inf)
    return values


def smallest_in_rows(values: Array, count: int) -> Array:
    """[row, rank]: the columns of each row's smallest values. Ties go to the earlier column."""
    bounds = np.partition(values, count - 1, axis=1)[:, count - 1 : count]
    rows, columns = np.nonzero(values <= bounds)
    ranked = columns[np.lexsort((values[rows, columns], rows))]
    return ranked[np.searchsorted(rows, range(len(values)))[:, None] + np.arange(count)]


def indicator(labels: Array, count: int) -> sparse.csr_array:
    """[sample, label]: 1 where the sample has the label."""
    n = len(labels)
    return sparse.csr_array((np.ones(n), labels, np.arange(n + 1)), (n, count))


def is_mostly_zeros(view: Matrix) -> bool:
    """A few columns do not count as sparse, whatever they hold."""
    return bool(view.shape[1] > 10 and (view != 0).sum() < view.shape[0] * view.shape[1] / 2)


def stored_by_density(view: Matrix) -> Matrix:
    """Sparse if it is mostly zeros, however it came."""
    if not is_mostly_zeros(view):
        return dense(view) + 0.0  # the sum turns −0 into 0
    stored = sparse.csr_array(view, copy=True)
    stored.sum_duplicates()
    stored.eliminate_zeros()
    return stored
