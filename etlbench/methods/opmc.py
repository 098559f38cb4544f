"""Liu et al., "One-pass Multi-view Clustering for Large-scale Data", ICCV 2021.

Its factors C W are always the clusters' means. So it is Lloyd's k-means on the views side by side,
from a random partition, and an empty cluster's centre is zero.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from etlbench.methods.base import FactoredClusterer
from etlbench.methods.parameters import Count, Positive, Seed
from etlbench.numerics.linalg.arrays import (
    Array,
    dense,
    indicator,
    squared_row_lengths,
    standardised,
)
from etlbench.runtime.threads import thread_map
from etlbench.views import Views

#: Up to this many samples their N × N products are kept, so a pass costs only what has moved.
GRAM_LIMIT = 4096


class Run(NamedTuple):
    loss: float
    labels: Array
    passes: int
    converged: bool


class OPMC(FactoredClusterer):
    """The least-loss partition of `starts` random ones. `embedding_` is its indicator matrix."""

    def __init__(
        self,
        n_clusters: Count = 8,
        *,
        starts: Count = 100,
        tol: Positive = 1e-5,
        max_iter: Count = 300,
        random_state: Seed = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.starts = starts
        self.tol = tol
        self.max_iter = max_iter
        self.random_state = random_state

    def peak_bytes(self, n_samples: int, dims: Sequence[int]) -> float:
        gram = n_samples * _keeps_gram(n_samples, sum(dims))
        return 8 * n_samples * (gram + 3 * sum(dims) + 2 * self.starts + 8 * self.n_clusters)

    def _solve(self, views: Views) -> tuple[Array, Array]:
        random = np.random.default_rng(self._seed())
        starts = random.integers(self.n_clusters, size=(self.starts, views.n_samples))
        best = min(self.descend(views, starts), key=lambda run: run.loss)
        self.n_iter_, self.converged_ = best.passes, best.converged
        return dense(indicator(best.labels, self.n_clusters)), best.labels

    def descend(self, views: Views, partitions: Array) -> list[Run]:
        """A run from each row of `partitions`."""
        X = np.hstack([standardised(view, 1) for view in views])
        total = squared_row_lengths(X).sum()
        gram = X @ X.T if _keeps_gram(*X.shape) else None

        def times_gram(moves: sparse.csc_array) -> Array:
            return (moves @ X) @ X.T if gram is None else moves @ gram

        runs = thread_map(lambda start: self._lloyd(times_gram, total, start), partitions)
        return [run._replace(loss=run.loss / len(views)) for run in runs]

    def _lloyd(
        self, times_gram: Callable[[sparse.csc_array], Array], total: float, labels: Array
    ) -> Run:
        count, everyone = self.n_clusters, np.arange(len(labels))
        # [cluster, sample]: the sample's product with the sum of the cluster.
        products, losses = times_gram(indicator(labels, count).T), list[float]()
        for passes in range(1, self.max_iter + 1):
            sizes = np.maximum(np.bincount(labels, minlength=count), 1)
            squares = np.bincount(labels, products[labels, everyone], count) / sizes**2
            costs = products * (-2 / sizes)[:, None]
            costs += squares[:, None]
            before, labels = labels, costs.argmin(axis=0)
            # As in the authors' code, the test lags one pass.
            if passes >= 3 and abs(losses[-1] - losses[-2]) <= self.tol * abs(losses[-1]):
                return Run(losses[-1], labels, passes, True)
            losses.append(total + costs[labels, everyone].sum())
            products += times_gram(_moves(before, labels, count))
        return Run(losses[-1], labels, self.max_iter, False)


def _moves(before: Array, after: Array, count: int) -> sparse.csc_array:
    """[cluster, sample]: 1 where the sample came, and −1 where it left."""
    has_moved = before != after
    clusters = np.column_stack([after[has_moved], before[has_moved]]).ravel()
    signs = np.resize([1.0, -1.0], len(clusters))
    starts = np.append(0, 2 * np.cumsum(has_moved))
    return sparse.csc_array((signs, clusters, starts), (count, len(after)))


def _keeps_gram(n_samples: int, n_features: int) -> bool:
    return n_samples <= max(GRAM_LIMIT, n_features)
