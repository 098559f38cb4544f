"""LTMSC: low-rank tensor constrained multi-view subspace clustering."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from etlbench.methods.families.subspace import SubspaceClusterer
from etlbench.methods.parameters import Count, NonNegative, Positive, Precision, Stop, with_scalings
from etlbench.numerics.linalg.arrays import (
    Array,
    dense,
    squared_row_lengths,
)
from etlbench.numerics.solvers.self_representation.ltmsc import (
    ConsistentLTMSCSolver,
    ReleasedLTMSCSolver,
)
from etlbench.views import Views


@dataclass(repr=False, eq=False, kw_only=True)
class LTMSC(SubspaceClusterer):
    """LTMSC: low-rank tensor constrained multi-view subspace clustering.

    Let X_v have a column of length 1 for each sample, and let Z_(m) be the mode-m unfolding of the
    stacked Z_v. The objective is

        min ‖E‖₂,₁ + λ Σ_m ‖Z_(m)‖_*  subject to  X_v = X_v Z_v + E_v.

    Parameters
    ----------
    n_clusters : int, default=8
        The number of clusters.
    lam : float, default=0.1
        λ, the weight of the nuclear norms.
    variant : {"released", "consistent"}, default="released"
        "released" runs the iteration of the authors' code, which does not minimise the objective
        and never meets its stopping test. "consistent" runs ADMM on the objective.
    stop : {"tol", "settled"}, default="tol"
        When the solver stops. With "tol", it stops at the tolerance. With "settled", it also stops
        once the leading eigenvectors of the affinity no longer change.
    tol : float, default=1e-7
        The solver stops once the constraints' residuals are below `tol`.
    max_iter : int or None, default=None
        The maximum number of iterations. None means 52 with `variant="released"`, and 200 with
        `variant="consistent"`.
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
    .. [1] C. Zhang, H. Fu, S. Liu, G. Liu and X. Cao, "Low-Rank Tensor Constrained Multiview
       Subspace Clustering", ICCV 2015.

    Examples
    --------
    >>> from sklearn import datasets, metrics
    >>> from etlbench import make_estimator
    >>> X, y = datasets.make_blobs(90, 40, centers=3, shuffle=False, random_state=0)
    >>> model = make_estimator("ltmsc", n_clusters=3, random_state=0, variant="consistent")
    >>> metrics.adjusted_rand_score(y, model.fit_predict([X[:, :20], X[:, 20:]]))
    1.0
    """

    search_space = with_scalings({"lambda": (0.01, 0.1, 1, 10, 100)})

    lam: Positive = 0.1
    variant: Literal["released", "consistent"] = "released"
    stop: Stop = "tol"
    tol: NonNegative = 1e-7
    max_iter: Count | None = None
    dtype: Precision = "float64"

    def peak_bytes(self, n_samples: int, dims: list[int]) -> float:
        """Estimate a fit's peak memory in bytes. `dims` has each view's number of features."""
        tensors, ranks = (
            5 if self.variant == "released" else 11,
            sum(min(n_samples, d) for d in dims),
        )
        numbers = n_samples * ((tensors * len(dims) + 6) * n_samples + 8 * ranks)
        return np.dtype(self.dtype).itemsize * numbers

    def _learn_affinity(self, views: Views) -> Array:
        """Run LTMSC's solver on the views, and return the N × N affinity of the samples."""
        samples = [dense(x) / (np.sqrt(squared_row_lengths(x))[:, None] + 1e-9) for x in views]
        factors = self._factorised(samples)
        del samples
        if self.variant == "released":
            return self._run(
                ReleasedLTMSCSolver(factors, self.lam), self.tol, self.max_iter or 52, (16, 52)
            )
        return self._run(
            ConsistentLTMSCSolver(factors, self.lam), self.tol, self.max_iter or 200, (20, 33)
        )
