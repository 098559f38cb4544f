"""ECMSC: Wang, Guo, Lei, Zhang and Li, "Exclusivity-Consistency Regularized Multi-view Subspace
Clustering", CVPR 2017.

A reconstruction: the authors' package was not found, so the outer loop, the preprocessing and
the defaults come from the model and from the solver that it builds on.
"""

from collections.abc import Iterator, Sequence
from itertools import count

import numpy as np
from scipy.sparse.csgraph import connected_components

from etlbench.methods.families.subspace import SubspaceClusterer
from etlbench.methods.parameters import Count, NonNegative, Positive, Precision, Seed
from etlbench.numerics.graph.kmeans import kmeans
from etlbench.numerics.graph.spectral import embed, normalise_degrees
from etlbench.numerics.linalg.arrays import Array, dense, unit_rows
from etlbench.numerics.solvers.self_representation.sparse_coding import sparse_code
from etlbench.runtime.iterations import run_until
from etlbench.views import Views


class ECMSC(SubspaceClusterer):
    """Sparse codes that avoid the other views' (`lambda_x`) and keep within clusters (`lambda_c`).

    `alpha` weighs the fit; too small a value leaves most codes empty. Passes end when the
    partition repeats, or after `max_iter`.
    """

    kmeans_starts = 25

    def __init__(
        self,
        n_clusters: Count = 8,
        *,
        alpha: Positive = 400.0,
        lambda_x: NonNegative = 0.3,
        lambda_c: NonNegative = 0.5,
        eta: Positive = 1.2,
        max_iter: Count = 10,
        dtype: Precision = "float64",
        random_state: Seed = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.alpha = alpha
        self.lambda_x = lambda_x
        self.lambda_c = lambda_c
        self.eta = eta
        self.max_iter = max_iter
        self.dtype = dtype
        self.random_state = random_state

    def peak_bytes(self, n_samples: int, dims: Sequence[int]) -> float:
        return 8 * n_samples * ((len(dims) + 9) * n_samples + 11 * max(dims))

    def _learn_affinity(self, views: Views) -> Array:
        self.n_iter_, self.converged_ = run_until(self._passes(views), self.max_iter)
        pieces = connected_components(self.affinity_matrix_ > 0, directed=False)[0]
        if pieces > self.n_clusters:
            self._report_collapse(f"its graph falls into {pieces} pieces. Raise alpha.")
        return dense(self.affinity_matrix_)

    def _passes(self, views: Views) -> Iterator[bool]:
        """Each pass sets the affinity, and yields whether its partition is the last one's."""
        n = views.n_samples
        samples = [unit_rows(view) for view in views]
        codes = np.zeros((len(views), n, n), self.dtype)  # a row per sample: Z_v transposed
        apart = np.zeros((n, n), bool)
        for nu in (self.eta**done for done in count()):
            for v, X in enumerate(samples):
                others = sum(abs(code) for w, code in enumerate(codes) if w != v)
                weights = 1 / nu + nu * self.lambda_c * apart + self.lambda_x * others
                codes[v] = sparse_code(X, weights, codes[v], self.alpha)
            self.affinity_matrix_ = _joint_graph(codes)
            labels = self._partition(self.affinity_matrix_)
            last_apart, apart = apart, labels[:, None] != labels
            yield np.array_equal(apart, last_apart)

    def _embed(self, affinity: Array) -> Array:
        return embed(affinity, self.n_clusters)

    def _partition(self, affinity: Array) -> Array:
        return kmeans(self._embed(affinity), self.n_clusters, self._seed(), self.kmeans_starts)


def _joint_graph(codes: Array) -> Array:
    graph = np.zeros(codes.shape[1:])
    for code in codes:
        scaled = abs(code).astype(np.float64)
        scaled /= scaled.max(axis=1, keepdims=True) + 1e-5
        graph += normalise_degrees(scaled + scaled.T)
    return graph
