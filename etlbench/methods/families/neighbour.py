"""The base class of the methods that use a sparse neighbour graph.

These methods first sort the samples by a hash, so that the order of the input has no effect.
"""

from hashlib import blake2b
from typing import Any

import numpy as np
from scipy import sparse

from etlbench.methods.base import MultiViewClusterer
from etlbench.methods.families.kernel import check_kernels
from etlbench.numerics.linalg.arrays import Array, Matrix, dense, stored_by_density
from etlbench.views import Views

#: Every copy of a sample gets that sample's edges, unless the graph would then have more than this
#: many edges.
MAX_COPIED_EDGES = 20_000_000


class UniqueSamples:
    """The distinct samples of the views, sorted by a hash of their features.

    After this sorting, the order of the input cannot even decide how ties are broken.
    """

    def __init__(self, views: Views, is_kernel: bool, n_clusters: int | None = None) -> None:
        """Remove duplicate samples from the views, and sort the rest by a hash of their features.

        With `is_kernel`, the views are N × N kernels, which are first turned into features.
        `n_clusters` is used only to warn of kernels that have too many connected components.
        """
        present = ~views.absent
        parts = [
            view if mask.all() else view[mask] for view, mask in zip(views, present, strict=True)
        ]
        if is_kernel:
            parts = [part[:, mask] for part, mask in zip(parts, present, strict=True)]
            check_kernels(parts, n_clusters if present.all() else None)
        parts = [*map(_features_of_kernel if is_kernel else stored_by_density, parts)]
        #: `firsts` has the first input row of each distinct sample. `copy_of` has, for each input
        #: row, the index of its distinct sample.
        _, self.firsts, self.copy_of = np.unique(
            _hashes(parts, present), return_index=True, return_inverse=True
        )
        #: `present[view, distinct sample]` says whether the view has the sample. `parts` has each
        #: view's features, for only the distinct samples that the view has.
        self.present = present[:, self.firsts]
        rows = [(np.cumsum(mask) - 1)[self.firsts[mask[self.firsts]]] for mask in present]
        self.parts = [part[kept] for part, kept in zip(parts, rows, strict=True)]
        self.is_kernel = is_kernel

    def __len__(self) -> int:
        """Return the number of distinct samples."""
        return len(self.firsts)

    def with_copies(self, graph: sparse.csr_array) -> sparse.csr_array:
        """Expand a graph of the distinct samples to an N × N graph of all input rows.

        The result is in the order of the input. If it would have too many edges, only the first
        copy of each sample gets edges.
        """
        counts, samples = np.bincount(self.copy_of), np.arange(len(self.copy_of))
        edges = counts @ ((graph != 0) @ counts)
        rows = samples if edges <= max(MAX_COPIED_EDGES, 2 * graph.nnz) else self.firsts
        copies = sparse.csr_array(
            (np.ones(len(rows)), (rows, self.copy_of[rows])), (len(samples), len(counts))
        )
        return copies @ graph @ copies.T


class NeighbourClusterer(MultiViewClusterer):
    """The base class of methods that cluster a neighbour graph of the distinct samples.

    A view may lack samples. A missing sample is a row of NaN.
    """

    order_dependent = False
    is_random = False
    kmeans_starts = 10
    takes_missing_views = True
    _replaceable = ("learn_embedding",)  # the embedding needs more than the graph

    kernel: str
    view_trust_: Array

    def _learn_affinity(self, views: Views) -> Matrix:
        """Learn a graph of the distinct samples, and return it as an N × N graph of all samples."""
        samples = UniqueSamples(views, self.kernel == "precomputed", self.n_clusters)
        #: For each input row, the index of its distinct sample.
        self.copy_of_ = samples.copy_of
        self._learned = len(samples), (learned := self._learn(samples))
        return samples.with_copies(learned.graph)

    def _embed(self, affinity: Any) -> Array:
        """Return an embedding with a row for each sample; duplicate samples get the same row.

        The embedding comes from what `_learn_affinity` stored, and `affinity` is not used.
        """
        copy_of, (count, learned) = self.copy_of_, self._learned
        del self._learned
        if count < self.n_clusters:
            self._report_collapse(f"only {count} samples are distinct. Ask for fewer clusters.")
            return np.eye(self.n_clusters)[copy_of]
        return self._embed_unique(learned)[copy_of]

    def _learn(self, samples: UniqueSamples) -> Any:
        """Learn from the distinct samples, and return an object with their neighbour `graph`.

        A subclass overrides this. The object is later passed to `_embed_unique`.
        """
        raise NotImplementedError

    def _embed_unique(self, learned: Any) -> Array:
        """Return the embedding, with a row for each distinct sample, from `_learn`'s result."""
        raise NotImplementedError


def _features_of_kernel(kernel: Matrix) -> Array:
    """Return (N, rank) features whose inner products are the kernel's positive definite part."""
    values, vectors = np.linalg.eigh(dense(kernel))
    kept = values > 1e-10 * values[-1]
    return vectors[:, kept] * np.sqrt(values[kept])


def _hashes(views: list[Matrix], present: Array) -> Array:
    """Return a 16-byte hash of each sample's features in all views."""
    hashes = [blake2b(digest_size=16) for _ in present[0]]
    for view, mask in zip(views, present, strict=True):
        if isinstance(view, np.ndarray):
            rows = iter(np.ascontiguousarray(view))
        else:
            rows = iter(np.split(np.column_stack([view.indices, view.data]), view.indptr[1:-1]))
        for digest, is_present in zip(hashes, mask, strict=True):
            digest.update((next(rows).tobytes() if is_present else b"absent") + b"|")
    return np.array([digest.digest() for digest in hashes])
