"""RMSC: Xia, Pan, Du and Yin, "Robust Multi-View Spectral Clustering via Low-Rank and Sparse
Decomposition", AAAI 2014.
"""

from collections.abc import Sequence

from etlbench.methods.families.kernel import SettlingClusterer
from etlbench.methods.parameters import Count, Kernel, NonNegative, Positive, Seed, Stop
from etlbench.numerics.graph.kernels import transition_matrices
from etlbench.numerics.linalg.arrays import Array
from etlbench.numerics.solvers.admm import Settings
from etlbench.numerics.solvers.rmsc import solve_rmsc
from etlbench.views import Views


class RMSC(SettlingClusterer):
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
        stop: Stop = "tol",
        tol: NonNegative = 1e-6,
        max_iter: Count = 300,
        random_state: Seed = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.lam = lam
        self.sigma_ratio = sigma_ratio
        self.sigma = sigma
        self.kernel = kernel
        self.stop = stop
        self.tol = tol
        self.max_iter = max_iter
        self.random_state = random_state

    def peak_bytes(self, n_samples: int, dims: Sequence[int]) -> float:
        return self._bytes_for(2 * len(dims) + 4, n_samples)

    def _learn_affinity(self, views: Views) -> Array:
        T = views.derived(transition_matrices, self._width(views), self._dtype)
        settings = Settings(self.lam, self.tol, self.max_iter, largest_mu=1e10, growth=1.9)
        affinity, errors, self.converged_ = solve_rmsc(T, settings, self._settle)
        self.n_iter_ = len(errors)
        return affinity
