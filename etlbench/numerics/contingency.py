"""The table of classes × clusters, from which every score of a clustering is computed."""

from functools import cached_property

import numpy as np

from etlbench.numerics.linalg.arrays import Array


class Contingency:
    """How many samples each class has in each cluster.

    A sample whose label is negative has no class, and is not counted. All scores share one table:
    scikit-learn's functions build it again for each score, which takes longer than k-means.
    """

    def __init__(self, labels: Array, clusters: Array) -> None:
        is_known = np.asarray(labels) >= 0
        rows, columns = (
            np.unique(np.asarray(vector)[is_known], return_inverse=True)[1]
            for vector in (labels, clusters)
        )
        #: [class, cluster]
        self.counts = np.zeros((rows.max() + 1, columns.max() + 1), int)
        np.add.at(self.counts, (rows, columns), 1)
        self.n_samples = self.counts.sum()
        class_sizes, cluster_sizes = self.counts.sum(axis=1), self.counts.sum(axis=0)

        self.all_pairs = _pairs(self.n_samples)
        self.pairs_in_a_class = _pairs(class_sizes)
        self.pairs_in_a_cluster = _pairs(cluster_sizes)
        self.pairs_in_both = _pairs(self.counts)

        self.class_entropy = _entropy(class_sizes)
        self.cluster_entropy = _entropy(cluster_sizes)
        self.joint_entropy = _entropy(self.counts)

    @property
    def is_perfect(self) -> bool:
        """Whether the clusters are exactly the classes."""
        return self.pairs_in_both == self.pairs_in_a_class == self.pairs_in_a_cluster

    @cached_property
    def matched(self) -> Array:
        """The counts as a square matrix, with the best one-to-one matching on its diagonal."""
        from scipy.optimize import linear_sum_assignment  # slow to import

        side = max(self.counts.shape)
        square = np.pad(self.counts, [(0, side - size) for size in self.counts.shape])
        return square[:, linear_sum_assignment(square, maximize=True)[1]]


def within_class_share(labels: Array, affinity: Array) -> float:
    """Return the share of the affinity's absolute weight that joins two samples of one class.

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


def _pairs(sizes: Array) -> int:
    """Return the number of pairs of samples within groups of these sizes."""
    return int((sizes * (sizes - 1) // 2).sum())


def _entropy(counts: Array) -> float:
    shares = counts[counts > 0] / counts.sum()
    return float(-shares @ np.log(shares))
