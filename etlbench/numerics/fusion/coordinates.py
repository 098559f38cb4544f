"""Reduction of a view to a few hundred dense coordinates by PCA, with optional whitening."""

import numpy as np
from scipy import sparse

from etlbench.numerics.linalg.arrays import Array, Matrix, dense, largest_entry, unit_rows
from etlbench.numerics.linalg.eigen import fix_signs

#: Up to this many rows or columns, singular vectors are exact.
EXACT_LIMIT = 1000
#: In so few dimensions a point's distance from the centre matters as much as its direction.
FEW_DIMENSIONS = 10


def tf_idf(counts: sparse.csr_array) -> Matrix:
    """Return the tf-idf weights of (documents, words) counts, with each row scaled to length 1.

    The square root of each count is used, to damp a word that is often repeated.
    """
    document_frequency = np.bincount(counts.indices, minlength=counts.shape[1])
    idf = 1 + np.log((1 + counts.shape[0]) / (1 + document_frequency))
    weighed = sparse.csr_array(counts, copy=True)
    weighed.data = np.sqrt(weighed.data) * idf[weighed.indices]
    return unit_rows(weighed)


def principal_coordinates(matrix: Matrix, count: int) -> Array:
    """Return the leading left singular vectors of a matrix, each times its singular value.

    The result is a float32 array with the matrix's rows and at most `count` columns. Columns whose
    singular value is nearly zero are left out. The matrix is not centred here.
    """
    from sklearn.utils.extmath import randomized_svd  # slow to import

    n, d = matrix.shape
    if not (d and (unit := largest_entry(matrix))):
        return np.zeros((n, 1), np.float32)
    if min(n, d) > max(EXACT_LIMIT, 2 * count):
        single = (matrix / unit).astype(np.float32)
        left, values, _ = randomized_svd(single, count, n_iter=4, random_state=0)
        coordinates = left * values
    else:
        matrix = matrix / unit
        squares, vectors = np.linalg.eigh(dense(matrix.T @ matrix if d < n else matrix @ matrix.T))
        vectors, values = vectors[:, ::-1][:, :count], np.sqrt(abs(squares[::-1][:count]))
        coordinates = matrix @ vectors if d < n else vectors * values
    kept = fix_signs(coordinates[:, values > 1e-3 * values[0]])
    return np.ascontiguousarray(kept * (unit if 1e-15 < unit < 1e15 else 1), np.float32)


def column_norms(coordinates: Array) -> Array:
    """Return the Euclidean length of each column, with a tiny positive number in place of zero."""
    return np.maximum(np.linalg.norm(coordinates, axis=0), np.finfo(np.float32).tiny ** 0.5)


def directions(coordinates: Array) -> Array:
    """Return the (N, d) coordinates with each row scaled to length 1.

    If d is at most FEW_DIMENSIONS, all rows are scaled by the same factor instead, so that their
    mean squared length is 1.
    """
    if coordinates.shape[1] > FEW_DIMENSIONS:
        return dense(unit_rows(coordinates))
    return coordinates / (np.linalg.norm(coordinates) / len(coordinates) ** 0.5 or 1)


def whitened(coordinates: Array, rank: int) -> Array:
    """Return the (N, d) coordinates with their columns' variances made more equal (whitened).

    The leading `rank` coordinates get about the same variance, and the others get less. The rows
    are then scaled to length 1, or to about 1 on average if d is small.

    The rows' inner products are then the coefficients of a ridge regression of each sample on all
    the others. This links the samples of one subspace, such as the pictures of one face under any
    light.
    """
    sizes = column_norms(coordinates)
    floor = sizes[min(rank, len(sizes) - 1)]
    return directions(coordinates / np.hypot(sizes, floor))
