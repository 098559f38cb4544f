"""Many leading eigenpairs of a large symmetric matrix, by block Lanczos.

ARPACK reads the whole matrix for each vector, so memory limits its speed. Multiplying by a block of
vectors costs little more than multiplying by one vector.
"""

import numpy as np

from etlbench.numerics.linalg.arrays import Array

BLOCK = 16
#: The Krylov space may grow to this many vectors for each eigenvector that is wanted.
GROWTH = 16


def block_lanczos_pairs(
    matrix: Array, count: int, magnitude: bool, tol: float
) -> tuple[Array, Array] | None:
    """Return `count` leading eigenvalues of a symmetric matrix, and (N, count) eigenvectors.

    With `magnitude`, eigenvalues are ranked by absolute value. The residuals are within `tol` times
    the matrix's norm. The result is None if the method does not converge, or may have missed a
    repeated eigenvalue.
    """
    n = len(matrix)
    limit = min(GROWTH * count, n // 2) // BLOCK * BLOCK
    basis, projected = np.zeros((limit + BLOCK, n)), np.zeros((limit, limit))
    basis[:BLOCK] = np.linalg.qr(np.random.default_rng(0).standard_normal((n, BLOCK)))[0].T
    next_check = 2 * count
    for size in range(BLOCK, limit + 1, BLOCK):
        known, newest = basis[:size], slice(size - BLOCK, size)
        image = basis[newest].astype(matrix.dtype, copy=False) @ matrix
        projected[newest, :size] = image @ known.T
        rest = image - projected[newest, :size] @ known
        # Orthogonalise twice. If the residual is tiny, one pass leaves mostly rounding error.
        block = np.linalg.qr(rest.T)[0].T
        basis[size : size + BLOCK] = np.linalg.qr((block - block @ known.T @ known).T)[0].T
        if size < min(next_check, limit):
            continue
        next_check = size + size // 8
        values, vectors = np.linalg.eigh(projected[:size, :size])
        wanted = np.argsort(-(abs(values) if magnitude else values))[:count]
        bound = tol * abs(values).max()
        if np.linalg.norm(vectors[newest, wanted].T @ rest, axis=1).max() <= bound:
            # A block finds no more copies of a repeated eigenvalue than it has vectors.
            ascending = np.sort(values[wanted])
            repeats = ascending[BLOCK - 1 :] - ascending[: 1 - BLOCK] <= 1000 * bound
            return None if repeats.any() else (values[wanted], known.T @ vectors[:, wanted])
    return None
