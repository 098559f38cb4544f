"""Singular value thresholding of large square matrices that change little from call to call."""

import numpy as np

from etlbench.numerics.linalg.arrays import Array
from etlbench.numerics.linalg.proximal import threshold_from_pairs
from etlbench.numerics.linalg.settling import LeadingShrinker
from etlbench.numerics.linalg.singular import left_singular_pairs

#: The number of vectors that are kept in addition to those above the threshold. The extra vectors
#: speed up convergence, and show that no larger singular value was missed.
OVERSAMPLING = 24
#: If the subspace needs more than this share of the N dimensions, a full decomposition is quicker.
LARGEST_SHARE = 0.08
#: The rank about doubles from call to call. So if the rank is above this share of N, the next call
#: uses a full decomposition.
LARGEST_RANK_SHARE = 0.016
#: A partial decomposition is accepted once its error is within this share of the largest singular
#: value.
ACCURACY = 1e-11


class WarmShrinker:
    """Singular value thresholding by subspace iteration, started from the last call's vectors.

    Call an instance with an N × N matrix and a threshold, to get the thresholded matrix. The
    subspace grows until it includes singular values well below the threshold. If that would cost
    more than a full decomposition, a full decomposition is used.
    """

    #: This thresholding is exact, so it gives the solver no reason to stop before the tolerance.
    settled = False

    def __init__(self) -> None:
        """Start with no singular vectors from an earlier call."""
        self._basis: Array | None = None
        self._outgrown = False
        self._random = np.random.default_rng(0)

    def __call__(self, matrix: Array, threshold: float) -> Array:
        """Return a new matrix whose singular values are lowered by `threshold`, down to zero."""
        if np.linalg.norm(matrix) <= threshold:
            return np.zeros_like(matrix)
        partial = None if self._outgrown else self._iterate(matrix, threshold)
        values, vectors = partial or left_singular_pairs(matrix, threshold)
        self._outgrown = int((values > threshold).sum()) > LARGEST_RANK_SHARE * len(matrix)
        self._basis = None if self._outgrown else vectors[:, -_width_for(values, threshold) :]
        return threshold_from_pairs(matrix, values, vectors, threshold)

    def _iterate(self, matrix: Array, threshold: float) -> tuple[Array, Array] | None:
        """Return the leading singular values in ascending order, and their left vectors.

        The result is None if subspace iteration would cost more than a full decomposition.
        """
        n = len(matrix)
        basis = np.empty((n, 0)) if self._basis is None else self._basis
        width = basis.shape[1] + OVERSAMPLING // 2  # fresh vectors find directions that are new
        work = 0
        while width <= LARGEST_SHARE * n and work <= n // 2:
            fresh = self._random.standard_normal((n, width - basis.shape[1]))
            if fresh.size:
                fresh = matrix @ fresh
            basis = np.linalg.qr(np.hstack([fresh, basis]))[0]
            projected = basis.conj().T @ matrix
            values, rotation = left_singular_pairs(projected)
            vectors = basis @ rotation
            basis = matrix @ (rotation.conj().T @ projected).conj().T
            residuals = np.linalg.norm(basis - vectors * values**2, axis=0)
            work += width
            if work > width and _has_converged(values, residuals, threshold):
                return values, vectors
            width = max(width, _width_for(values, threshold))
            basis = basis[:, ::-1]
        return None


def _width_for(values: Array, threshold: float) -> int:
    """Return how many singular vectors to compute, so as to cover all `values` above `threshold`.

    `values` are the current estimates of the singular values. The result includes a safety margin.
    """
    return int(1.2 * np.count_nonzero(values > 0.4 * threshold)) + OVERSAMPLING


def _has_converged(values: Array, residuals: Array, threshold: float) -> bool:
    """Return whether the estimated singular `values` are accurate enough for thresholding.

    `residuals` measures the error of each estimate. The values above `threshold` must have tiny
    residuals, and the others must stay below `threshold` even with their errors.
    """
    kept = values > threshold
    return bool(
        np.count_nonzero(~kept) >= OVERSAMPLING
        and (residuals[kept] <= ACCURACY * values[-1] * values[kept]).all()
        and (values[~kept] ** 2 + residuals[~kept] <= threshold**2).all()
    )


def shrinker(settle: int | None) -> WarmShrinker | LeadingShrinker:
    """Return an object that thresholds the singular values of a matrix in each step of a solver.

    With `settle=None`, the thresholding is exact. If `settle` is a number of clusters, only the
    leading singular values are computed, and the object reports when that many vectors have
    settled.
    """
    return LeadingShrinker(settle) if settle else WarmShrinker()


def norm_bound(matrix: Array) -> float:
    """Return an upper bound of the singular values of a matrix that has no negative entry."""
    return float(np.sqrt(matrix.sum(axis=0).max() * matrix.sum(axis=1).max()))
