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

    The method scales each sample to length 1, and learns one graph Z from the samples to anchors C.
    All views share the anchors, and each view v has an orthogonal projection W_v:

        min Σ_v α_v² ‖X_v − Z Cᵀ W_vᵀ‖² + λ‖Z‖²  subject to  Z ≥ 0, Z1 = 1.

    A view may lack samples. A missing sample is a row of NaN, and is left out of that view's term.
    The time is linear in N. The initial Z is built from the first samples, so the result depends on
    the order of the samples.

    The paper's solver is released only as protected code. This implementation follows the authors'
    readable, "improved" solver, with the paper's λ restored.

    Parameters
    ----------
    n_clusters : int, default=8
        The number of clusters.
    lam : float, default=0.001
        λ. A larger value spreads a sample's weight over more anchors.
    anchors_per_cluster : int, default=1
        The number of anchors, as a multiple of `n_clusters`.
    tol : float, default=0.001
        The solver stops once the relative change of the objective is less than `tol`.
    max_iter : int, default=51
        The maximum number of iterations.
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
    anchor_graph_ : ndarray of shape (n_samples, n_anchors)
        Z, the weights that link each sample to the anchors.
    view_weights_ : ndarray of shape (n_views,)
        α, the weight of each view.
    embedding_ : ndarray of shape (n_samples, n_clusters)
        F, the leading left singular vectors of Z, with each row scaled to length 1. F has fewer
        columns if the rank of Z is below `n_clusters`.
    affinity_matrix_ : ndarray of shape (n_samples, n_samples)
        F Fᵀ, built on demand.
    n_iter_ : int
        The number of iterations that were run.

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
    # This is the grid in the authors' script.
    search_space = with_scalings(
        {"lambda": (0.001, 0.1, 1, 10), "anchors_per_cluster": (1, 2, 3, 5)}
    )

    lam: NonNegative = 0.001
    anchors_per_cluster: Count = 1
    tol: NonNegative = 0.001
    max_iter: Count = 51

    def peak_bytes(self, n_samples: int, dims: list[int]) -> float:
        """Estimate a fit's peak memory in bytes. `dims` has each view's number of features."""
        per_cluster = (3 * self.anchors_per_cluster + 8) * n_samples + 4 * sum(dims)
        return 8 * per_cluster * self.n_clusters

    def _solve(self, views: Views) -> tuple[Array, Array]:
        """Run IMVC-CBG, and return the embedding of the samples and each sample's cluster."""
        n_anchors = self.anchors_per_cluster * self.n_clusters
        require_samples(views, n_anchors, "anchors_per_cluster")
        self.n_iter_, self.converged_ = run_until(self._passes(views, n_anchors), self.max_iter, 20)
        vectors = leading_left_vectors(self.anchor_graph_, self.n_clusters)
        if vectors.shape[1] < min(2, self.n_clusters):
            self._report_collapse("every sample has the same anchors. Try preprocess=zscore.")
        embedding = dense(unit_rows(vectors))
        return embedding, self._assign(embedding)

    def _passes(self, views: Views, n_anchors: int) -> Iterator[bool]:
        """Run IMVC-CBG's iterations, and yield after each whether the objective has converged.

        Each iteration sets `view_weights_` and `anchor_graph_`, which links the samples to
        `n_anchors` learned points.
        """
        samples = [unit_rows(_with_zeros_for_gaps(view)) for view in views]
        last = None
        for state in iterates(samples, ~views.absent, self.n_clusters, n_anchors, self.lam):
            self.anchor_graph_, self.view_weights_ = state.graph, state.weights
            yield last is not None and (
                abs(last - state.objective) < self.tol * last or state.objective < NEGLIGIBLE
            )
            last = state.objective


def _with_zeros_for_gaps(view: Matrix) -> Matrix:
    """Return the view with zeros in place of NaN, as a sparse array if it is mostly zeros.

    Whether the input was sparse must not matter, because that would change the rounding errors.
    These errors can decide the result of the solver's first iteration.
    """
    if isinstance(view, np.ndarray):
        return stored_by_density(np.nan_to_num(view))
    return stored_by_density(
        sparse.csr_array((np.nan_to_num(view.data), view.indices, view.indptr), view.shape)
    )
