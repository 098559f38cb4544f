"""The scores of a clustering. Their libraries load on first use: stored runs need none."""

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


def _labelled(labels: Array, clusters: Array) -> tuple[Array, Array]:
    """Samples whose label is negative have none, and are not scored."""
    is_known = np.asarray(labels) >= 0
    return np.asarray(labels)[is_known], np.asarray(clusters)[is_known]


def matched_confusion(labels: Array, clusters: Array) -> Array:
    """A square table of classes × clusters, with the best one-to-one matching on its diagonal."""
    from scipy.optimize import linear_sum_assignment
    from sklearn.metrics.cluster import contingency_matrix

    counts = contingency_matrix(*_labelled(labels, clusters))
    counts = np.pad(counts, [(0, max(counts.shape) - size) for size in counts.shape])
    return counts[:, linear_sum_assignment(counts, maximize=True)[1]]


def purity(labels: Array, clusters: Array) -> float:
    """The share of the samples that are of their cluster's largest class."""
    counts = matched_confusion(labels, clusters)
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
    """NMI takes the arithmetic mean; F-score, precision and recall count pairs of samples."""
    from sklearn.metrics import (
        adjusted_rand_score,
        normalized_mutual_info_score,
        pair_confusion_matrix,
    )

    labels, clusters = _labelled(labels, clusters)
    (_, wrongly_joined), (wrongly_split, joined) = pair_confusion_matrix(labels, clusters)
    scores = {
        "nmi": normalized_mutual_info_score(labels, clusters, average_method="arithmetic"),
        "acc": np.trace(matched_confusion(labels, clusters)) / len(labels),
        "ar": adjusted_rand_score(labels, clusters),
        "f": 2 * joined / max(2 * joined + wrongly_joined + wrongly_split, 1),
        "precision": joined / max(joined + wrongly_joined, 1),
        "recall": joined / max(joined + wrongly_split, 1),
    }
    return {name: float(value) for name, value in scores.items()}
