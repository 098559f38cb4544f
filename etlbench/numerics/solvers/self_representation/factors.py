"""A view's skinny SVD, in whose coordinates the solvers iterate, and the affinity they end in."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from etlbench.numerics.linalg.arrays import Array, Matrix, dense
from etlbench.numerics.linalg.singular import left_singular_pairs
from etlbench.runtime.threads import blocks, thread_map


class ViewSVD(NamedTuple):
    """The skinny SVD X = U Σ Rᵀ. `sigma` is a column, so `sigma * R.T` is X in U's coordinates."""

    U: Array
    sigma: Array
    #: In Fortran order, so that the rows of R.T are contiguous.
    R: Array


def factorise(view: Matrix, dtype: str = "float64", cutoff: float = 1e-12) -> ViewSVD:
    """Factors of the view's transpose, without singular values below `cutoff` × the largest."""
    X = dense(view).T
    if dtype == "float64":
        U, sigma, Rt = np.linalg.svd(X, full_matrices=False)
        kept = sigma > cutoff * sigma[0]
        return ViewSVD(U[:, kept], sigma[kept, None], Rt[kept].T)
    # Through the smaller Gram matrix in float64, which resolves all that float32 can hold.
    wide = X if X.shape[0] <= X.shape[1] else X.T
    sigma, near = left_singular_pairs(wide)
    kept = np.flatnonzero(sigma > max(cutoff, 1e-6) * sigma[-1])[::-1]
    sigma, near = sigma[kept, None], near[:, kept]
    far = (near.T @ wide / sigma).T
    U, R = (near, far) if wide is X else (far, near)
    return ViewSVD(U.astype(dtype), sigma.astype(dtype), R.astype(dtype, order="F"))


def symmetrised(representations: Iterable[Array]) -> Array:
    """Σ_v (|Z_v| + |Z_v|ᵀ)."""
    total = np.abs(next(rest := iter(representations)), order="C")
    for Z in rest:
        total += np.abs(Z)

    def add_transpose(rows: slice) -> None:
        for columns in squares[rows.start // side :]:
            both = total[rows, columns] + total[columns, rows].T
            total[rows, columns], total[columns, rows] = both, both.T

    side = 192  # a square is transposed within the cache
    thread_map(add_transpose, squares := blocks(len(total), side))
    return total
