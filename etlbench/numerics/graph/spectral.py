"""Spectral embeddings, which turn an affinity into the points that k-means clusters."""

import numpy as np
from scipy.sparse.linalg import ArpackError, eigs

from etlbench.numerics.linalg.arrays import Array, Factored, dense, unit_rows
from etlbench.numerics.linalg.eigen import as_operator, fix_signs, leading_eigenpairs
from etlbench.runtime.threads import blocks, thread_map


def normalise_degrees(weights: Array) -> Array:
    """Return D^−½ W D^−½ for the N × N affinity W, where D is diagonal with W's row sums."""
    scales = 1 / np.sqrt(weights.sum(axis=1) + float(np.finfo(float).eps))
    normalised = weights * scales[:, None]
    normalised *= scales
    return normalised


def embed(matrix: Array, count: int) -> Array:
    """Return the (N, count) leading eigenvectors of a symmetric matrix, with rows of length 1."""
    return dense(unit_rows(leading_eigenpairs(matrix, count)[1]))


def markov_embedding(
    transitions: Array | Factored, count: int, magnitude: bool = False
) -> tuple[Array, int]:
    """Return the (N, count) embedding of a Markov chain, and the number of its non-zero columns.

    `transitions` is N × N, and its rows sum to roughly 1. With `magnitude`, eigenvalues are ranked
    by absolute value. The eigenvectors of a zero eigenvalue are arbitrary, so their columns are set
    to zero.
    """
    entries = transitions.right if isinstance(transitions, Factored) else transitions
    if not entries.any():
        return np.zeros((len(entries), count)), 0
    if isinstance(transitions, Factored):
        values, vectors = _eigenpairs_from_factors(transitions, count, magnitude)
    else:
        values, vectors = leading_eigenpairs(symmetrise_chain(transitions), count, magnitude)
    negligible = 1e-11 if entries.dtype == np.float64 else 1e-6
    in_use = abs(values) > negligible * abs(values[0])
    return dense(unit_rows(vectors * in_use)), int(in_use.sum())


def _eigenpairs_from_factors(chain: Factored, count: int, magnitude: bool) -> tuple[Array, Array]:
    """Return `count` leading eigenvalues and eigenvectors of a symmetrised Markov chain.

    `chain` is the transition matrix P = L Rᵀ, and no N × N array is built. With `magnitude`,
    eigenvalues are ranked by absolute value.

    The matrix to decompose is the symmetric part of Π^½ P Π^−½, where the diagonal Π holds the
    stationary distribution. With the QR decomposition [Π^½ L, Π^−½ R] = Q [T₁, T₂], that matrix is
    Q S Qᵀ, where S is the symmetric part of T₁ T₂ᵀ. So only the small S is decomposed.
    """
    left, right = chain.left, chain.right.astype(np.float64)
    # A left eigenvector of L Rᵀ is R times an eigenvector of Lᵀ R.
    values, small_vectors = np.linalg.eig(left.T @ right)
    weights = _sum_of_leading_vectors(values, right @ small_vectors.real)
    roots = np.sqrt(_as_distribution(weights))[:, None]
    basis, triangle = np.linalg.qr(np.hstack([left * roots, right / roots]))
    first, second = np.hsplit(triangle, 2)
    small = first @ second.T
    # The padding stands for the large matrix's zero eigenvalues, which outrank negative ones.
    padded = np.pad((small + small.T) / 2, (0, count))
    values, vectors = leading_eigenpairs(padded, count, magnitude)
    return values, fix_signs(basis @ vectors[:-count])


def anchor_embedding(columns: Array, count: int) -> tuple[Array, int]:
    """Return the (N, count) embedding of a Markov chain from some columns of its matrix.

    `columns` is (N, n_anchors), and the embedding comes from its leading left singular vectors. The
    second result says how many columns of the embedding are not zero.
    """
    sums = columns.sum(axis=0, dtype=np.float64)
    weights = 1 / np.sqrt(np.where(sums > 0, sums, np.inf))
    parts = (columns[rows] * weights for rows in blocks(len(columns), 4096))
    squares, right = leading_eigenpairs(np.asarray(sum(part.T @ part for part in parts)), count)
    in_use = squares > 1e-12 * squares[0]
    right = weights[:, None] * right / np.sqrt(np.where(in_use, squares, np.inf))
    return dense(unit_rows(columns @ right.astype(columns.dtype))), int(in_use.sum())


def symmetrise_chain(transitions: Array) -> Array:
    """Return the symmetric part of Π^½ P Π^−½, for the N × N transition matrix P.

    Π is the diagonal matrix of the stationary distribution of P.
    """
    roots = np.sqrt(stationary_distribution(transitions)).astype(transitions.dtype)
    symmetric = np.empty(transitions.shape, transitions.dtype)

    def fill(rows: slice) -> None:
        """Write these rows of `symmetric` from the diagonal onwards, and their mirror image."""
        for columns in squares[rows.start // side :]:
            ratios = roots[rows, None] / roots[columns]
            both = transitions[rows, columns] * ratios + transitions[columns, rows].T / ratios
            both /= 2
            symmetric[rows, columns], symmetric[columns, rows] = both, both.T

    side = 192  # a block of this side can be transposed within the CPU's cache
    thread_map(fill, squares := blocks(len(roots), side))
    return symmetric


def stationary_distribution(transitions: Array) -> Array:
    """Return the stationary distribution of an N × N transition matrix, as N positive numbers.

    This is the leading left eigenvector, scaled to sum 1.
    """
    return _as_distribution(_leading_left_vector(transitions))


def _as_distribution(weights: Array) -> Array:
    """Return the weights scaled to sum 1. Entries ≤ 0 are raised to the least positive entry."""
    positive = weights > 1e-14 * weights.max()
    weights = np.where(positive, weights, weights[positive].min())
    return weights / weights.sum()


def _leading_left_vector(transitions: Array) -> Array:
    """Return a transition matrix's left eigenvector for the largest eigenvalue, at any scale."""
    n = len(transitions)
    if n <= 100:
        values, vectors = np.linalg.eig(transitions.T)
    else:
        step = as_operator(n, lambda x: x.astype(transitions.dtype) @ transitions)
        tol = 4 * np.finfo(transitions.dtype).eps
        try:
            values, vectors = eigs(step, 1, which="LR", v0=np.ones(n), tol=tol, maxiter=50)
        except ArpackError:
            # The chain is nearly reducible, so any weighting of its components will do.
            weights = np.ones(n)
            for _ in range(300):
                weights = step @ (weights / abs(weights).max())
            return weights
    return _sum_of_leading_vectors(values, vectors)


def _sum_of_leading_vectors(values: Array, vectors: Array) -> Array:
    """Return the sum of the eigenvectors (columns of `vectors`) with the largest of the `values`.

    Each vector's sign is chosen to make its sum positive. Usually there is only one such vector. A
    disconnected Markov chain has several, and their sum gives weight to every component.
    """
    leading = vectors[:, values.real >= values.real.max() - 1e-12].real
    return (leading * np.where(leading.sum(axis=0) < 0, -1, 1)).sum(axis=1)
