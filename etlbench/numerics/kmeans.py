"""k-means as the paper ran it."""

import warnings
from functools import cache

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from threadpoolctl import ThreadpoolController

from etlbench.numerics.arrays import Array


def kmeans(
    points: Array, n_clusters: int, seed: int, starts: int = 1, greedy: bool = False
) -> Array:
    """Labels of the lowest-inertia result among `starts` starts.

    A start is plain k-means++, as in MATLAB. scikit-learn's `greedy` form tries several
    candidates for each centre, and scores higher than the paper.
    """
    from sklearn.cluster import KMeans, kmeans_plusplus  # slow to import

    def centres(centred: Array, count: int, random_state: np.random.RandomState) -> Array:
        trials = None if greedy else 1
        return kmeans_plusplus(centred, count, random_state=random_state, n_local_trials=trials)[0]

    model = KMeans(n_clusters, init=centres, n_init=starts, max_iter=1000, tol=0, random_state=seed)
    # On few points threads cost more than they save, and their sums come in no fixed order.
    threads = 1 if len(points) < 20_000 else None
    with warnings.catch_warnings(), _openmp().limit(limits=threads):
        # It warns of too few distinct points; the estimators report that as a collapse.
        warnings.simplefilter("ignore", ConvergenceWarning)
        return model.fit_predict(np.asarray(points, dtype=np.float64))


@cache
def _openmp() -> ThreadpoolController:
    return ThreadpoolController().select(user_api="openmp")
