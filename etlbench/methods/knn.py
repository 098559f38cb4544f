"""A sparse method that does not depend on the order of the samples. It is not from the paper."""

from collections.abc import Sequence
from hashlib import blake2b
from typing import Any

import numpy as np
from scipy import sparse

from etlbench.methods.base import MultiViewClusterer
from etlbench.methods.graph_based import check_kernels
from etlbench.methods.parameters import Count, Kernel, Seed
from etlbench.numerics.arrays import Array, Matrix, dense
from etlbench.numerics.graphs import embed_graph, neighbour_graph
from etlbench.numerics.neighbours import nearest_neighbours, sketch
from etlbench.numerics.view_weights import normalise, scale_factors
from etlbench.views import Views

#: Copies of a sample all get its edges, unless that would take more than this many.
MAX_COPIED_EDGES = 20_000_000


class KNN(MultiViewClusterer):
    """Spectral clustering of one neighbour graph, under the views' weighted, summed distances.

    `n_neighbors` is the widest of the scales used, and shrinks to the mean cluster's size.
    After `fit`, `affinity_matrix_` is sparse and `view_trust_` rates each view from 0 to 1.
    """

    kmeans_starts = 10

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

    def _peak_bytes(self, n_samples: int, dims: Sequence[int]) -> float:
        kernels = 8 * (len(dims) + 4) * n_samples**2 if self.kernel == "precomputed" else 0
        return 2e8 + kernels + n_samples * (200 * self.n_neighbors + 80 * self.n_clusters)

    def _learn_affinity(self, views: Views) -> Matrix:
        if self.kernel == "precomputed":
            check_kernels(views)
            parts = [_features_of_kernel(view) for view in views]
        else:
            parts = [_stored_by_density(view) for view in views]
        # Working on the distinct samples, sorted by a hash, makes even ties independent of order.
        _, distinct, self._copy_of = np.unique(
            _hashes(parts), return_index=True, return_inverse=True
        )
        parts = [part[distinct] for part in parts]
        if self.kernel != "precomputed":
            parts = [normalise(part) for part in parts]
        factors, self.view_trust_ = scale_factors(parts)
        parts = [(f * part).astype(np.float32) for f, part in zip(factors, parts, strict=True) if f]

        n = len(distinct)
        k = min(self.n_neighbors, max(n // self.n_clusters, 5), n - 1)
        self._graph = neighbour_graph(nearest_neighbours(parts, k))
        self._points = sketch(parts)
        return _with_copies(self._graph, self._copy_of, distinct)

    def _embed(self, affinity: Any) -> Array:
        graph, points, copy_of = self._graph, self._points, self._copy_of
        del self._graph, self._points, self._copy_of
        if len(points) < self.n_clusters:
            self._report_collapse(
                f"only {len(points)} samples are distinct. Ask for fewer clusters."
            )
            return np.eye(self.n_clusters)[copy_of]
        return embed_graph(graph, self.n_clusters, points)[copy_of]


def _stored_by_density(view: Matrix) -> Matrix:
    """Sparse if it is mostly zeros, however it came."""
    if (view != 0).sum() >= view.shape[0] * view.shape[1] / 2 or view.shape[1] <= 10:
        return dense(view) + 0.0  # the sum turns −0 into 0
    stored = sparse.csr_array(view, copy=True)
    stored.sum_duplicates()
    stored.eliminate_zeros()
    return stored


def _features_of_kernel(kernel: Matrix) -> Array:
    values, vectors = np.linalg.eigh(dense(kernel))
    kept = values > 1e-10 * values[-1]
    return vectors[:, kept] * np.sqrt(values[kept])


def _hashes(views: list[Matrix]) -> Array:
    hashes = [blake2b(digest_size=16) for _ in range(views[0].shape[0])]
    for view in views:
        if isinstance(view, np.ndarray):
            rows = list(np.ascontiguousarray(view))
        else:
            rows = np.split(np.column_stack([view.indices, view.data]), view.indptr[1:-1])
        for digest, row in zip(hashes, rows, strict=True):
            digest.update(row.tobytes() + b"|")
    return np.array([digest.digest() for digest in hashes])


def _with_copies(graph: sparse.csr_array, copy_of: Array, distinct: Array) -> sparse.csr_array:
    """The graph over all samples, in their own order."""
    counts, everyone = np.bincount(copy_of), np.arange(len(copy_of))
    rows = (
        everyone
        if counts @ ((graph != 0) @ counts) <= max(MAX_COPIED_EDGES, 2 * graph.nnz)
        else distinct
    )
    copies = sparse.csr_array(
        (np.ones(len(rows)), (rows, copy_of[rows])), (len(copy_of), len(counts))
    )
    return copies @ graph @ copies.T
