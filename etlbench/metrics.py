"""The scores of a clustering."""

import numpy as np

from etlbench.numerics.linalg.arrays import Array

METRICS = {
    "nmi": "NMI",
    "acc": "ACC",
    "ar": "AR",
    "f": "F-score",
    "precision": "Precision",
    "recall": "Recall",
}

#: Records hold these; the seventh is shown only on request, and earlier records lack it.
ALL_METRICS = METRICS | {"purity": "Purity"}


def contingency(labels: Array, clusters: Array) -> Array:
    """Classes × clusters. Samples whose label is negative have none, and are not counted."""
    is_known = np.asarray(labels) >= 0
    rows, columns = (
        np.unique(np.asarray(vector)[is_known], return_inverse=True)[1]
        for vector in (labels, clusters)
    )
    counts = np.zeros((rows.max() + 1, columns.max() + 1), int)
    np.add.at(counts, (rows, columns), 1)
    return counts


def matched_confusion(labels: Array, clusters: Array) -> Array:
    """A square table of classes × clusters, with the best one-to-one matching on its diagonal."""
    return _matched(contingency(labels, clusters))


def _matched(counts: Array) -> Array:
    from scipy.optimize import linear_sum_assignment  # slow to import

    counts = np.pad(counts, [(0, max(counts.shape) - size) for size in counts.shape])
    return counts[:, linear_sum_assignment(counts, maximize=True)[1]]


def purity(labels: Array, clusters: Array) -> float:
    """The share of the samples that are of their cluster's largest class."""
    counts = contingency(labels, clusters)
    return float(counts.max(axis=0).sum() / counts.sum())


def within_class_share(labels: Array, affinity: Array) -> float:
    """The share of the affinity's absolute weight that joins two samples of one class.

    A sample's weight on itself says nothing of the classes, and is left out.
    """
    is_known, within, total = labels >= 0, 0.0, 0.0
    for label in np.unique(labels[is_known]):
        members = np.flatnonzero(labels == label)
        received = abs(affinity[members]).sum(axis=0, dtype=float)
        on_themselves = abs(affinity[members, members]).sum(dtype=float)
        within += received[members].sum() - on_themselves
        total += received[is_known].sum() - on_themselves
    return float(within / total) if total > 0 else 0.0


def score(labels: Array, clusters: Array) -> dict[str, float]:
    """NMI takes the arithmetic mean; F-score, precision and recall count pairs of samples.

    All come from one table. scikit-learn's functions check their input and build it again for each
    score, which takes longer than k-means.
    """
    counts = contingency(labels, clusters)
    of_classes, of_clusters, n = counts.sum(axis=1), counts.sum(axis=0), counts.sum()
    in_both, in_a_class, in_a_cluster, all_pairs = map(_pairs, (counts, of_classes, of_clusters, n))
    if in_both == in_a_class == in_a_cluster:  # the same partition, for which some are 0 / 0
        nmi = adjusted_rand = 1.0
    else:
        entropies = _entropy(of_classes) + _entropy(of_clusters)
        nmi = 2 * max(entropies - _entropy(counts), 0) / entropies
        by_chance = in_a_class * in_a_cluster / all_pairs
        adjusted_rand = (in_both - by_chance) / ((in_a_class + in_a_cluster) / 2 - by_chance)
    return {
        "nmi": nmi,
        "acc": float(np.trace(_matched(counts)) / n),
        "ar": adjusted_rand,
        "f": 2 * in_both / max(in_a_class + in_a_cluster, 1),
        "precision": in_both / max(in_a_cluster, 1),
        "recall": in_both / max(in_a_class, 1),
    }


def _pairs(sizes: Array) -> int:
    """The pairs of samples within groups of these sizes."""
    return int((sizes * (sizes - 1) // 2).sum())


def _entropy(counts: Array) -> float:
    shares = counts[counts > 0] / counts.sum()
    return float(-shares @ np.log(shares))
