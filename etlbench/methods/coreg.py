"""Kumar, Rai and Daumé III, "Co-regularized Multi-view Spectral Clustering", NIPS 2011."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from etlbench.methods.families.kernel import KernelClusterer
from etlbench.methods.parameters import Count, Kernel, Positive, Seed
from etlbench.numerics.graph.kernels import kernel
from etlbench.numerics.graph.spectral import normalise_degrees
from etlbench.numerics.linalg.arrays import Array, dense, unit_rows
from etlbench.numerics.linalg.eigen import leading_eigenpairs
from etlbench.views import Views


class CoReg(KernelClusterer):
    """Pulls the views' spectral embeddings towards each other, or towards their centroid.

    `affinity_matrix_` is F Fᵀ for the embedding F: the first view's, or the centroid.
    """

    def __init__(
        self,
        n_clusters: Count = 8,
        *,
        lam: Positive = 0.01,
        sigma_ratio: Positive = 1.0,
        sigma: Positive | None = None,
        kernel: Kernel = "gaussian",
        variant: Literal["pairwise", "centroid"] = "pairwise",
        sweeps: Count = 5,
        random_state: Seed = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.lam = lam
        self.sigma_ratio = sigma_ratio
        self.sigma = sigma
        self.kernel = kernel
        self.variant = variant
        self.sweeps = sweeps
        self.random_state = random_state

    def peak_bytes(self, n_samples: int, dims: Sequence[int]) -> float:
        return 8 * (len(dims) + 4) * n_samples**2

    def _learn_affinity(self, views: Views) -> Array:
        width = self._width(views)
        graphs = [normalise_degrees(kernel(view, width)) for view in views]
        U = [self._top(graph) for graph in graphs]
        for _ in range(self.sweeps):
            if self.variant == "centroid":
                chosen = np.linalg.svd(np.hstack(U), full_matrices=False)[0][:, : self.n_clusters]
                U = [self._top(graph, chosen) for graph in graphs]
            else:
                for v in [*range(1, len(U)), 0]:
                    U[v] = self._top(graphs[v], *U[:v], *U[v + 1 :])
                chosen = U[0]
        self.n_iter_ = self.sweeps
        self.embedding_ = dense(unit_rows(chosen))
        return self.embedding_ @ self.embedding_.T

    def _embed(self, affinity: Array) -> Array:
        return self.embedding_

    def _top(self, graph: Array, *others: Array) -> Array:
        """The leading eigenvectors of graph + λ Σ U Uᵀ over the `others`."""
        if others:
            pull = np.hstack(others)
            graph = graph + (self.lam * pull) @ pull.T
        return leading_eigenpairs(graph, self.n_clusters)[1]
