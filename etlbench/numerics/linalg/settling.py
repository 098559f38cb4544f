"""Thresholding of only the leading singular values, with a test of whether the vectors settled.

RMSC and UR-ETLMSC about halve their threshold at each step, and the rank about doubles. The last
steps need dense decompositions, yet hardly change the vectors that the clusters come from.
"""

import numpy as np

from etlbench.numerics.linalg.arrays import Array
from etlbench.numerics.linalg.proximal import shrink_factors

#: The vectors have settled once a step rotates their span by less than this. The measure is the
#: root mean square of the sines of the principal angles.
SETTLED_SINE = 0.02
#: At most PER_CLUSTER × n_clusters + OVERSAMPLING singular vectors are computed.
PER_CLUSTER = 4
OVERSAMPLING = 200


def followed_vectors(n_clusters: int, n_samples: int) -> int:
    """Return how many singular vectors a solver computes at most, if it may stop early."""
    return min(PER_CLUSTER * n_clusters + OVERSAMPLING, n_samples)


class SettlingMonitor:
    """A test of whether the span of an orthonormal basis has stopped changing from step to step."""

    def __init__(self) -> None:
        """Start with no previous basis to compare with."""
        self._last: Array | None = None

    def has_settled(self, vectors: Array | None) -> bool:
        """Return whether the (N, k) basis spans nearly the same space as in the previous call.

        Pass None if a solver's step produced no basis. That call and the next then return False.
        """
        last, self._last = self._last, vectors
        if vectors is None or last is None:
            return False
        outside = vectors - last @ (last.conj().T @ vectors)
        return bool(np.linalg.norm(outside) < SETTLED_SINE * vectors.shape[1] ** 0.5)


class LeadingShrinker:
    """Thresholding of only the leading singular values of an N × N matrix.

    Each call runs subspace iteration from the previous call's vectors, and updates `settled`.
    """

    def __init__(self, n_clusters: int) -> None:
        """Prepare to watch whether the `n_clusters` leading singular vectors stop changing."""
        self.n_clusters = n_clusters
        #: Whether the last call left the span of the `n_clusters` leading vectors unchanged.
        self.settled = False
        self._rank, self._watch = 0, SettlingMonitor()
        self._right: Array | None = None
        self._random = np.random.default_rng(0)

    def __call__(self, matrix: Array, threshold: float) -> Array:
        """Lower the matrix's singular values by `threshold`, in place, and return the matrix."""
        widest = followed_vectors(self.n_clusters, len(matrix))
        while True:  # the rank may triple from one call to the next
            width = min(3 * self._rank + 32, widest)
            left, values, right = self._iterate(matrix, width)
            self._rank = int(np.count_nonzero(values > threshold))
            # The subspace includes singular values well below the threshold.
            if width == widest or 1.5 * self._rank < width:
                break
        leading = left[:, : self.n_clusters] if self._rank >= self.n_clusters else None
        self.settled = self._watch.has_settled(leading)
        factors = shrink_factors(values[: self._rank], threshold).astype(left.real.dtype)
        return np.matmul(left[:, : self._rank] * factors, right[: self._rank], out=matrix)

    def _iterate(self, matrix: Array, width: int) -> tuple[Array, Array, Array]:
        """Run one step of subspace iteration with `width` vectors.

        Return the (N, width) left vectors U, the singular values in descending order, and the
        (width, N) product of Uᴴ with the matrix.
        """
        known = matrix[:0] if self._right is None else self._right[:width]
        fresh = self._random.standard_normal((width - len(known), len(matrix)), np.float32)
        basis = _orthonormal(matrix @ np.vstack([known.conj(), fresh]).T)
        projected = basis.conj().T @ matrix
        squares, rotation = np.linalg.eigh(_gram(projected))
        rotation = rotation[:, ::-1].astype(matrix.dtype)
        self._right = rotation.conj().T @ projected
        return basis @ rotation, np.sqrt(np.maximum(squares[::-1], 0)), self._right


def _gram(rows: Array) -> Array:
    """Return rows · rowsᴴ in double precision, because the product squares the condition number."""
    rows = rows.astype(np.result_type(rows, np.float64), copy=False)
    return rows @ rows.conj().T


def _orthonormal(columns: Array) -> Array:
    """Return an orthonormal basis of the columns by Cholesky QR, which is quicker than Householder.

    A linearly dependent column comes out shorter than 1.
    """
    precise = columns.astype(np.result_type(columns, np.float64))
    precise /= np.maximum(np.linalg.norm(precise, axis=0), 1e-150)
    gram = precise.conj().T @ precise
    gram[np.diag_indices_from(gram)] += 1e-14 * len(gram)
    return (precise @ np.linalg.inv(np.linalg.cholesky(gram)).conj().T).astype(columns.dtype)
