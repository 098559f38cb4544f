"""DiMSC: diversity-induced multi-view subspace clustering."""

from dataclasses import dataclass

import numpy as np

from etlbench.methods.families.subspace import SubspaceClusterer
from etlbench.methods.parameters import Count, NonNegative, Positive
from etlbench.numerics.linalg.arrays import Array, unit_rows
from etlbench.numerics.solvers.self_representation.reconstruction import (
    Factors,
    factorise,
    symmetrised,
)
from etlbench.views import Views


@dataclass(repr=False, eq=False, kw_only=True)
class DiMSC(SubspaceClusterer):
    """DiMSC: diversity-induced multi-view subspace clustering.

    With a column in X_v for each sample, and L_v the Laplacian of the graph X_vᵀX_v, it solves

        min Σ_v ‖X_v − X_v Z_v‖² + λ_S Σ_v tr(Z_v L_v Z_vᵀ) + λ_V Σ_{v<w} HSIC(Z_v, Z_w),

    one view at a time. HSIC is the Hilbert-Schmidt independence criterion. Negative features can
    make L_v indefinite, so do not centre the data.

    Parameters
    ----------
    n_clusters : int, default=8
        The number of clusters.
    lambda_s : float, default=0.03
        λ_S, the weight of smoothness.
    lambda_v : float, default=1.0
        λ_V, the weight of diversity.
    unit_norm : bool, default=True
        Scale the samples to length 1, which gives λ_V one meaning on all data.
    sweeps : int, default=10
        The passes over the views.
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

    lambda_s: Positive = 0.03
    lambda_v: NonNegative = 1.0
    unit_norm: bool = True
    sweeps: Count = 10

    def peak_bytes(self, n_samples: int, dims: list[int]) -> float:
        return 8 * n_samples * (7 * n_samples + 4 * sum(min(n_samples, d) for d in dims))

    def _learn_affinity(self, views: Views) -> Array:
        factors = [factorise(unit_rows(x) if self.unit_norm else x, 1e-6) for x in views]
        coordinates = [self._solve(view, []) for view in factors]  # Z_v = R_v coordinates[v]
        for _ in range(self.sweeps):
            for v, view in enumerate(factors):
                coordinates[v] = self._solve(view, coordinates[:v] + coordinates[v + 1 :])
        self.n_iter_ = self.sweeps
        return symmetrised(view.R @ C for view, C in zip(factors, coordinates, strict=True))

    def _solve(self, view: Factors, others: list[Array]) -> Array:
        """The minimum-norm solution of A Z + Z B = A.

        The equation is often singular, and a general Sylvester solver would add rounding noise.
        """
        X = view.sigma * view.R.T
        B = -self.lambda_s * (X.T @ X)
        B[np.diag_indices_from(B)] -= B.sum(axis=1)
        if others:
            centred = np.vstack([C - C.mean(axis=1, keepdims=True) for C in others])
            B += self.lambda_v * (centred.T @ centred)
        b, Q = np.linalg.eigh(B)
        a = view.sigma**2
        # Negative features can make a + b vanish.
        gains = np.divide(a, a + b, out=np.zeros(X.shape), where=abs(a + b) > 1e-12 * a)
        return (view.R.T @ Q * gains) @ Q.T
