"""A view as a few hundred dense coordinates, as they are or with their spreads evened out."""

import numpy as np
from scipy import sparse

from etlbench.numerics.linalg.arrays import Array, Matrix, dense, largest_entry, unit_rows
from etlbench.numerics.linalg.eigen import fix_signs

#: Up to this many rows or columns, singular vectors are exact.
EXACT_LIMIT = 1000
#: In so few dimensions a point's distance from the centre matters as much as its direction.
FEW_DIMENSIONS = 10


def weigh_terms(counts: sparse.csr_array) -> Matrix:
    """tf-idf with unit rows. The root keeps a repeated word from standing for its document."""
    holders = np.bincount(counts.indices, minlength=counts.shape[1])
    rarity = 1 + np.log((1 + counts.shape[0]) / (1 + holders))
    weighed = sparse.csr_array(counts, copy=True)
    weighed.data = np.sqrt(weighed.data) * rarity[weighed.indices]
    return unit_rows(weighed)


def principal(matrix: Matrix, count: int) -> Array:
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


def spreads(coordinates: Array) -> Array:
    return np.maximum(np.linalg.norm(coordinates, axis=0), np.finfo(np.float32).tiny ** 0.5)


def directions(coordinates: Array) -> Array:
    """Rows of length 1; in few dimensions, only on average."""
    if coordinates.shape[1] > FEW_DIMENSIONS:
        return dense(unit_rows(coordinates))
    return coordinates / (np.linalg.norm(coordinates) / len(coordinates) ** 0.5 or 1)


def whitened(coordinates: Array, rank: int) -> Array:
    """The leading `rank` principal coordinates at about one spread, the others fading.

    Their products are the codes of a ridge regression of each sample on all the others. That
    finds samples of one subspace, such as a face under any light.
    """
    sizes = spreads(coordinates)
    floor = sizes[min(rank, len(sizes) - 1)]
    return directions(coordinates / np.hypot(sizes, floor))
