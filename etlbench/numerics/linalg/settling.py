"""Thresholding of the leading singular values alone, which tells when their vectors have settled.

RMSC and UR-ETLMSC about halve their threshold at each step, and the rank about doubles. The last
steps need dense decompositions, yet hardly move the vectors that the clusters come from.
"""

import numpy as np

from etlbench.numerics.linalg.arrays import Array
from etlbench.numerics.linalg.proximal import shrink_factors

#: The vectors have settled once a step turns them by less than this, as a root mean square sine.
SETTLED_SINE = 0.02
#: No more vectors are followed than this many for each cluster, plus OVERSAMPLING.
PER_CLUSTER = 4
OVERSAMPLING = 200


def followed_vectors(n_clusters: int, n_samples: int) -> int:
    return min(PER_CLUSTER * n_clusters + OVERSAMPLING, n_samples)


class LeadingShrinker:
    """Thresholds the leading singular values by subspace iteration from the last call's vectors."""

    def __init__(self, n_clusters: int) -> None:
        self.n_clusters = n_clusters
        #: How far the last call turned the `n_clusters` leading vectors; 1 while there are fewer.
        self.movement = 1.0
        self._rank = 0
        self._leading: Array | None = None
        self._right: Array | None = None
        self._random = np.random.default_rng(0)

    @property
    def settled(self) -> bool:
        return self.movement < SETTLED_SINE

    def __call__(self, matrix: Array, threshold: float) -> Array:
        """The shrunk matrix, written over the given one."""
        widest = followed_vectors(self.n_clusters, len(matrix))
        while True:  # the rank may triple from one call to the next
            width = min(3 * self._rank + 32, widest)
            left, values, right = self._iterate(matrix, width)
            self._rank = int(np.count_nonzero(values > threshold))
            if width == widest or 1.5 * self._rank < width:  # it reaches well below the threshold
                break
        self._note_movement(left[:, : self.n_clusters] if self._rank >= self.n_clusters else None)
        factors = shrink_factors(values[: self._rank], threshold).astype(left.real.dtype)
        return np.matmul(left[:, : self._rank] * factors, right[: self._rank], out=matrix)

    def _iterate(self, matrix: Array, width: int) -> tuple[Array, Array, Array]:
        """Left vectors U, falling singular values, and Uᴴ × matrix."""
        known = matrix[:0] if self._right is None else self._right[:width]
        fresh = self._random.standard_normal((width - len(known), len(matrix)), np.float32)
        basis = _orthonormal(matrix @ np.vstack([known.conj(), fresh]).T)
        projected = basis.conj().T @ matrix
        squares, rotation = np.linalg.eigh(_gram(projected))
        rotation = rotation[:, ::-1].astype(matrix.dtype)
        self._right = rotation.conj().T @ projected
        return basis @ rotation, np.sqrt(np.maximum(squares[::-1], 0)), self._right

    def _note_movement(self, leading: Array | None) -> None:
        self.movement = 1.0
        if leading is not None and self._leading is not None:
            outside = leading - self._leading @ (self._leading.conj().T @ leading)
            self.movement = float(np.linalg.norm(outside)) / self.n_clusters**0.5
        self._leading = leading


def _gram(rows: Array) -> Array:
    """In float64, as it squares the condition number."""
    rows = rows.astype(np.result_type(rows, np.float64), copy=False)
    return rows @ rows.conj().T


def _orthonormal(columns: Array) -> Array:
    """Cholesky QR, quicker than Householder's. A linearly dependent column comes out short."""
    precise = columns.astype(np.result_type(columns, np.float64))
    precise /= np.maximum(np.linalg.norm(precise, axis=0), 1e-150)
    gram = precise.conj().T @ precise
    gram[np.diag_indices_from(gram)] += 1e-14 * len(gram)
    return (precise @ np.linalg.inv(np.linalg.cholesky(gram)).conj().T).astype(columns.dtype)
