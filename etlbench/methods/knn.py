"""A sparse method that does not depend on the order of the samples. It is not from the paper."""

from collections.abc import Sequence
from hashlib import blake2b
from typing import Any

import numpy as np
from scipy import sparse

from etlbench.methods.base import MultiViewClusterer
from etlbench.methods.graph_based import check_kernels, warn_of_pieces
from etlbench.methods.parameters import Count, Kernel, Seed
from etlbench.numerics.arrays import Array, Matrix, dense, stored_by_density
from etlbench.numerics.graphs import embed_graph
from etlbench.numerics.joint_graph import joint_graph
from etlbench.numerics.view_weights import normalise
from etlbench.views import Views

#: Copies of a sample all get its edges, unless that would take more than this many.
MAX_COPIED_EDGES = 20_000_000


class KNN(MultiViewClusterer):
    """Spectral clustering of one neighbour graph, under the views' weighted, summed distances.

    `n_neighbors` is the widest of the scales used, and shrinks to the mean cluster's size.
    After `fit`, `affinity_matrix_` is sparse and `view_trust_` rates each view from 0 to 1.
    A view may lack samples, which are then its rows of NaN.
    """

    kmeans_starts = 10
    takes_missing_views = True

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

    def _learn_affinity(self, views: Views) -> Matrix:
        present, is_kernel = ~views.absent, self.kernel == "precomputed"
        parts = [view if own.all() else view[own] for view, own in zip(views, present, strict=True)]
        if is_kernel:
            parts = [part[:, own] for part, own in zip(parts, present, strict=True)]
            check_kernels(parts, self.n_clusters if present.all() else None)
        parts = [*map(_features_of_kernel if is_kernel else stored_by_density, parts)]
        # Working on the distinct samples, sorted by a hash, makes even ties independent of order.
        _, distinct, self._copy_of = np.unique(
            _hashes(parts, present), return_index=True, return_inverse=True
        )
        rows = [(np.cumsum(own) - 1)[distinct[own[distinct]]] for own in present]
        parts = [part[own] for part, own in zip(parts, rows, strict=True)]
        parts = parts if is_kernel else [*map(normalise, parts)]
        self._graph, self._points, self.view_trust_ = joint_graph(
            parts, present[:, distinct], self.n_neighbors, self.n_clusters
        )
        return _with_copies(self._graph, self._copy_of, distinct)

    def _embed(self, affinity: Any) -> Array:
        graph, points, copy_of = self._graph, self._points, self._copy_of
        del self._graph, self._points, self._copy_of
        if len(points) < self.n_clusters:
            self._report_collapse(
                f"only {len(points)} samples are distinct. Ask for fewer clusters."
            )
            return np.eye(self.n_clusters)[copy_of]
        warn_of_pieces(graph, self.n_clusters, "Those with the closest centres were joined.")
        return embed_graph(graph, self.n_clusters, points)[copy_of]


def _features_of_kernel(kernel: Matrix) -> Array:
    values, vectors = np.linalg.eigh(dense(kernel))
    kept = values > 1e-10 * values[-1]
    return vectors[:, kept] * np.sqrt(values[kept])


def _hashes(views: list[Matrix], present: Array) -> Array:
    hashes = [blake2b(digest_size=16) for _ in present[0]]
    for view, own in zip(views, present, strict=True):
        if isinstance(view, np.ndarray):
            rows = iter(np.ascontiguousarray(view))
        else:
            rows = iter(np.split(np.column_stack([view.indices, view.data]), view.indptr[1:-1]))
        for digest, is_present in zip(hashes, own, strict=True):
            digest.update((next(rows).tobytes() if is_present else b"absent") + b"|")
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
