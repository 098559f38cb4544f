"""The table of classes × clusters, from which every score of a clustering is computed."""

from functools import cached_property

import numpy as np

from etlbench.numerics.linalg.arrays import Array


class Contingency:
    """The table of how many samples of each class are in each cluster.

    `labels` and `clusters` are vectors of length N. A sample whose label is negative has no class,
    and is not counted. All scores share one table, with its counts of pairs and its entropies.
    scikit-learn's functions build the table again for each score, which takes longer than k-means.
    """

    def __init__(self, labels: Array, clusters: Array) -> None:
        """Count the samples of each true class (`labels`) in each of the found `clusters`."""
        is_known = np.asarray(labels) >= 0
        rows, columns = (
            np.unique(np.asarray(vector)[is_known], return_inverse=True)[1]
            for vector in (labels, clusters)
        )
        #: The number of samples, indexed as [class, cluster].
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
        """The numbers of samples in each class (row) and cluster (column), as a square matrix.

        The matrix is padded with zeros. Its columns are reordered to maximise the diagonal's sum,
        so each class meets its best-matching cluster on the diagonal.
        """
        from scipy.optimize import linear_sum_assignment  # slow to import

        side = max(self.counts.shape)
        square = np.pad(self.counts, [(0, side - size) for size in self.counts.shape])
        return square[:, linear_sum_assignment(square, maximize=True)[1]]


def largest_in_blocks(labels: Array, affinity: Array) -> float:
    """Return the share of an N × N affinity's largest entries that join two samples of one class.

    `labels` has the true classes. If K entries join samples of one class, the K largest entries are
    examined, so 1 is a perfect result. The diagonal is left out, and so are the samples with a
    negative label.
    """
    known = np.flatnonzero(labels >= 0)
    off_diagonal = ~np.eye(len(known), dtype=bool)
    values = affinity[np.ix_(known, known)][off_diagonal]
    in_blocks = np.equal.outer(labels[known], labels[known])[off_diagonal]
    if not (count := np.count_nonzero(in_blocks)):
        return 0.0
    least = np.partition(values, -count)[-count]
    is_above, is_tied = values > least, values == least
    # Entries that tie at the cut-off count in proportion, so that their order has no effect.
    from_ties = (count - is_above.sum()) * in_blocks[is_tied].mean()
    return float((in_blocks[is_above].sum() + from_ties) / count)


def _pairs(sizes: Array) -> int:
    """Return the number of pairs of samples within groups of these sizes."""
    return int((sizes * (sizes - 1) // 2).sum())


def _entropy(counts: Array) -> float:
    """Return the entropy, in nats, of the distribution that is proportional to the counts."""
    shares = counts[counts > 0] / counts.sum()
    return float(-shares @ np.log(shares))
