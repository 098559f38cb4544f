"""A sparse method that does not depend on the order of the samples. It is not from the paper."""

from collections.abc import Sequence

from etlbench.methods.families.kernel import warn_of_pieces
from etlbench.methods.families.neighbour import Distinct, NeighbourClusterer
from etlbench.methods.parameters import Count, Kernel, Seed
from etlbench.numerics.fusion.joint_graph import JointGraph, joint_graph
from etlbench.numerics.fusion.view_weights import normalise
from etlbench.numerics.graph.sparse_graphs import embed_graph
from etlbench.numerics.linalg.arrays import Array


class KNN(NeighbourClusterer):
    """Spectral clustering of one neighbour graph, under the views' weighted, summed distances.

    `n_neighbors` is the widest of the scales used, and shrinks to the mean cluster's size.
    After `fit`, `affinity_matrix_` is sparse and `view_trust_` rates each view from 0 to 1.
    A view may lack samples, which are then its rows of NaN.
    """

    def __init__(
        self,
        n_clusters: Count = 8,
        *,
        n_neighbors: Count = 20,
        kernel: Kernel = "gaussian",
        random_state: Seed = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.n_neighbors = n_neighbors
        self.kernel = kernel
        self.random_state = random_state

    def peak_bytes(self, n_samples: int, dims: Sequence[int]) -> float:
        kernels = 8 * (len(dims) + 4) * n_samples**2 if self.kernel == "precomputed" else 0
        return 2e8 + kernels + n_samples * (200 * self.n_neighbors + 80 * self.n_clusters)

    def _learn(self, samples: Distinct) -> JointGraph:
        parts = samples.parts if samples.is_kernel else [*map(normalise, samples.parts)]
        joint = joint_graph(parts, samples.present, self.n_neighbors, self.n_clusters)
        self.view_trust_ = joint.trust
        return joint

    def _embed_distinct(self, learned: JointGraph) -> Array:
        advice = "Those with the closest centres were joined."
        warn_of_pieces(learned.graph, self.n_clusters, advice)
        return embed_graph(learned.graph, self.n_clusters, learned.points)
