"""From an affinity to the points that k-means clusters."""

import numpy as np
from scipy.sparse.linalg import ArpackError, eigs

from etlbench.numerics.linalg.arrays import Array, dense, unit_rows
from etlbench.numerics.linalg.eigen import as_operator, leading_eigenpairs
from etlbench.runtime.threads import blocks, thread_map


def normalise_degrees(weights: Array) -> Array:
    """D^(−1/2) W D^(−1/2)."""
    scales = 1 / np.sqrt(weights.sum(axis=1) + float(np.finfo(float).eps))
    normalised = weights * scales[:, None]
    normalised *= scales
    return normalised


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


def anchor_embedding(columns: Array, count: int) -> tuple[Array, int]:
    """As `markov_embedding`, from a sample of the columns: their leading left singular vectors."""
    sums = columns.sum(axis=0, dtype=np.float64)
    weights = 1 / np.sqrt(np.where(sums > 0, sums, np.inf))
    parts = (columns[rows] * weights for rows in blocks(len(columns), 4096))
    squares, right = leading_eigenpairs(np.asarray(sum(part.T @ part for part in parts)), count)
    in_use = squares > 1e-12 * squares[0]
    right = weights[:, None] * right / np.sqrt(np.where(in_use, squares, np.inf))
    return dense(unit_rows(columns @ right.astype(columns.dtype))), int(in_use.sum())


def symmetrise_chain(transitions: Array) -> Array:
    """The symmetric part of Π^½ P Π^−½, Π holding the stationary distribution."""
    roots = np.sqrt(stationary_distribution(transitions)).astype(transitions.dtype)
    symmetric = np.empty(transitions.shape, transitions.dtype)

    def fill(rows: slice) -> None:
        for columns in squares[rows.start // side :]:
            ratios = roots[rows, None] / roots[columns]
            both = transitions[rows, columns] * ratios + transitions[columns, rows].T / ratios
            both /= 2
            symmetric[rows, columns], symmetric[columns, rows] = both, both.T

    side = 192  # a square is transposed within the cache
    thread_map(fill, squares := blocks(len(roots), side))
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
    # A reducible chain repeats the eigenvalue. The sum of its vectors weights every component.
    leading = vectors[:, values.real >= values.real.max() - 1e-12].real
    return (leading * np.where(leading.sum(axis=0) < 0, -1, 1)).sum(axis=1)
