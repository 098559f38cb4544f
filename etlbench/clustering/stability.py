"""Whether clusters are found again among a part of the samples, and whether those of noise are."""

from typing import NamedTuple

import numpy as np
from sklearn.metrics import adjusted_rand_score

from etlbench.numerics.fusion.candidates import combine
from etlbench.numerics.fusion.fused_views import Fusion
from etlbench.numerics.graph.kmeans import kmeans
from etlbench.numerics.graph.sparse_graphs import modularity
from etlbench.numerics.linalg.arrays import Array, dense, indicator

ROUNDS = 3
#: The part of the samples that a round takes.
PART = 0.75
#: So much is steady, however steadily a long cloud of noise is cut in two.
STEADY = 0.95


class Stability(NamedTuple):
    #: For each cluster, its mean Jaccard overlap with the closest one found again.
    clusters: Array
    #: The mean adjusted Rand index with what is found again; and the same for noise.
    whole: float
    of_noise: float
    is_like_noise: bool


def stability(fusion: Fusion, labels: Array) -> Stability:
    """`labels` run from 0 with no gap. The noise is one Gaussian with the data's covariance."""
    count, n, random = labels.max() + 1, len(labels), np.random.default_rng(0)
    mix = (random.standard_normal((n, n)) / np.sqrt(n)).astype(np.float32)
    drawn = [mix @ (own - own.mean(axis=0)) + own.mean(axis=0) for own in fusion.coordinates]
    noise = fusion.with_coordinates(drawn, count)
    noise_labels = _partition(noise, count)
    overlaps, own, of_noise = [], [], []
    for _ in range(ROUNDS):
        sizes = np.ceil(PART * np.bincount(labels)).astype(int)
        rows = sample_by_cluster(labels, sizes, random)
        found = _partition(fusion.among(rows, count), count)
        shared = dense(indicator(labels[rows], count).T @ indicator(found, count))
        overlaps.append((shared / (sizes[:, None] + shared.sum(axis=0) - shared)).max(axis=1))
        own.append(adjusted_rand_score(labels[rows], found))
        found = _partition(noise.among(rows, count), count)
        of_noise.append(adjusted_rand_score(noise_labels[rows], found))
    whole, yardstick = float(np.mean(own)), float(np.mean(of_noise))
    # So few rounds cannot tell a small lead from luck. Clusters tighter than noise's can.
    is_tighter = (
        modularity(fusion.graph, labels)[0] > modularity(noise.graph, noise_labels)[0] + 0.05
    )
    needed = min(yardstick if is_tighter else yardstick + (1 - yardstick) / 3, STEADY)
    return Stability(np.mean(overlaps, axis=0), whole, yardstick, whole < needed)


def sample_by_cluster(labels: Array, sizes: Array, random: np.random.Generator) -> Array:
    """Rising rows: at most `sizes[c]` of each cluster c."""
    picked = [
        random.permutation(np.flatnonzero(labels == c))[:size] for c, size in enumerate(sizes)
    ]
    return np.sort(np.concatenate(picked))


def _partition(fusion: Fusion, count: int) -> Array:
    return kmeans(combine(fusion, count, starts=1)[0], count, 0, 3, greedy=True)
