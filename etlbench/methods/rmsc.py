"""RMSC: Xia, Pan, Du and Yin, "Robust Multi-View Spectral Clustering via Low-Rank and Sparse
Decomposition", AAAI 2014.
"""

from collections.abc import Sequence
from functools import partial

import numpy as np

from etlbench.methods.graph_based import MarkovClusterer
from etlbench.methods.parameters import Count, Kernel, NonNegative, Positive, Seed
from etlbench.numerics.arrays import (
    Array,
    largest_row_sum,
)
from etlbench.numerics.kernels import transition_matrices
from etlbench.numerics.low_rank import WarmShrinker
from etlbench.numerics.proximal import (
    project_rows_on_simplex,
    soft_threshold,
)
from etlbench.numerics.threads import blocks, thread_map
from etlbench.views import Views


class RMSC(MarkovClusterer):
    """Minimises ‖P‖_* + λ Σ‖E_v‖₁ with T_v = P + E_v, for a transition matrix P.

    `affinity_matrix_` is P.
    """

    def __init__(
        self,
        n_clusters: Count = 8,
        *,
        lam: Positive = 0.005,
        sigma_ratio: Positive = 1.0,
        sigma: Positive | None = None,
        kernel: Kernel = "gaussian",
        tol: NonNegative = 1e-6,
        max_iter: Count = 300,
        random_state: Seed = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.lam = lam
        self.sigma_ratio = sigma_ratio
        self.sigma = sigma
        self.kernel = kernel
        self.tol = tol
        self.max_iter = max_iter
        self.random_state = random_state

    def _peak_bytes(self, n_samples: int, dims: Sequence[int]) -> float:
        return 8 * (3 * len(dims) + 9) * n_samples**2

    def _learn_affinity(self, views: Views) -> Array:
        T = views.derived(transition_matrices, self._width(views))
        E, Y = np.zeros((2, *T.shape))
        P, Q, multiplier = (np.zeros(T.shape[1:]) for _ in range(3))
        shrink = WarmShrinker()

        def update(mu: float, rows: slice) -> float:
            """All of a step but the shrinkage, which alone ties the rows together."""
            targets = T[:, rows] - Y[:, rows] / mu
            total = Q[rows] - multiplier[rows] / mu + (targets - E[:, rows]).sum(axis=0)
            P[rows] = project_rows_on_simplex(total / (len(T) + 1))
            E[:, rows] = soft_threshold(targets - P[rows], self.lam / mu)
            residual = P[rows] + E[:, rows] - T[:, rows]
            Y[:, rows] += mu * residual
            return largest_row_sum(residual)

        mu = 1e-3
        while True:
            self.n_iter_ += 1
            self.converged_ = max(thread_map(partial(update, mu), blocks(len(P), 16))) < self.tol
            if self.converged_ or self.n_iter_ == self.max_iter:
                return P
            Q = shrink(P + multiplier / mu, 1 / mu)
            multiplier += mu * (P - Q)
            mu = min(1.9 * mu, 1e10)
