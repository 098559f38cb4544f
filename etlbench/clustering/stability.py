"""The stability of clusters under subsampling, for the data and for a null reference."""

from typing import NamedTuple

import numpy as np
from sklearn.metrics import adjusted_rand_score

from etlbench.numerics.fusion.candidates import combine
from etlbench.numerics.fusion.fused_views import Fusion
from etlbench.numerics.graph.kmeans import kmeans
from etlbench.numerics.graph.sparse_graphs import modularity
from etlbench.numerics.linalg.arrays import Array, dense, indicator

ROUNDS = 3
#: The fraction of the samples that a round takes.
FRACTION = 0.75
#: This adjusted Rand index counts as stable, whatever the null reference has. An elongated
#: Gaussian has no clusters, and yet is cut in the same place every time.
STABLE = 0.95


class Stability(NamedTuple):
    #: For each cluster, its mean Jaccard overlap with the closest one found again.
    clusters: Array
    #: The mean adjusted Rand index with what is found again; and the same for the null reference.
    whole: float
    of_null: float
    is_like_null: bool


def stability(fusion: Fusion, labels: Array) -> Stability:
    """`labels` run from 0 with no gap. The null reference is a Gaussian fitted to the data."""
    count, n, random = labels.max() + 1, len(labels), np.random.default_rng(0)
    mix = (random.standard_normal((n, n)) / np.sqrt(n)).astype(np.float32)
    drawn = [mix @ (own - own.mean(axis=0)) + own.mean(axis=0) for own in fusion.coordinates]
    null = fusion.with_coordinates(drawn, count)
    null_labels = _partition(null, count)
    overlaps, own, of_null = [], [], []
    for _ in range(ROUNDS):
        sizes = np.ceil(FRACTION * np.bincount(labels)).astype(int)
        rows = sample_by_cluster(labels, sizes, random)
        found = _partition(fusion.among(rows, count), count)
        shared = dense(indicator(labels[rows], count).T @ indicator(found, count))
        overlaps.append((shared / (sizes[:, None] + shared.sum(axis=0) - shared)).max(axis=1))
        own.append(adjusted_rand_score(labels[rows], found))
        found = _partition(null.among(rows, count), count)
        of_null.append(adjusted_rand_score(null_labels[rows], found))
    whole, reference = float(np.mean(own)), float(np.mean(of_null))
    # So few rounds cannot tell a small margin from chance. It is accepted only if the clusters
    # also have a clearly higher modularity than the null reference's.
    is_tighter = modularity(fusion.graph, labels)[0] > modularity(null.graph, null_labels)[0] + 0.05
    needed = min(reference if is_tighter else reference + (1 - reference) / 3, STABLE)
    return Stability(np.mean(overlaps, axis=0), whole, reference, whole < needed)


def sample_by_cluster(labels: Array, sizes: Array, random: np.random.Generator) -> Array:
    """Rows in ascending order: at most `sizes[c]` of each cluster c."""
    picked = [
        random.permutation(np.flatnonzero(labels == c))[:size] for c, size in enumerate(sizes)
    ]
    return np.sort(np.concatenate(picked))


def _partition(fusion: Fusion, count: int) -> Array:
    return kmeans(combine(fusion, count, starts=1)[0], count, 0, 3, greedy=True)
