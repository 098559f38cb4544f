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

    Let X have a column of length 1 for each sample. The method solves

        min ‖Z‖_* + λ‖E‖₂,₁  subject to  X = XZ + E.

    Parameters
    ----------
    n_clusters : int, default=8
        The number of clusters.
    lam : float, default=1.5
        λ, the weight of the error term E in the objective.
    view : int or None, default=None
        The number of the view to cluster, counted from 1. None means the first view.
    stop : {"tol", "settled"}, default="tol"
        When the solver stops. With "tol", it stops at the tolerance. With "settled", a quicker
        solver of the same problem is used, which also stops once the leading eigenvectors no longer
        change.
    tol : float, default=1e-8
        The solver stops once all entries of the constraints' residuals are smaller than `tol`.
    max_iter : int, default=1000
        The maximum number of iterations.
    dtype : {"float64", "float32"}, default="float64"
        The precision of the arithmetic. float32 halves the memory, and is quicker. With float32, a
        `tol` below 1e-4 is raised to 1e-4.
    preprocess : {"none", "l2", "zscore", "log", "counts"}, default="none"
        How each view is transformed first. "l2" scales each row to length 1, "zscore" standardises
        each feature, and "log" takes log(1 + x). "counts" scales the rows to equal totals, and then
        takes log(1 + x).
    random_state : int, RandomState or None, default=None
        The seed of k-means.

    Attributes
    ----------
    labels_ : ndarray of shape (n_samples,)
        The cluster of each sample. The clusters are numbered from 0.
    affinity_matrix_ : ndarray of shape (n_samples, n_samples)
        The learned affinity, (|Z| + |Z|ᵀ)/2.
    embedding_ : ndarray of shape (n_samples, n_clusters)
        The points that k-means clusters.
    n_iter_ : int
        The number of iterations that were run.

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
    # This limit applies to the primal and dual residuals. It is low because each step changes the
    # embedding only a little.
    watched_below = 0.015
    search_space = with_scalings({"lambda": (0.05, 0.1, 0.3, 0.5, 1.5, 5)})

    lam: Positive = 1.5
    view: Count | None = None
    stop: Stop = "tol"
    tol: NonNegative = 1e-8
    max_iter: Count = 1000
    dtype: Precision = "float64"

    def peak_bytes(self, n_samples: int, dims: list[int]) -> float:
        """Estimate a fit's peak memory in bytes. `dims` has each view's number of features."""
        numbers = n_samples * (4 * n_samples + 16 * min(n_samples, max(dims)))
        return np.dtype(self.dtype).itemsize * numbers

    def _learn_affinity(self, views: Views) -> Array:
        """Run LRR's solver on the chosen view, and return the N × N affinity of the samples."""
        [factors] = self._factorised([unit_rows(pick_view(views, self.view))])
        solver = QuickLRRSolver if self._settles else ReleasedLRRSolver
        return self._run(solver(factors, self.lam), self.tol, self.max_iter, (9, 200))
