"""Kang et al., "Large-scale Multi-view Subspace Clustering in Linear Time", AAAI 2020."""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import nnls

from etlbench.methods.base import FactoredClusterer, require_samples
from etlbench.methods.parameters import Count, Positive, Seed
from etlbench.numerics.graph.kmeans import kmeans_from_samples
from etlbench.numerics.linalg.arrays import Array, Matrix, stored_by_density
from etlbench.numerics.linalg.eigen import leading_eigenpairs
from etlbench.views import Views


class LMVSC(FactoredClusterer):
    """Writes each sample as a convex mix of its view's anchors, and clusters the mixes.

    The `anchors` are k-means centres, as many as clusters unless given. `alpha` evens the mixes.
    """

    kmeans_starts = 10

    def __init__(
        self,
        n_clusters: Count = 8,
        *,
        anchors: Count | None = None,
        alpha: Positive = 0.01,
        random_state: Seed = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.anchors = anchors
        self.alpha = alpha
        self.random_state = random_state

    def peak_bytes(self, n_samples: int, dims: Sequence[int]) -> float:
        anchors = self.anchors or self.n_clusters
        return 8 * (3 * n_samples * len(dims) + 4 * max(dims)) * anchors

    def _solve(self, views: Views) -> tuple[Array, Array]:
        count, seed = self.anchors or self.n_clusters, self._seed()
        require_samples(views, count, "anchors")
        mixes = [
            convex_mixes(
                view, kmeans_from_samples(view, count, seed, self.kmeans_starts)[1], self.alpha
            )
            for view in map(stored_by_density, views)
        ]
        U = leading_left_vectors(np.hstack(mixes), self.n_clusters)
        return U, kmeans_from_samples(U, self.n_clusters, seed, self.kmeans_starts)[0]


def convex_mixes(view: Matrix, anchors: Array, alpha: float) -> Array:
    """For each sample x, the z ≥ 0 of sum 1 with the least ‖x − z·anchors‖² + α‖z‖²."""
    basis, corners = np.linalg.qr(anchors.T)  # what lies outside their span costs every z alike
    rank, count = corners.shape
    system = np.vstack([corners, np.sqrt(alpha) * np.eye(count), np.ones(count)])
    target = np.zeros(len(system))
    mixes = np.empty((view.shape[0], count))
    for mix, point in zip(mixes, view @ basis, strict=True):
        # As Σz = 1 the cost is ‖Gz‖², which is homogeneous: a soft Σz = 1 changes only z's scale.
        system[:rank] = corners - point[:, None]
        system[-1] = target[-1] = np.sqrt(np.square(system[:rank]).sum(axis=0).min() + alpha)
        mix[:] = nnls(system, target, maxiter=50 * count)[0]
    return mixes / mixes.sum(axis=1, keepdims=True)


def leading_left_vectors(B: Array, count: int) -> Array:
    squares, right = leading_eigenpairs(B.T @ B, count)
    kept = squares >= 1e-10 * squares[0]
    return B @ (right[:, kept] / np.sqrt(squares[kept]))
