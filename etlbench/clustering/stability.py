"""The stability of clusters under subsampling."""

import numpy as np

from etlbench.numerics.fusion.candidates import combine
from etlbench.numerics.fusion.fused_views import Fusion
from etlbench.numerics.graph.kmeans import kmeans
from etlbench.numerics.linalg.arrays import Array, dense, indicator

ROUNDS = 3
#: The fraction of the samples that a round takes.
FRACTION = 0.75
#: Hennig's bounds on the mean Jaccard overlap. A cluster below UNSTABLE should not be trusted, and
#: a cluster at or above STABLE is stable.
UNSTABLE, STABLE = 0.6, 0.75


def stability(fusion: Fusion, labels: Array) -> Array:
    """Return the stability of each cluster, from 0 to 1, by clustering random subsamples again.

    The stability is the cluster's Jaccard overlap with the most similar new cluster, averaged over
    the subsamples. `labels` holds each sample's cluster, numbered from 0 with no gap.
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
    """Return the sorted indices of a subsample that has up to `sizes[c]` samples of cluster c.

    `labels` holds each sample's cluster. Of each cluster, the samples that come first in the list
    of indices `order` are taken.
    """
    return np.sort(
        np.concatenate([order[labels[order] == c][:size] for c, size in enumerate(sizes)])
    )
