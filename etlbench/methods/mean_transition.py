"""The audit's control: ETLMSC's input and spectral step, with no learning in between."""

from collections.abc import Sequence

from etlbench.methods.families.kernel import MarkovClusterer
from etlbench.methods.parameters import Count, Kernel, Positive, Seed
from etlbench.numerics.graph.kernels import transition_matrices
from etlbench.numerics.linalg.arrays import Array
from etlbench.views import Views


class MeanTransition(MarkovClusterer):
    """Clusters the plain mean of the views' transition matrices."""

    def __init__(
        self,
        n_clusters: Count = 8,
        *,
        sigma_ratio: Positive = 1.0,
        sigma: Positive | None = None,
        kernel: Kernel = "gaussian",
        random_state: Seed = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.sigma_ratio = sigma_ratio
        self.sigma = sigma
        self.kernel = kernel
        self.random_state = random_state

    def peak_bytes(self, n_samples: int, dims: Sequence[int]) -> float:
        return 8 * (len(dims) + 2) * n_samples**2

    def _learn_affinity(self, views: Views) -> Array:
        return transition_matrices(views, self._width(views, "mean")).mean(axis=0)
