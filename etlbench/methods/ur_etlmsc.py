"""ETLMSC without the rotation of its tensor, from the same paper."""

from collections.abc import Sequence

from etlbench.methods.graph_based import MarkovClusterer
from etlbench.methods.parameters import Count, Kernel, NonNegative, Positive, Seed
from etlbench.numerics.arrays import Array
from etlbench.numerics.kernels import transition_matrices
from etlbench.numerics.plain_solver import Settings
from etlbench.numerics.unrotated_solver import solve_unrotated
from etlbench.views import Views


class UnrotatedETLMSC(MarkovClusterer):
    """The DFT runs over the views, so the order of the samples does not matter."""

    def __init__(
        self,
        n_clusters: Count = 8,
        *,
        lam: Positive = 0.03,
        sigma_ratio: Positive = 1.0,
        sigma: Positive | None = None,
        kernel: Kernel = "gaussian",
        tol: NonNegative = 1e-6,
        max_iter: Count = 200,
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
        return 8 * (5 * len(dims) + 12) * n_samples**2

    def _learn_affinity(self, views: Views) -> Array:
        P = views.derived(transition_matrices, self._width(views, "mean"))
        settings = Settings(self.lam, self.tol, self.max_iter)
        affinity, errors, self.converged_ = solve_unrotated(P, settings)
        self.n_iter_ = len(errors)
        return affinity
