"""IMVC-CBG: incomplete multi-view clustering with a consensus bipartite graph."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from etlbench.methods.base import FactoredClusterer, require_samples
from etlbench.methods.parameters import Count, NonNegative, with_scalings
from etlbench.numerics.linalg.arrays import Array, Matrix, dense, stored_by_density, unit_rows
from etlbench.numerics.linalg.eigen import leading_left_vectors
from etlbench.numerics.solvers.imvc_cbg import iterates
from etlbench.runtime.iterations import run_until
from etlbench.views import Views

#: An objective below this is a perfect fit.
NEGLIGIBLE = 1e-10


@dataclass(repr=False, eq=False, kw_only=True)
class IMVCCBG(FactoredClusterer):
    """IMVC-CBG: incomplete multi-view clustering with a consensus bipartite graph.

    With samples of length 1, it learns one graph Z from the samples to anchors C that all views
    share, through an orthogonal projection W_v of each:

        min Σ_v α_v² ‖X_v − Z Cᵀ W_vᵀ‖² + λ‖Z‖²  subject to  Z ≥ 0, Z1 = 1.

    A view may lack samples, which are then its rows of NaN and have no part in its term. The time
    is linear in N. Z starts on the first samples, so the result depends on their order. The paper's
    solver is released only as protected code: this follows its authors' readable, "improved" one,
    with the paper's λ restored.

    Parameters
    ----------
    n_clusters : int, default=8
        The number of clusters.
    lam : float, default=0.001
        λ, which spreads a sample's weight over more anchors.
    anchors_per_cluster : int, default=1
        The number of anchors, as a multiple of `n_clusters`.
    tol : float, default=0.001
        It stops once the objective changes by less than this share.
    max_iter : int, default=51
        The most iterations.
    preprocess : {"none", "l2", "zscore", "log", "counts"}, default="none"
        Applied to each view first: unit rows, standardised features, log(1 + x), or equal totals
        and then log.
    random_state : int, RandomState or None, default=None
        Seeds k-means.

    Attributes
    ----------
    labels_ : ndarray of shape (n_samples,)
        Each sample's cluster, from 0.
    anchor_graph_ : ndarray of shape (n_samples, n_anchors)
        Z.
    view_weights_ : ndarray of shape (n_views,)
        α.
    embedding_ : ndarray of shape (n_samples, n_clusters)
        The unit rows F of Z's leading left singular vectors; fewer, if Z has a lower rank.
    affinity_matrix_ : ndarray of shape (n_samples, n_samples)
        F Fᵀ, built on demand.
    n_iter_ : int
        The iterations taken.

    References
    ----------
    .. [1] S. Wang et al., "Highly-efficient Incomplete Large-scale Multi-view Clustering with
       Consensus Bipartite Graph", CVPR 2022.

    Examples
    --------
    >>> from sklearn import datasets, metrics
    >>> from etlbench import make_estimator
    >>> X, y = datasets.make_blobs(90, 40, centers=3, random_state=0)
    >>> model = make_estimator("imvc-cbg", n_clusters=3, random_state=0)
    >>> metrics.adjusted_rand_score(y, model.fit_predict([X[:, :20], X[:, 20:]]))
    1.0
    """

    order_dependent = True
    takes_missing_views = True
    assigns_labels = False
    is_random = False
    kmeans_starts = 20
    # The grid of its authors' script.
    search_space = with_scalings(
        {"lambda": (0.001, 0.1, 1, 10), "anchors_per_cluster": (1, 2, 3, 5)}
    )

    lam: NonNegative = 0.001
    anchors_per_cluster: Count = 1
    tol: NonNegative = 0.001
    max_iter: Count = 51

    def peak_bytes(self, n_samples: int, dims: list[int]) -> float:
        per_cluster = (3 * self.anchors_per_cluster + 8) * n_samples + 4 * sum(dims)
        return 8 * per_cluster * self.n_clusters

    def _solve(self, views: Views) -> tuple[Array, Array]:
        n_anchors = self.anchors_per_cluster * self.n_clusters
        require_samples(views, n_anchors, "anchors_per_cluster")
        self.n_iter_, self.converged_ = run_until(self._passes(views, n_anchors), self.max_iter, 20)
        vectors = leading_left_vectors(self.anchor_graph_, self.n_clusters)
        if vectors.shape[1] < min(2, self.n_clusters):
            self._report_collapse("every sample has the same anchors. Try preprocess=zscore.")
        embedding = dense(unit_rows(vectors))
        return embedding, self._assign(embedding)

    def _passes(self, views: Views, n_anchors: int) -> Iterator[bool]:
        """Each pass sets the graph and the weights, and yields whether it is the last."""
        samples = [unit_rows(_with_zeros_for_gaps(view)) for view in views]
        last = None
        for now in iterates(samples, ~views.absent, self.n_clusters, n_anchors, self.lam):
            self.anchor_graph_, self.view_weights_ = now.graph, now.weights
            yield last is not None and (
                abs(last - now.objective) < self.tol * last or now.objective < NEGLIGIBLE
            )
            last = now.objective


def _with_zeros_for_gaps(view: Matrix) -> Matrix:
    """Stored alike however it came, as rounding decides the first pass where that lacks rank."""
    if isinstance(view, np.ndarray):
        return stored_by_density(np.nan_to_num(view))
    return stored_by_density(
        sparse.csr_array((np.nan_to_num(view.data), view.indices, view.indptr), view.shape)
    )
