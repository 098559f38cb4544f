"""RMSC: Xia, Pan, Du and Yin, "Robust Multi-View Spectral Clustering via Low-Rank and Sparse
Decomposition", AAAI 2014.
"""

from collections.abc import Sequence
from functools import partial

import numpy as np

from etlbench.methods.graph_based import MarkovClusterer
from etlbench.methods.parameters import Count, Kernel, NonNegative, Positive, Seed
from etlbench.numerics.arrays import Array
from etlbench.numerics.compiled import compiled
from etlbench.numerics.kernels import transition_matrices
from etlbench.numerics.low_rank import WarmShrinker
from etlbench.numerics.proximal import project_rows_on_simplex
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
        return 8 * (2 * len(dims) + 11) * n_samples**2

    def _learn_affinity(self, views: Views) -> Array:
        T = views.derived(transition_matrices, self._width(views))
        Y = np.zeros_like(T)
        P, Q, multiplier = (np.zeros(T.shape[1:]) for _ in range(3))
        pull = T.sum(axis=0)  # Σ_v (T_v − E_v − Y_v/μ)
        shrink = WarmShrinker()

        def update(mu: float, next_mu: float, rows: slice) -> float:
            """All of a step but the shrinkage, which alone ties the rows together."""
            P[rows] = project_rows_on_simplex(
                (Q[rows] - multiplier[rows] / mu + pull[rows]) / (len(T) + 1)
            )
            return _update_errors(rows.start, rows.stop, T, P, Y, pull, self.lam / mu, mu, next_mu)

        mu = 1e-3
        while True:
            self.n_iter_ += 1
            next_mu = min(1.9 * mu, 1e10)
            self.converged_ = (
                max(thread_map(partial(update, mu, next_mu), blocks(len(P), 16))) < self.tol
            )
            if self.converged_ or self.n_iter_ == self.max_iter:
                return P
            Q = shrink(P + multiplier / mu, 1 / mu)
            multiplier += mu * (P - Q)
            mu = next_mu


@compiled()
def _update_errors(
    start: int,
    stop: int,
    T: Array,
    P: Array,
    Y: Array,
    pull: Array,
    threshold: float,
    mu: float,
    next_mu: float,
) -> float:
    """Find E_v, and update Y_v and `pull`. Returns the largest row sum of |T_v − P − E_v|."""
    largest, step, next_step = 0.0, 1 / mu, 1 / next_mu
    for i in range(start, stop):
        pull[i] = 0
        for v in range(len(T)):
            row_sum = 0.0
            for j in range(len(P)):
                target = T[v, i, j] - P[i, j] - step * Y[v, i, j]
                E = target - min(max(target, -threshold), threshold)
                residual = P[i, j] + E - T[v, i, j]
                Y[v, i, j] += mu * residual
                pull[i, j] += T[v, i, j] - E - next_step * Y[v, i, j]
                row_sum += abs(residual)
            largest = max(largest, row_sum)
    return largest
