"""One setting for any data: unlike candidates, weighed without labels. It is not from the paper."""

from collections.abc import Sequence

from etlbench.methods.families.neighbour import Distinct, NeighbourClusterer
from etlbench.methods.parameters import Count, Kernel, Seed
from etlbench.numerics.fusion.candidates import Candidate, combine
from etlbench.numerics.fusion.fused_views import COORDINATES, Fusion, fuse
from etlbench.numerics.linalg.arrays import Array


class Auto(NeighbourClusterer):
    """Combines neighbour graphs and low-rank embeddings, by how well their clusters hold together.

    After `fit`, `view_weights_` sum to 1, `view_trust_` is as for knn, and `candidates_` has each
    candidate's name, score and share. A view may lack samples, which are then its rows of NaN.
    """

    def __init__(
        self, n_clusters: Count = 8, *, kernel: Kernel = "gaussian", random_state: Seed = None
    ) -> None:
        self.n_clusters = n_clusters
        self.kernel = kernel
        self.random_state = random_state

    def peak_bytes(self, n_samples: int, dims: Sequence[int]) -> float:
        kernels = 8 * (len(dims) + 4) * n_samples**2 if self.kernel == "precomputed" else 0
        coordinates = sum(min(d, max(COORDINATES, 2 * self.n_clusters)) for d in dims)
        return 3e8 + kernels + n_samples * (6000 + 24 * coordinates + 200 * self.n_clusters)

    def _learn(self, samples: Distinct) -> Fusion:
        fusion = fuse(samples.parts, samples.present, self.n_clusters, samples.is_kernel)
        self.view_trust_, self.view_weights_ = fusion.trust, fusion.weights
        self.candidates_: list[Candidate] = []
        #: For the distinct samples, and each input row's place among them.
        self.fusion_, self.copy_of_ = fusion, samples.copy_of
        return fusion

    def _embed_distinct(self, learned: Fusion) -> Array:
        embedding, self.candidates_ = combine(learned, self.n_clusters)
        return embedding
