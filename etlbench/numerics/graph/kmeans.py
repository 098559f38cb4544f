"""k-means as the paper ran it."""

import warnings
from functools import cache

import numpy as np
from scipy import sparse
from sklearn.exceptions import ConvergenceWarning
from threadpoolctl import ThreadpoolController

from etlbench.numerics.linalg.arrays import Array, Matrix, dense
from etlbench.runtime.threads import thread_map

#: On fewer, k-means's own threads cost more than they save, and their sums come in no fixed order.
MANY_POINTS = 20_000


def kmeans(
    points: Array, n_clusters: int, seed: int, starts: int = 1, greedy: bool = False
) -> Array:
    """Labels of the lowest-inertia result among `starts` starts.

    A start is plain k-means++, as in MATLAB. scikit-learn's `greedy` form tries several
    candidates for each centre, and scores higher than the paper.
    """
    with _quiet():
        return _labels(points, n_clusters, seed, starts, greedy)


def kmeans_for_seeds(
    points: Array, n_clusters: int, seeds: range, starts: int, greedy: bool
) -> list[Array]:
    """What `kmeans` gives for each seed. The seeds share the threads, where that pays."""

    def run(seed: int) -> Array:
        return _labels(points, n_clusters, seed, starts, greedy)

    is_mostly_python = points.size * n_clusters < 500_000
    with _quiet():
        if is_mostly_python or len(points) >= MANY_POINTS:
            return [run(seed) for seed in seeds]
        return thread_map(run, seeds)


def kmeans_from_samples(
    points: Matrix, n_clusters: int, seed: int, starts: int
) -> tuple[Array, Array]:
    """Labels and centres as LMVSC's code finds them.

    A start is some of the samples, and the least sum of distances wins, not of their squares.
    """
    from sklearn.cluster import KMeans  # slow to import

    n, random = points.shape[0], np.random.default_rng(seed)
    if not isinstance(points, np.ndarray):  # scikit-learn takes no wider indices
        narrow = points.indices.astype(np.int32), points.indptr.astype(np.int32)
        points = sparse.csr_array((points.data, *narrow), points.shape)

    def run(first: Array) -> tuple[float, Array, Array]:
        model = KMeans(n_clusters, init=dense(points[first]), max_iter=100, tol=0)
        with _openmp().limit(limits=1):
            distances = model.fit_transform(points)
        return distances[range(n), model.labels_].sum(), model.labels_, model.cluster_centers_

    with _quiet():
        runs = thread_map(run, [random.choice(n, n_clusters, replace=False) for _ in range(starts)])
    return min(runs, key=lambda run: run[0])[1:]


def _labels(points: Array, n_clusters: int, seed: int, starts: int, greedy: bool) -> Array:
    from sklearn.cluster import KMeans, kmeans_plusplus  # slow to import

    if not points.any():  # as after a collapse
        return np.zeros(len(points), np.int32)

    def centres(centred: Array, count: int, random_state: np.random.RandomState) -> Array:
        trials = None if greedy else 1
        return kmeans_plusplus(centred, count, random_state=random_state, n_local_trials=trials)[0]

    model = KMeans(n_clusters, init=centres, n_init=starts, max_iter=1000, tol=0, random_state=seed)
    with _openmp().limit(limits=1 if len(points) < MANY_POINTS else None):
        return model.fit_predict(np.asarray(points, dtype=np.float64))


def _quiet() -> warnings.catch_warnings:
    """scikit-learn warns of too few distinct points; the estimators report that as a collapse."""
    return warnings.catch_warnings(action="ignore", category=ConvergenceWarning)


@cache
def _openmp() -> ThreadpoolController:
    return ThreadpoolController().select(user_api="openmp")
