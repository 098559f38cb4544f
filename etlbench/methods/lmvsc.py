"""LMVSC: large-scale multi-view subspace clustering, in linear time."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import nnls

from etlbench.methods.base import FactoredClusterer, require_samples
from etlbench.methods.parameters import Count, Positive, with_scalings
from etlbench.numerics.graph.kmeans import kmeans_from_samples
from etlbench.numerics.linalg.arrays import Array, Matrix, stored_by_density
from etlbench.numerics.linalg.eigen import leading_left_vectors
from etlbench.views import Views


@dataclass(repr=False, eq=False, kw_only=True)
class LMVSC(FactoredClusterer):
    """LMVSC: large-scale multi-view subspace clustering, in linear time.

    In each view, the method writes each sample x as a convex combination of the view's anchors A,

        min ‖x − Aᵀz‖² + α‖z‖²  subject to  z ≥ 0, Σz = 1.

    It then clusters the leading left singular vectors of all views' coefficients z.

    Parameters
    ----------
    n_clusters : int, default=8
        The number of clusters.
    anchors : int or None, default=None
        The number of anchors, which are k-means centres. None means `n_clusters`.
    alpha : float, default=0.01
        α, the ridge penalty. A good value depends on the scale of the features.
    preprocess : {"none", "l2", "zscore", "log", "counts"}, default="none"
        How each view is transformed first. "l2" scales each row to length 1, "zscore" standardises
        each feature, and "log" takes log(1 + x). "counts" scales the rows to equal totals, and then
        takes log(1 + x).
    random_state : int, RandomState or None, default=None
        The seed of k-means.

    Attributes
    ----------
    labels_ : ndarray of shape (n_samples,)
        The cluster of each sample. The clusters are numbered from 0.
    affinity_matrix_ : ndarray of shape (n_samples, n_samples)
        U Uᵀ for the embedding U, built on demand.
    embedding_ : ndarray of shape (n_samples, n_clusters)
        The points that k-means clusters.

    References
    ----------
    .. [1] Z. Kang et al., "Large-scale Multi-view Subspace Clustering in Linear Time", AAAI 2020.

    Examples
    --------
    >>> from sklearn import datasets, metrics
    >>> from etlbench import make_estimator
    >>> X, y = datasets.make_blobs(90, 40, centers=3, shuffle=False, random_state=0)
    >>> model = make_estimator("lmvsc", n_clusters=3, random_state=0)
    >>> metrics.adjusted_rand_score(y, model.fit_predict([X[:, :20], X[:, 20:]]))
    1.0
    """

    kmeans_starts = 10
    # This is the grid that the authors of LMVSC use.
    search_space = with_scalings({"anchors": (None, 50, 100), "alpha": (0.001, 0.01, 0.1, 1, 10)})

    anchors: Count | None = None
    alpha: Positive = 0.01

    def peak_bytes(self, n_samples: int, dims: list[int]) -> float:
        """Estimate a fit's peak memory in bytes. `dims` has each view's number of features."""
        anchors = self.anchors or self.n_clusters
        return 8 * (3 * n_samples * len(dims) + 4 * max(dims)) * anchors

    def _solve(self, views: Views) -> tuple[Array, Array]:
        """Run LMVSC, and return the embedding of the samples and each sample's cluster."""
        count, seed = self.anchors or self.n_clusters, self._seed()
        require_samples(views, count, "anchors")
        coefficients = [
            anchor_coefficients(
                view, kmeans_from_samples(view, count, seed, self.kmeans_starts)[1], self.alpha
            )
            for view in map(stored_by_density, views)
        ]
        U = leading_left_vectors(np.hstack(coefficients), self.n_clusters)
        return U, kmeans_from_samples(U, self.n_clusters, seed, self.kmeans_starts)[0]


def anchor_coefficients(view: Matrix, anchors: Array, alpha: float) -> Array:
    """Return (N, n_anchors) coefficients that write each sample as a mixture of the anchors.

    `anchors` has a row for each anchor. The row z for a sample x minimises ‖x − z·anchors‖² +
    α‖z‖², subject to z ≥ 0 and Σz = 1.
    """
    # The part of a sample outside the anchors' span adds the same cost for every z.
    basis, coordinates = np.linalg.qr(anchors.T)
    rank, count = coordinates.shape
    system = np.vstack([coordinates, np.sqrt(alpha) * np.eye(count), np.ones(count)])
    target = np.zeros(len(system))
    coefficients = np.empty((view.shape[0], count))
    for z, point in zip(coefficients, view @ basis, strict=True):
        # Because Σz = 1, the cost can be written as ‖Gz‖², which is homogeneous. So replacing the
        # constraint Σz = 1 with a penalty changes only the scale of z.
        system[:rank] = coordinates - point[:, None]
        system[-1] = target[-1] = np.sqrt(np.square(system[:rank]).sum(axis=0).min() + alpha)
        z[:] = nnls(system, target, maxiter=50 * count)[0]
    return coefficients / coefficients.sum(axis=1, keepdims=True)
