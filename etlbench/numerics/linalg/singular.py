"""Singular values and vectors through the Gram matrix, several times quicker than an SVD."""

import numpy as np
from scipy.linalg import eigh_tridiagonal, get_blas_funcs, get_lapack_funcs

from etlbench.numerics.linalg.arrays import Array, Matrix, squared_row_lengths

#: Above this many rows, it is quicker to call the steps of LAPACK's eigensolver one by one.
LARGE = 600


def left_singular_pairs(matrix: Array, floor: float = 0) -> tuple[Array, Array]:
    """Return a matrix's singular values in ascending order, and the left vectors as columns.

    Singular values up to `floor` may be left out, with their vectors.
    """
    n = len(matrix)
    if n <= LARGE:
        squares, vectors = np.linalg.eigh(matrix @ matrix.conj().T)
        return np.sqrt(np.maximum(squares, 0)), vectors

    # NumPy's eigh would transform every vector back, and would use a slow, unblocked routine for
    # complex vectors.
    is_complex = np.iscomplexobj(matrix)
    product = get_blas_funcs("herk" if is_complex else "syrk", [matrix])
    reduce, reflect = get_lapack_funcs(
        ["hetrd", "unmqr"] if is_complex else ["sytrd", "ormqr"], [matrix]
    )
    gram = product(1, matrix.T, trans=2, lower=True)  # conjugated, to avoid copying the matrix
    if floor and _is_below(gram, floor**2):
        return np.empty(0, matrix.real.dtype), np.empty((n, 0), matrix.dtype)
    reflectors, diagonal, off_diagonal, factors, _ = reduce(
        gram, lower=True, lwork=64 * n, overwrite_a=True
    )
    squares, vectors = eigh_tridiagonal(diagonal, off_diagonal, lapack_driver="stevd")
    first = min(int(np.searchsorted(squares, floor**2)), n - 1)
    vectors = vectors[:, first:].astype(matrix.dtype)
    vectors[1:] = reflect("L", "N", reflectors[1:, :-1], factors, vectors[1:], 80 * n)[0]
    return np.sqrt(np.maximum(squares[first:], 0)), vectors.conj()


def leading_share(matrix: Matrix) -> float:
    """Return σ₁² / Σ σ², the share of a matrix's squared norm in its largest singular value.

    The result is exact if it is near 1, and may be too low otherwise.
    """
    direction: Array = np.random.default_rng(0).standard_normal(matrix.shape[1:])
    for _ in range(4):  # the power method
        direction = (matrix @ direction) @ matrix
        direction /= np.linalg.norm(direction) or 1
    return float(np.square(matrix @ direction).sum() / squared_row_lengths(matrix).sum())


def _is_below(gram: Array, bound: float) -> bool:
    """Return whether all eigenvalues of a Gram matrix are below `bound`.

    A Cholesky factorisation decides this at a fraction of the cost of computing the eigenvalues.
    """
    if gram.diagonal().real.max() >= bound:
        return False
    shifted = -gram
    shifted[np.diag_indices_from(shifted)] += bound
    return (
        get_lapack_funcs("potrf", [gram])(shifted, lower=True, clean=False, overwrite_a=True)[1]
        == 0
    )
