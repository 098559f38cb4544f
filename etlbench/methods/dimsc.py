"""DiMSC: diversity-induced multi-view subspace clustering."""

from dataclasses import dataclass

import numpy as np

from etlbench.methods.families.subspace import SubspaceClusterer
from etlbench.methods.parameters import Count, NonNegative, Positive, Precision, Stop, with_scalings
from etlbench.numerics.linalg.arrays import Array, unit_rows
from etlbench.numerics.solvers.self_representation.dimsc import DiMSCSolver
from etlbench.views import Views


@dataclass(repr=False, eq=False, kw_only=True)
class DiMSC(SubspaceClusterer):
    """DiMSC: diversity-induced multi-view subspace clustering.

    Let X_v have a column for each sample, and let L_v be the Laplacian of the graph X_vᵀX_v. The
    method solves

        min Σ_v ‖X_v − X_v Z_v‖² + λ_S Σ_v tr(Z_v L_v Z_vᵀ) + λ_V Σ_{v<w} HSIC(Z_v, Z_w),

    for one view at a time. HSIC is the Hilbert-Schmidt independence criterion. Negative features
    can make L_v indefinite, so do not centre the data.

    Parameters
    ----------
    n_clusters : int, default=8
        The number of clusters.
    lambda_s : float, default=0.03
        λ_S, the weight of smoothness.
    lambda_v : float, default=1.0
        λ_V, the weight of diversity.
    unit_norm : bool, default=True
        Whether to scale each sample to length 1. λ_V then has the same meaning on all data sets.
    stop : {"tol", "settled"}, default="tol"
        When the solver stops. With "tol", it runs all `sweeps`. With "settled", it stops earlier
        once the leading eigenvectors no longer change, and it solves the Sylvester equations by
        conjugate gradients.
    sweeps : int, default=10
        The number of passes over the views.
    dtype : {"float64", "float32"}, default="float64"
        The precision of the arithmetic. float32 halves the memory, and is quicker.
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

    References
    ----------
    .. [1] X. Cao, C. Zhang, H. Fu, S. Liu and H. Zhang, "Diversity-induced Multi-view Subspace
       Clustering", CVPR 2015.

    Examples
    --------
    >>> from sklearn import datasets, metrics
    >>> from etlbench import make_estimator
    >>> X, y = datasets.make_blobs(90, 40, centers=3, shuffle=False, random_state=0)
    >>> model = make_estimator("dimsc", n_clusters=3, random_state=0)
    >>> metrics.adjusted_rand_score(y, model.fit_predict([X[:, :20] + 15, X[:, 20:] + 15]))
    1.0
    """

    kmeans_starts = 10
    search_space = with_scalings(
        {"lambda_s": (0.001, 0.01, 0.03, 0.1), "lambda_v": (0.01, 1, 20, 100)}
    )

    lambda_s: Positive = 0.03
    lambda_v: NonNegative = 1.0
    unit_norm: bool = True
    stop: Stop = "tol"
    sweeps: Count = 10
    dtype: Precision = "float64"

    def peak_bytes(self, n_samples: int, dims: list[int]) -> float:
        """Estimate a fit's peak memory in bytes. `dims` has each view's number of features."""
        # Conjugate gradients may fall back on the eigendecomposition, which is in float64.
        ranks = sum(min(n_samples, d) for d in dims)
        return n_samples * (56 * n_samples + 5 * np.dtype(self.dtype).itemsize * ranks)

    def _learn_affinity(self, views: Views) -> Array:
        """Run DiMSC's solver on the views, and return the N × N affinity of the samples."""
        factors = self._factorised([unit_rows(x) if self.unit_norm else x for x in views], 1e-6)
        solver = DiMSCSolver(factors, self.lambda_s, self.lambda_v, self._settles)
        affinity = self._run(solver, 0, self.sweeps, (2, self.sweeps))
        self.converged_ = True  # running all the sweeps is the normal way for DiMSC to end
        return affinity
