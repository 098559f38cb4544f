"""Ng, Jordan and Weiss, "On Spectral Clustering: Analysis and an Algorithm", NIPS 2002."""

from collections.abc import Sequence

from etlbench.methods.base import pick_view
from etlbench.methods.families.kernel import KernelClusterer
from etlbench.methods.parameters import Count, Kernel, Positive, Seed
from etlbench.numerics.graph.kernels import kernel
from etlbench.numerics.graph.spectral import embed, normalise_degrees
from etlbench.numerics.linalg.arrays import Array
from etlbench.views import Views


class SPC(KernelClusterer):
    """Spectral clustering of one view's Gaussian kernel."""

    single_view = True

    def __init__(
        self,
        n_clusters: Count = 8,
        *,
        view: Count | None = None,
        sigma_ratio: Positive = 1.0,
        sigma: Positive | None = None,
        kernel: Kernel = "gaussian",
        random_state: Seed = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.view = view
        self.sigma_ratio = sigma_ratio
        self.sigma = sigma
        self.kernel = kernel
        self.random_state = random_state

    def peak_bytes(self, n_samples: int, dims: Sequence[int]) -> float:
        return 8 * 4 * n_samples**2

    def _learn_affinity(self, views: Views) -> Array:
        return kernel(pick_view(views, self.view), self._width(views))

    def _embed(self, affinity: Array) -> Array:
        return embed(normalise_degrees(affinity), self.n_clusters)
