"""ETLMSC without the rotation of its tensor, from the same paper."""

from collections.abc import Sequence

from etlbench.methods.families.kernel import SettlingClusterer
from etlbench.methods.parameters import Count, Kernel, NonNegative, Positive, Seed, Stop
from etlbench.numerics.graph.kernels import transition_matrices
from etlbench.numerics.linalg.arrays import Array
from etlbench.numerics.solvers.admm import Settings
from etlbench.numerics.solvers.etlmsc.unrotated import solve_unrotated
from etlbench.views import Views


class UnrotatedETLMSC(SettlingClusterer):
    """The DFT runs over the views, so the order of the samples does not matter."""

    def __init__(
        self,
        n_clusters: Count = 8,
        *,
        lam: Positive = 0.03,
        sigma_ratio: Positive = 1.0,
        sigma: Positive | None = None,
        kernel: Kernel = "gaussian",
        stop: Stop = "tol",
        tol: NonNegative = 1e-6,
        max_iter: Count = 200,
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
        # The exact shrinkage of a complex slice needs twice the room.
        return self._bytes_for(4 * len(dims) + (0 if self._settle else 4), n_samples)

    def _learn_affinity(self, views: Views) -> Array:
        P = views.derived(transition_matrices, self._width(views, "mean"), self._dtype)
        settings = Settings(self.lam, self.tol, self.max_iter)
        affinity, errors, self.converged_ = solve_unrotated(P, settings, self._settle)
        self.n_iter_ = len(errors)
        return affinity
