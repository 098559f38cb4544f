"""A view's skinny SVD, in whose coordinates the solvers iterate, and their final affinity."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from etlbench.numerics.linalg.arrays import Array, Matrix, dense
from etlbench.numerics.linalg.singular import left_singular_pairs
from etlbench.runtime.threads import blocks, thread_map


class ViewSVD(NamedTuple):
    """The skinny SVD X = U Σ Rᵀ of a view X that has a column for each sample.

    For d features and rank r, U is (d, r), `sigma` is (r, 1) and R is (N, r). So `sigma * R.T` is X
    in the coordinates of U.
    """

    U: Array
    sigma: Array
    #: R is in Fortran order, so that the rows of R.T are contiguous.
    R: Array


def factorise(view: Matrix, dtype: str = "float64", cutoff: float = 1e-12) -> ViewSVD:
    """Return the skinny SVD of the transpose of an (N, d) view.

    Singular values below `cutoff` times the largest are left out.
    """
    X = dense(view).T
    if dtype == "float64":
        U, sigma, Rt = np.linalg.svd(X, full_matrices=False)
        kept = sigma > cutoff * sigma[0]
        return ViewSVD(U[:, kept], sigma[kept, None], Rt[kept].T)
    # Use the smaller Gram matrix in float64, which is as accurate as a float32 result can be.
    wide = X if X.shape[0] <= X.shape[1] else X.T
    sigma, near = left_singular_pairs(wide)
    kept = np.flatnonzero(sigma > max(cutoff, 1e-6) * sigma[-1])[::-1]
    sigma, near = sigma[kept, None], near[:, kept]
    far = (near.T @ wide / sigma).T
    U, R = (near, far) if wide is X else (far, near)
    return ViewSVD(U.astype(dtype), sigma.astype(dtype), R.astype(dtype, order="F"))


def symmetrised(representations: Iterable[Array]) -> Array:
    """Return the affinity Σ_v (|Z_v| + |Z_v|ᵀ) of the N × N matrices Z_v."""
    total = np.abs(next(rest := iter(representations)), order="C")
    for Z in rest:
        total += np.abs(Z)

    def add_transpose(rows: slice) -> None:
        """Add the transpose to `total`, in these rows from the diagonal on and in their mirror."""
        for columns in squares[rows.start // side :]:
            both = total[rows, columns] + total[columns, rows].T
            total[rows, columns], total[columns, rows] = both, both.T

    side = 192  # a block of this side can be transposed within the CPU's cache
    thread_map(add_transpose, squares := blocks(len(total), side))
    return total
