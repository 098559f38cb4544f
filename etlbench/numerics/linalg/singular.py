"""Singular values and vectors through the Gram matrix, several times quicker than an SVD."""

import numpy as np
from scipy.linalg import eigh_tridiagonal, get_blas_funcs, get_lapack_funcs

from etlbench.numerics.linalg.arrays import Array, Matrix, squared_row_lengths

#: Above this many rows it pays to call LAPACK's steps of the eigensolver one by one.
LARGE = 600


def left_singular_pairs(matrix: Array, floor: float = 0) -> tuple[Array, Array]:
    """Singular values, rising, with their left vectors. Those up to `floor` may be left out."""
    n = len(matrix)
    if n <= LARGE:
        squares, vectors = np.linalg.eigh(matrix @ matrix.conj().T)
        return np.sqrt(np.maximum(squares, 0)), vectors

    # NumPy's eigh would transform every vector back, and a complex one without blocking.
    is_complex = np.iscomplexobj(matrix)
    product = get_blas_funcs("herk" if is_complex else "syrk", [matrix])
    reduce, reflect = get_lapack_funcs(
        ["hetrd", "unmqr"] if is_complex else ["sytrd", "ormqr"], [matrix]
    )
    gram = product(1, matrix.T, trans=2, lower=True)  # conjugated, to spare a copy of the matrix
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
    """σ₁² over the sum of all σ². It is exact where it is near 1, and may be too low elsewhere."""
    direction: Array = np.random.default_rng(0).standard_normal(matrix.shape[1:])
    for _ in range(4):  # the power method
        direction = (matrix @ direction) @ matrix
        direction /= np.linalg.norm(direction) or 1
    return float(np.square(matrix @ direction).sum() / squared_row_lengths(matrix).sum())


def _is_below(gram: Array, bound: float) -> bool:
    """Whether all eigenvalues are. Cholesky's factorisation tells, at a fraction of their cost."""
    if gram.diagonal().real.max() >= bound:
        return False
    shifted = -gram
    shifted[np.diag_indices_from(shifted)] += bound
    return (
        get_lapack_funcs("potrf", [gram])(shifted, lower=True, clean=False, overwrite_a=True)[1]
        == 0
    )
