"""The stability of clusters under subsampling."""

import numpy as np

from etlbench.numerics.fusion.candidates import combine
from etlbench.numerics.fusion.fused_views import Fusion
from etlbench.numerics.graph.kmeans import kmeans
from etlbench.numerics.linalg.arrays import Array, dense, indicator

ROUNDS = 3
#: The fraction of the samples that a round takes.
FRACTION = 0.75
#: Hennig's bounds on the mean Jaccard overlap: below the first a cluster is not to be trusted.
UNSTABLE, STABLE = 0.6, 0.75


def stability(fusion: Fusion, labels: Array) -> Array:
    """Each cluster's mean Jaccard overlap with the closest one found again.

    `labels` run from 0 with no gap.
    """
    count, random, overlaps = labels.max() + 1, np.random.default_rng(0), []
    sizes = np.ceil(FRACTION * np.bincount(labels)).astype(int)
    for _ in range(ROUNDS):
        rows = first_of_each(labels, sizes, random.permutation(len(labels)))
        embedding = combine(fusion.among(rows, count), count, starts=1)[0]
        found = kmeans(embedding, count, 0, 3, greedy=True)
        shared = dense(indicator(labels[rows], count).T @ indicator(found, count))
        overlaps.append((shared / (sizes[:, None] + shared.sum(axis=0) - shared)).max(axis=1))
    return np.mean(overlaps, axis=0)


def first_of_each(labels: Array, sizes: Array, order: Array) -> Array:
    """Rows in ascending order: of each cluster c, the first `sizes[c]` in `order`."""
    return np.sort(
        np.concatenate([order[labels[order] == c][:size] for c, size in enumerate(sizes)])
    )
