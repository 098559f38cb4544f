"""t-SVD-MSC: multi-view subspace clustering by tensor multi-rank minimisation."""

from dataclasses import dataclass

import numpy as np

from etlbench.methods.families.subspace import SubspaceClusterer
from etlbench.methods.parameters import Count, NonNegative, Positive, Precision, Stop, with_scalings
from etlbench.numerics.linalg.arrays import Array, unit_rows
from etlbench.numerics.solvers.self_representation.tsvd import TSVDSolver
from etlbench.views import Views


@dataclass(repr=False, eq=False, kw_only=True)
class TSVDMSC(SubspaceClusterer):
    """t-SVD-MSC: multi-view subspace clustering by tensor multi-rank minimisation.

    Let X_v have a column of length 1 for each sample, and let Z be the rotated stack of the Z_v.
    The method solves

        min λ‖E‖₂,₁ + ‖Z‖_⊛  subject to  X_v = X_v Z_v + E_v,

    where ‖·‖_⊛ is the t-SVD nuclear norm. Like ETLMSC, the method depends on the order of the
    samples. For odd N, the authors' code thresholds one pair of frequencies twice. This
    implementation thresholds each frequency once.

    Parameters
    ----------
    n_clusters : int, default=8
        The number of clusters.
    lam : float, default=0.2
        λ, the weight of the error term E in the objective.
    stop : {"tol", "settled"}, default="tol"
        When the solver stops. With "tol", it stops at the tolerance. With "settled", it also stops
        once the leading eigenvectors of the affinity no longer change.
    tol : float, default=1e-7
        The solver stops once every row sum of the constraints' absolute residuals is at most `tol`.
    max_iter : int, default=202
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
        The learned affinity, Σ_v (|Z_v| + |Z_v|ᵀ).
    embedding_ : ndarray of shape (n_samples, n_clusters)
        The points that k-means clusters.
    n_iter_ : int
        The number of iterations that were run.

    References
    ----------
    .. [1] Y. Xie, D. Tao, W. Zhang, Y. Liu, L. Zhang and Y. Qu, "On Unifying Multi-view Self-
       Representations for Clustering by Tensor Multi-rank Minimization", IJCV 2018.

    Examples
    --------
    >>> from sklearn import datasets, metrics
    >>> from etlbench import make_estimator
    >>> X, y = datasets.make_blobs(90, 40, centers=3, shuffle=False, random_state=0)
    >>> model = make_estimator("tsvd-msc", n_clusters=3, random_state=0)
    >>> metrics.adjusted_rand_score(y, model.fit_predict([X[:, :20], X[:, 20:]]))
    1.0
    """

    order_dependent = True
    # The method's authors suggest λ from 0.1 to 2. Text data needs a smaller λ.
    search_space = with_scalings({"lambda": (0.01, 0.03, 0.1, 0.2, 0.5, 1, 2)})

    lam: Positive = 0.2
    stop: Stop = "tol"
    tol: NonNegative = 1e-7
    max_iter: Count = 202
    dtype: Precision = "float64"

    def peak_bytes(self, n_samples: int, dims: list[int]) -> float:
        """Estimate a fit's peak memory in bytes. `dims` has each view's number of features."""
        ranks = sum(min(n_samples, d) for d in dims)
        numbers = n_samples * ((3 * len(dims) + 3) * n_samples + 11 * ranks)
        return np.dtype(self.dtype).itemsize * numbers

    def _learn_affinity(self, views: Views) -> Array:
        """Run t-SVD-MSC's solver on the views, and return the N × N affinity of the samples."""
        factors = self._factorised([unit_rows(view) for view in views])
        return self._run(TSVDSolver(factors, self.lam), self.tol, self.max_iter, (15, 32))
