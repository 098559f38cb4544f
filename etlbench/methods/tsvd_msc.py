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

    With a column of length 1 in X_v for each sample, and Z the rotated stack of the Z_v, it solves

        min λ‖E‖₂,₁ + ‖Z‖_⊛  subject to  X_v = X_v Z_v + E_v,

    where ‖·‖_⊛ is the t-SVD nuclear norm. Like ETLMSC, it depends on the order of the samples. For
    odd N the released code thresholds one pair of frequencies twice; here each is thresholded once.

    Parameters
    ----------
    n_clusters : int, default=8
        The number of clusters.
    lam : float, default=0.2
        λ, the weight of the errors.
    stop : {"tol", "settled"}, default="tol"
        With "settled" it also stops once the leading eigenvectors no longer move.
    tol : float, default=1e-7
        It stops once every row sum of the constraints' absolute residuals is within this.
    max_iter : int, default=202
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
        Σ_v (|Z_v| + |Z_v|ᵀ).
    embedding_ : ndarray of shape (n_samples, n_clusters)
        The points that k-means clusters.
    n_iter_ : int
        The iterations taken.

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
    # Its authors suggest λ from 0.1 to 2. Text needs less.
    search_space = with_scalings({"lambda": (0.01, 0.03, 0.1, 0.2, 0.5, 1, 2)})

    lam: Positive = 0.2
    stop: Stop = "tol"
    tol: NonNegative = 1e-7
    max_iter: Count = 202
    dtype: Precision = "float64"

    def peak_bytes(self, n_samples: int, dims: list[int]) -> float:
        ranks = sum(min(n_samples, d) for d in dims)
        numbers = n_samples * ((3 * len(dims) + 3) * n_samples + 11 * ranks)
        return np.dtype(self.dtype).itemsize * numbers

    def _learn_affinity(self, views: Views) -> Array:
        factors = self._factorised([unit_rows(view) for view in views])
        return self._run(TSVDSolver(factors, self.lam), self.tol, self.max_iter, (15, 32))
