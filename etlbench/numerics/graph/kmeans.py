"""k-means as the paper ran it."""

import warnings
from functools import cache

import numpy as np
from scipy import sparse
from sklearn.exceptions import ConvergenceWarning
from threadpoolctl import ThreadpoolController

from etlbench.numerics.linalg.arrays import Array, Matrix, dense
from etlbench.runtime.threads import thread_map

#: With fewer points than this, k-means runs on one thread. More threads would cost more time than
#: they save, and would add up their sums in no fixed order.
MANY_POINTS = 20_000


def kmeans(
    points: Array, n_clusters: int, seed: int, starts: int = 1, greedy: bool = False
) -> Array:
    """Return the cluster of each row of the (N, d) `points`, from the best of `starts` starts.

    The best start has the lowest sum of squared distances. A start is plain k-means++, as in
    MATLAB. With `greedy`, a start tries several candidates for each centre, as scikit-learn does.
    That gives higher clustering scores than the paper reports.
    """
    with _quiet():
        return _labels(points, n_clusters, seed, starts, greedy)


def kmeans_for_seeds(
    points: Array, n_clusters: int, seeds: range, starts: int, greedy: bool
) -> list[Array]:
    """Run k-means once for each seed, and return each run's vector of the points' clusters.

    `starts` and `greedy` are passed on as in `kmeans`: the number of starts, and whether k-means++
    tries several candidates for each centre. The seeds run in parallel if that is quicker.
    """

    def run(seed: int) -> Array:
        """Return each point's cluster, from k-means with this seed."""
        return _labels(points, n_clusters, seed, starts, greedy)

    is_mostly_python = points.size * n_clusters < 500_000
    with _quiet():
        if is_mostly_python or len(points) >= MANY_POINTS:
            return [run(seed) for seed in seeds]
        return thread_map(run, seeds)


def kmeans_from_samples(
    points: Matrix, n_clusters: int, seed: int, starts: int
) -> tuple[Array, Array]:
    """Return each point's cluster and the (n_clusters, d) centres, by the k-means of LMVSC's code.

    Each start uses random samples as its centres. The best start has the lowest sum of distances,
    and not of squared distances.
    """
    from sklearn.cluster import KMeans  # slow to import

    n, random = points.shape[0], np.random.default_rng(seed)
    if not isinstance(points, np.ndarray):  # scikit-learn accepts only 32-bit indices
        narrow = points.indices.astype(np.int32), points.indptr.astype(np.int32)
        points = sparse.csr_array((points.data, *narrow), points.shape)

    def run(first: Array) -> tuple[float, Array, Array]:
        """Run k-means with the points at the indices `first` as the initial centres.

        Return the sum of the distances to the centres, each point's cluster, and the centres.
        """
        model = KMeans(n_clusters, init=dense(points[first]), max_iter=100, tol=0)
        with _openmp().limit(limits=1):
            distances = model.fit_transform(points)
        return distances[range(n), model.labels_].sum(), model.labels_, model.cluster_centers_

    with _quiet():
        runs = thread_map(run, [random.choice(n, n_clusters, replace=False) for _ in range(starts)])
    return min(runs, key=lambda run: run[0])[1:]


def _labels(points: Array, n_clusters: int, seed: int, starts: int, greedy: bool) -> Array:
    """Run k-means for one seed, and return each point's cluster. All-zero points get cluster 0."""
    from sklearn.cluster import KMeans, kmeans_plusplus  # slow to import

    if not points.any():  # as after a collapse
        return np.zeros(len(points), np.int32)

    def centres(centred: Array, count: int, random_state: np.random.RandomState) -> Array:
        """Return `count` initial centres, chosen among the points `centred` by k-means++."""
        trials = None if greedy else 1
        return kmeans_plusplus(centred, count, random_state=random_state, n_local_trials=trials)[0]

    model = KMeans(n_clusters, init=centres, n_init=starts, max_iter=1000, tol=0, random_state=seed)
    with _openmp().limit(limits=1 if len(points) < MANY_POINTS else None):
        return model.fit_predict(np.asarray(points, dtype=np.float64))


def _quiet() -> warnings.catch_warnings:
    """Return a context that hides scikit-learn's warning of too few distinct points.

    The estimators give their own warning in that case, which says that no clusters were found.
    """
    return warnings.catch_warnings(action="ignore", category=ConvergenceWarning)


@cache
def _openmp() -> ThreadpoolController:
    """Return the controller that limits the number of OpenMP threads."""
    return ThreadpoolController().select(user_api="openmp")
