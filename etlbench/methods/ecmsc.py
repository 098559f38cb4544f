"""ECMSC: exclusivity-consistency regularised multi-view subspace clustering."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

import numpy as np
from scipy.sparse.csgraph import connected_components
from sklearn.metrics import normalized_mutual_info_score as nmi

from etlbench.methods.families.subspace import SubspaceClusterer
from etlbench.methods.parameters import Count, NonNegative, Positive, Precision, Stop, with_scalings
from etlbench.numerics.graph.kmeans import kmeans
from etlbench.numerics.graph.spectral import embed, normalise_degrees
from etlbench.numerics.linalg.arrays import Array, dense, unit_rows
from etlbench.numerics.solvers.self_representation.sparse_coding import sparse_code
from etlbench.runtime.iterations import in_parts, run_until
from etlbench.views import Views

#: The partition has settled once its NMI with the partition of the previous pass is this high.
SETTLED_NMI = 0.9


@dataclass(repr=False, eq=False, kw_only=True)
class ECMSC(SubspaceClusterer):
    """ECMSC: exclusivity-consistency regularised multi-view subspace clustering.

    Let X_v have a column of length 1 for each sample. The method alternates between partitioning
    the samples and solving

        min Σ_v g‖E_v‖₁ + ‖Z_v‖₁ + λ_x Σ_{w≠v} ‖Z_v ⊙ Z_w‖₁ + λ_c ‖Z_v ⊙ Θ‖₁

    subject to X_v = X_v Z_v + E_v and diag(Z_v) = 0. Θ is 1 for the pairs of samples in different
    clusters, and 0 for the other pairs.

    This implementation is a reconstruction, because the authors' package was not found. The outer
    loop, the preprocessing and the defaults come from the model, and from the solver that the model
    builds on.

    Parameters
    ----------
    n_clusters : int, default=8
        The number of clusters.
    alpha : float, default=400.0
        Determines g, the weight of the errors. If `alpha` is too small, most sparse codes are zero.
    lambda_x : float, default=0.3
        λ_x, the weight of exclusivity.
    lambda_c : float, default=0.5
        λ_c, the weight of consistency.
    eta : float, default=1.2
        Each pass multiplies λ_c by `eta`, and divides the weight of ‖Z_v‖₁ by `eta`.
    stop : {"tol", "settled"}, default="tol"
        When the passes end. With "tol", they end once the partition is the same as in the previous
        pass. With "settled", they end once it is nearly the same, and most steps of a pass update
        only a subset of the entries of Z (a working set).
    max_iter : int, default=10
        The maximum number of passes.
    dtype : {"float64", "float32"}, default="float64"
        The precision of the arithmetic. float32 halves the memory, and is quicker.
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
        The sum of the views' normalised graphs.
    embedding_ : ndarray of shape (n_samples, n_clusters)
        The points that k-means clusters.
    n_iter_ : int
        The number of passes that were run.

    References
    ----------
    .. [1] X. Wang, X. Guo, Z. Lei, C. Zhang and S. Li, "Exclusivity-Consistency Regularized Multi-
       view Subspace Clustering", CVPR 2017.

    Examples
    --------
    >>> from sklearn import datasets, metrics
    >>> from etlbench import make_estimator
    >>> X, y = datasets.make_blobs(90, 40, centers=3, shuffle=False, random_state=0)
    >>> model = make_estimator("ecmsc", n_clusters=3, random_state=0, alpha=20)
    >>> metrics.adjusted_rand_score(y, model.fit_predict([X[:, :20], X[:, 20:]]))
    1.0
    """

    kmeans_starts = 25
    is_random = False  # a fit is slow, so the k-means within the passes uses only the first seed
    search_space = with_scalings(
        {"alpha": (20, 100, 400), "lambda_x": (0.1, 0.3, 1), "lambda_c": (0.1, 0.5, 1)}
    )

    alpha: Positive = 400.0
    lambda_x: NonNegative = 0.3
    lambda_c: NonNegative = 0.5
    eta: Positive = 1.2
    stop: Stop = "tol"
    max_iter: Count = 10
    dtype: Precision = "float64"

    def peak_bytes(self, n_samples: int, dims: list[int]) -> float:
        """Estimate a fit's peak memory in bytes. `dims` has each view's number of features."""
        # The graph, the weights and the inverse are in float64 whatever the dtype.
        size, widest = np.dtype(self.dtype).itemsize, max(dims)
        return n_samples * ((size * (len(dims) + 5) + 40) * n_samples + (9 * size + 16) * widest)

    def _learn_affinity(self, views: Views) -> Array:
        """Run ECMSC until its clusters stop changing, and return the N × N affinity.

        A collapse is reported if the affinity has more connected components than `n_clusters`.
        """
        usual = 2 if self.stop == "settled" else 4
        self.n_iter_, self.converged_ = run_until(self._passes(views), self.max_iter, usual)
        n_components = connected_components(self.affinity_matrix_ > 0, directed=False)[0]
        if n_components > self.n_clusters:
            self._report_collapse(
                f"its graph has {n_components} connected components. Raise alpha."
            )
        return dense(self.affinity_matrix_)

    def _passes(self, views: Views) -> Iterator[bool]:
        """Run ECMSC's outer iterations (passes), and yield after each whether to stop.

        Each pass sets `affinity_matrix_`, and clusters the samples. True means that the clusters
        are the same as in the previous pass. With `stop="settled"`, nearly the same is enough.
        """
        n = views.n_samples
        samples = [unit_rows(view) for view in views]
        codes = np.zeros((len(views), n, n), self.dtype)  # a row per sample: Z_v transposed
        theta, labels = np.zeros((n, n), bool), np.zeros(n, int)
        for done in count():
            nu = self.eta**done
            for v, X in enumerate(in_parts(samples)):
                others = sum(abs(code) for w, code in enumerate(codes) if w != v)
                weights = 1 / nu + nu * self.lambda_c * theta + self.lambda_x * others
                codes[v] = sparse_code(X, weights, codes[v], self.alpha, self.stop == "settled")
            self.affinity_matrix_ = _joint_graph(codes)
            last, labels = labels, self._partition(self.affinity_matrix_)
            last_theta, theta = theta, labels[:, None] != labels
            is_same = np.array_equal(theta, last_theta)
            is_close = self.stop == "settled" and nmi(last, labels) >= SETTLED_NMI
            if is_close and not is_same and done > 1:  # as a rule, the first two passes agree
                self._doubt_stop("its partition had been drifting from pass to pass")
            yield is_close or is_same

    def _embed(self, affinity: Array) -> Array:
        """Return the `n_clusters` leading eigenvectors of the affinity, with rows of length 1."""
        return embed(affinity, self.n_clusters)

    def _partition(self, affinity: Array) -> Array:
        """Return the cluster of each sample, found by spectral clustering of the affinity."""
        return kmeans(self._embed(affinity), self.n_clusters, self._seed(), self.kmeans_starts)


def _joint_graph(codes: Array) -> Array:
    """Return one N × N affinity from the sparse codes of all M views, given as (M, N, N).

    A view's codes are coefficients that write each sample as a combination of the others. They are
    made symmetric and normalised, and then summed over the views.
    """
    graph = np.zeros(codes.shape[1:])
    for code in codes:
        scaled = abs(code).astype(np.float64)
        scaled /= scaled.max(axis=1, keepdims=True) + 1e-5
        graph += normalise_degrees(scaled + scaled.T)
    return graph
