"""OPMC: one-pass multi-view clustering."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from etlbench.methods.base import FactoredClusterer
from etlbench.methods.parameters import Count, Positive, with_scalings
from etlbench.numerics.linalg.arrays import (
    Array,
    dense,
    indicator,
    squared_row_lengths,
    standardised,
)
from etlbench.runtime.threads import thread_map
from etlbench.views import Views

#: Up to this many samples, the Gram matrix is stored. A pass then reads only the rows of the
#: samples that changed cluster.
GRAM_LIMIT = 4096


class StartResult(NamedTuple):
    """The result of k-means from one starting partition. `labels` has each sample's cluster."""

    loss: float
    labels: Array
    passes: int
    converged: bool


@dataclass(repr=False, eq=False, kw_only=True)
class OPMC(FactoredClusterer):
    """OPMC: one-pass multi-view clustering.

    Each sample is standardised. With Y as the indicator matrix of a partition, the method solves

        min Σ_v ‖X_v − Y C_v W_v‖²  subject to  W_v W_vᵀ = I.

    C_v W_v is always the matrix of the clusters' means. So this is Lloyd's k-means on the
    concatenated views, from a random partition, where an empty cluster's centre is zero.

    Parameters
    ----------
    n_clusters : int, default=8
        The number of clusters.
    starts : int, default=100
        The number of random partitions to start from. The result with the lowest loss is kept.
    tol : float, default=1e-5
        A start ends once the relative change of the loss is at most `tol`.
    max_iter : int, default=300
        The maximum number of iterations.
    preprocess : {"none", "l2", "zscore", "log", "counts"}, default="none"
        How each view is transformed first. "l2" scales each row to length 1, "zscore" standardises
        each feature, and "log" takes log(1 + x). "counts" scales the rows to equal totals, and then
        takes log(1 + x).
    random_state : int, RandomState or None, default=None
        The seed of the starting partitions.

    Attributes
    ----------
    labels_ : ndarray of shape (n_samples,)
        The cluster of each sample. The clusters are numbered from 0.
    affinity_matrix_ : ndarray of shape (n_samples, n_samples)
        Y Yᵀ, built on demand.
    embedding_ : ndarray of shape (n_samples, n_clusters)
        Y, the indicator matrix of the clusters.
    n_iter_ : int
        The number of iterations that were run.

    References
    ----------
    .. [1] J. Liu et al., "One-pass Multi-view Clustering for Large-scale Data", ICCV 2021.

    Examples
    --------
    >>> from sklearn import datasets, metrics
    >>> from etlbench import make_estimator
    >>> X, y = datasets.make_blobs(90, 40, centers=3, shuffle=False, random_state=0)
    >>> model = make_estimator("opmc", n_clusters=3, random_state=0)
    >>> metrics.adjusted_rand_score(y, model.fit_predict([X[:, :20], X[:, 20:]]))
    1.0
    """

    # The method has no parameter to tune.
    search_space = with_scalings({})

    starts: Count = 100
    tol: Positive = 1e-5
    max_iter: Count = 300

    def peak_bytes(self, n_samples: int, dims: list[int]) -> float:
        """Estimate a fit's peak memory in bytes. `dims` has each view's number of features."""
        gram = n_samples * _keeps_gram(n_samples, sum(dims))
        return 8 * n_samples * (gram + 3 * sum(dims) + 2 * self.starts + 8 * self.n_clusters)

    def _solve(self, views: Views) -> tuple[Array, Array]:
        """Run OPMC from random starts, and return the clusters of the start with the lowest loss.

        The clusters come in two forms: an (N, n_clusters) 0/1 matrix, and a vector of N indices.
        """
        random = np.random.default_rng(self._seed())
        starts = random.integers(self.n_clusters, size=(self.starts, views.n_samples))
        runs = self.descend(views, starts)
        # Many starts end in the same partition. Take the first of these starts, so that rounding
        # errors in the loss do not decide.
        least = min(run.loss for run in runs)
        best = next(run for run in runs if run.loss <= least + 1e-12 * abs(least))
        self.n_iter_, self.converged_ = best.passes, best.converged
        return dense(indicator(best.labels, self.n_clusters)), best.labels

    def descend(self, views: Views, partitions: Array) -> list[StartResult]:
        """Run k-means from each starting partition, and return the result of each start.

        `partitions` is (n_starts, n_samples), and each row gives every sample's initial cluster.
        """
        X = np.hstack([standardised(view, 1) for view in views])
        total = squared_row_lengths(X).sum()
        gram = X @ X.T if _keeps_gram(*X.shape) else None

        def times_gram(moves: sparse.csc_array) -> Array:
            """Multiply a (clusters, N) matrix by the N × N inner products of the samples."""
            return (moves @ X) @ X.T if gram is None else moves @ gram

        runs = thread_map(lambda start: self._lloyd(times_gram, total, start), partitions)
        return [run._replace(loss=run.loss / len(views)) for run in runs]

    def _lloyd(
        self, times_gram: Callable[[sparse.csc_array], Array], total: float, labels: Array
    ) -> StartResult:
        """Run Lloyd's k-means from the partition `labels`, using only inner products.

        `times_gram` multiplies a (clusters, samples) matrix by the samples' Gram matrix. `total` is
        the sum of the samples' squared lengths.
        """
        count, samples = self.n_clusters, np.arange(len(labels))
        # products[cluster, sample] is the inner product of the sample with the cluster's sum.
        products, losses = times_gram(indicator(labels, count).T), list[float]()
        for passes in range(1, self.max_iter + 1):
            sizes = np.maximum(np.bincount(labels, minlength=count), 1)
            squares = np.bincount(labels, products[labels, samples], count) / sizes**2
            costs = products * (-2 / sizes)[:, None]
            costs += squares[:, None]
            before, labels = labels, costs.argmin(axis=0)
            # As in the authors' code, the test lags one pass.
            if passes >= 3 and abs(losses[-1] - losses[-2]) <= self.tol * abs(losses[-1]):
                return StartResult(losses[-1], labels, passes, True)
            losses.append(total + costs[labels, samples].sum())
            products += times_gram(_moves(before, labels, count))
        return StartResult(losses[-1], labels, self.max_iter, False)


def _moves(before: Array, after: Array, count: int) -> sparse.csc_array:
    """Return a (count, N) matrix that says which samples changed between `count` clusters.

    `before` and `after` give each sample's cluster. The column of a sample that moved has 1 at its
    new cluster, and −1 at its old cluster.
    """
    has_moved = before != after
    clusters = np.column_stack([after[has_moved], before[has_moved]]).ravel()
    signs = np.resize([1.0, -1.0], len(clusters))
    starts = np.append(0, 2 * np.cumsum(has_moved))
    return sparse.csc_array((signs, clusters, starts), (count, len(after)))


def _keeps_gram(n_samples: int, n_features: int) -> bool:
    """Return whether the N × N Gram matrix is small enough to be stored."""
    return n_samples <= max(GRAM_LIMIT, n_features)
