"""LRR: low-rank representation of one view."""

from dataclasses import dataclass

import numpy as np

from etlbench.methods.base import pick_view
from etlbench.methods.families.subspace import SubspaceClusterer
from etlbench.methods.parameters import Count, NonNegative, Positive, Precision, Stop, with_scalings
from etlbench.numerics.linalg.arrays import Array, unit_rows
from etlbench.numerics.solvers.self_representation.lrr import QuickLRRSolver, ReleasedLRRSolver
from etlbench.views import Views


@dataclass(repr=False, eq=False, kw_only=True)
class LRR(SubspaceClusterer):
    """LRR: low-rank representation of one view.

    With a column of length 1 in X for each sample, it solves

        min ‖Z‖_* + λ‖E‖₂,₁  subject to  X = XZ + E.

    Parameters
    ----------
    n_clusters : int, default=8
        The number of clusters.
    lam : float, default=1.5
        λ, the weight of the errors.
    view : int or None, default=None
        The view to cluster, from 1. None takes the first.
    stop : {"tol", "settled"}, default="tol"
        With "settled" it also stops once the leading eigenvectors no longer move. It then
        takes a quicker solver of the same problem.
    tol : float, default=1e-8
        It stops once no entry of the constraints' residuals is as large as this.
    max_iter : int, default=1000
        The most iterations.
    dtype : {"float64", "float32"}, default="float64"
        float32 halves the memory, and is quicker. It raises `tol` to 1e-4.
    preprocess : {"none", "l2", "zscore", "log", "counts"}, default="none"
        Applied to each view first: unit rows, standardised features, log(1 + x), or equal totals
        and then log.
    random_state : int, RandomState or None, default=None
        Seeds k-means.

    Attributes
    ----------
    labels_ : ndarray of shape (n_samples,)
        Each sample's cluster, from 0.
    affinity_matrix_ : ndarray of shape (n_samples, n_samples)
        (|Z| + |Z|ᵀ)/2.
    embedding_ : ndarray of shape (n_samples, n_clusters)
        The points that k-means clusters.
    n_iter_ : int
        The iterations taken.

    References
    ----------
    .. [1] G. Liu, Z. Lin, S. Yan, J. Sun, Y. Yu and Y. Ma, "Robust Recovery of Subspace Structures
       by Low-Rank Representation", TPAMI 2013.

    Examples
    --------
    >>> from sklearn import datasets, metrics
    >>> from etlbench import make_estimator
    >>> X, y = datasets.make_blobs(90, 40, centers=3, shuffle=False, random_state=0)
    >>> model = make_estimator("lrr", n_clusters=3, random_state=0, lam=0.3)
    >>> metrics.adjusted_rand_score(y, model.fit_predict([X[:, :20], X[:, 20:]]))
    1.0
    """

    single_view = True
    watched_below = 0.015  # of its primal and dual residuals; each step moves the embedding little
    search_space = with_scalings({"lambda": (0.05, 0.1, 0.3, 0.5, 1.5, 5)})

    lam: Positive = 1.5
    view: Count | None = None
    stop: Stop = "tol"
    tol: NonNegative = 1e-8
    max_iter: Count = 1000
    dtype: Precision = "float64"

    def peak_bytes(self, n_samples: int, dims: list[int]) -> float:
        numbers = n_samples * (4 * n_samples + 16 * min(n_samples, max(dims)))
        return np.dtype(self.dtype).itemsize * numbers

    def _learn_affinity(self, views: Views) -> Array:
        [factors] = self._factorised([unit_rows(pick_view(views, self.view))])
        solver = QuickLRRSolver if self._settles else ReleasedLRRSolver
        return self._run(solver(factors, self.lam), self.tol, self.max_iter, (9, 200))
