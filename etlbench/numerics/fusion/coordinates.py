"""A view as a few hundred dense coordinates, by PCA, and whitened or not."""

import numpy as np
from scipy import sparse

from etlbench.numerics.linalg.arrays import Array, Matrix, dense, largest_entry, unit_rows
from etlbench.numerics.linalg.eigen import fix_signs

#: Up to this many rows or columns, singular vectors are exact.
EXACT_LIMIT = 1000
#: In so few dimensions a point's distance from the centre matters as much as its direction.
FEW_DIMENSIONS = 10


def tf_idf(counts: sparse.csr_array) -> Matrix:
    """tf-idf with unit rows. The square root damps a word that is often repeated."""
    document_frequency = np.bincount(counts.indices, minlength=counts.shape[1])
    idf = 1 + np.log((1 + counts.shape[0]) / (1 + document_frequency))
    weighed = sparse.csr_array(counts, copy=True)
    weighed.data = np.sqrt(weighed.data) * idf[weighed.indices]
    return unit_rows(weighed)


def principal_coordinates(matrix: Matrix, count: int) -> Array:
    """The leading left singular vectors times their values, in float32, without those of zero."""
    from sklearn.utils.extmath import randomized_svd  # slow to import

    n, d = matrix.shape
    if not (d and (unit := largest_entry(matrix))):
        return np.zeros((n, 1), np.float32)
    if min(n, d) > max(EXACT_LIMIT, 2 * count):
        single = (matrix / unit).astype(np.float32)
        left, values, _ = randomized_svd(single, count, n_iter=4, random_state=0)
        found = left * values
    else:
        matrix = matrix / unit
        squares, vectors = np.linalg.eigh(dense(matrix.T @ matrix if d < n else matrix @ matrix.T))
        vectors, values = vectors[:, ::-1][:, :count], np.sqrt(abs(squares[::-1][:count]))
        found = matrix @ vectors if d < n else vectors * values
    kept = fix_signs(found[:, values > 1e-3 * values[0]])
    return np.ascontiguousarray(kept * (unit if 1e-15 < unit < 1e15 else 1), np.float32)


def column_norms(coordinates: Array) -> Array:
    return np.maximum(np.linalg.norm(coordinates, axis=0), np.finfo(np.float32).tiny ** 0.5)


def directions(coordinates: Array) -> Array:
    """Rows scaled to length 1. In few dimensions one factor serves all, for a mean square of 1."""
    if coordinates.shape[1] > FEW_DIMENSIONS:
        return dense(unit_rows(coordinates))
    return coordinates / (np.linalg.norm(coordinates) / len(coordinates) ** 0.5 or 1)


def whitened(coordinates: Array, rank: int) -> Array:
    """Regularised whitening: the leading `rank` coordinates get about one variance, others less.

    The rows' inner products are then the coefficients of a ridge regression of each sample on all
    the others. That links the samples of one subspace, such as a face under any light.
    """
    sizes = column_norms(coordinates)
    floor = sizes[min(rank, len(sizes) - 1)]
    return directions(coordinates / np.hypot(sizes, floor))
