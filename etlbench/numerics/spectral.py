"""From an affinity to the points that k-means clusters."""

from collections.abc import Callable

import numpy as np
import scipy.linalg
from scipy.sparse.linalg import ArpackError, LinearOperator, eigs, eigsh

from etlbench.numerics.arrays import Array, dense, unit_rows
from etlbench.numerics.threads import blocks, thread_map

#: Up to this size a dense eigensolver is quick, and needs no care with close eigenvalues.
DENSE_LIMIT = 600


def normalise_degrees(weights: Array) -> Array:
    """D^(−1/2) W D^(−1/2)."""
    scales = 1 / np.sqrt(weights.sum(axis=1) + np.finfo(float).eps)
    return weights * scales[:, None] * scales


def leading_eigenpairs(matrix: Array, count: int, magnitude: bool = False) -> tuple[Array, Array]:
    """The largest eigenvalues of a symmetric matrix, falling, and vectors with fixed signs."""
    n = len(matrix)
    pairs = _lanczos_pairs(matrix, count, magnitude) if n > max(DENSE_LIMIT, 8 * count) else None
    if pairs is None:
        pairs = scipy.linalg.eigh(matrix, driver="evd")
    values, vectors = pairs
    order = np.argsort(-(abs(values) if magnitude else values), kind="stable")[:count]
    return values[order], fix_signs(vectors[:, order])


def fix_signs(vectors: Array) -> Array:
    return vectors * np.sign(vectors[abs(vectors).argmax(axis=0), range(vectors.shape[1])])


def embed(matrix: Array, count: int) -> Array:
    """The leading eigenvectors, each row scaled to length 1."""
    return dense(unit_rows(leading_eigenpairs(matrix, count)[1]))


def markov_embedding(transitions: Array, count: int, magnitude: bool = False) -> tuple[Array, int]:
    """The embedding of a roughly stochastic matrix, and how many of its columns are in use.

    Vectors of a zero eigenvalue are the eigensolver's arbitrary choice, so they are left zero.
    """
    if not transitions.any():
        return np.zeros((len(transitions), count)), 0
    values, vectors = leading_eigenpairs(symmetrise_chain(transitions), count, magnitude)
    negligible = 1e-11 if transitions.dtype == np.float64 else 1e-6
    in_use = abs(values) > negligible * abs(values[0])
    return dense(unit_rows(vectors * in_use)), int(in_use.sum())


def symmetrise_chain(transitions: Array) -> Array:
    """The symmetric part of Π^½ P Π^−½, Π holding the stationary distribution."""
    roots = np.sqrt(stationary_distribution(transitions)).astype(transitions.dtype)
    symmetric = np.empty(transitions.shape, transitions.dtype)

    def fill(rows: slice) -> None:
        ratios = roots[rows, None] / roots
        symmetric[rows] = (transitions[rows] * ratios + transitions[:, rows].T / ratios) / 2

    thread_map(fill, blocks(len(roots), 64))
    return symmetric


def stationary_distribution(transitions: Array) -> Array:
    """The leading left eigenvector, scaled to sum 1, with entries ≤ 0 raised to the least above."""
    weights = _leading_left_vector(transitions)
    positive = weights > 1e-14 * weights.max()
    weights = np.where(positive, weights, weights[positive].min())
    return weights / weights.sum()


def _leading_left_vector(transitions: Array) -> Array:
    n = len(transitions)
    if n <= 100:
        values, vectors = np.linalg.eig(transitions.T)
    else:
        step = _operator(n, lambda x: x.astype(transitions.dtype) @ transitions)
        tol = 4 * np.finfo(transitions.dtype).eps
        try:
            values, vectors = eigs(step, 1, which="LR", v0=np.ones(n), tol=tol, maxiter=50)
        except ArpackError:
            # The chain is nearly in pieces. Any weighting of them is as good as stationary.
            weights = np.ones(n)
            for _ in range(300):
                weights = step @ (weights / abs(weights).max())
            return weights
    # A chain in pieces repeats the eigenvalue; the sum of its vectors gives each piece weight.
    leading = vectors[:, values.real >= values.real.max() - 1e-12].real
    return (leading * np.where(leading.sum(axis=0) < 0, -1, 1)).sum(axis=1)


def _operator(n: int, multiply: Callable[[Array], Array]) -> LinearOperator:
    return LinearOperator((n, n), matvec=lambda x: multiply(x.ravel()), dtype=np.float64)


def _lanczos_pairs(matrix: Array, count: int, magnitude: bool) -> tuple[Array, Array] | None:
    """At least `count` leading pairs, or None if Lanczos does not converge."""
    n = len(matrix)
    symv = scipy.linalg.get_blas_funcs("symv", (matrix,))  # reads half of the matrix
    columns = matrix if matrix.flags.f_contiguous else matrix.T
    # The shift makes the tolerance absolute, which eigenvalues near zero need.
    shift = 0 if magnitude else float(abs(matrix.sum(axis=0)).mean())
    random = np.random.default_rng(0)
    values, vectors = np.empty(0), np.empty((n, 0))

    def multiply(x: Array) -> Array:
        x = x - vectors @ (x @ vectors)
        y = symv(1.0, columns, x) + shift * x
        return y - vectors @ (y @ vectors)

    def find(k: int, tol: float) -> tuple[Array, Array]:
        start, which = random.standard_normal(n), "LM" if magnitude else "LA"
        size = min(n, max(2 * k + 1, 40))
        return eigsh(
            _operator(n, multiply), k, which=which, v0=start, ncv=size, tol=tol, maxiter=60
        )

    tol = 100 * np.finfo(matrix.dtype).eps if matrix.dtype == np.float64 else 1e-7
    try:
        values, vectors = find(count, tol)
        # Lanczos can miss copies of a repeated eigenvalue, so look once more beside those found.
        while abs(find(1, 1e-3)[0][0]) > np.sort(abs(values))[-count] * (1 + 100 * tol):
            value, vector = find(1, tol)
            values, vectors = np.append(values, value), np.hstack([vectors, vector])
    except ArpackError:
        return None
    return values - shift, vectors
