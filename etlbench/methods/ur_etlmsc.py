"""UR-ETLMSC: ETLMSC without the rotation of its tensor."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from etlbench.methods.families.kernel import SettlingClusterer
from etlbench.methods.parameters import (
    Count,
    Growth,
    Kernel,
    NonNegative,
    Penalty,
    Positive,
    Stop,
    with_scalings,
)
from etlbench.numerics.graph.kernels import transition_matrices
from etlbench.numerics.linalg.arrays import Array
from etlbench.numerics.solvers.admm import AdmmOptions
from etlbench.numerics.solvers.etlmsc.unrotated import solve_unrotated
from etlbench.views import Views


@dataclass(repr=False, eq=False, kw_only=True)
class UnrotatedETLMSC(SettlingClusterer):
    """UR-ETLMSC: ETLMSC without the rotation of its tensor.

    The objective is ETLMSC's, min ‖Z‖_⊛ + λ‖E‖₂,₁ subject to P = Z + E. But the DFT runs over the
    views, so the order of the samples does not matter.

    Parameters
    ----------
    n_clusters : int, default=8
        The number of clusters.
    lam : float, default=0.03
        λ, the weight of the errors.
    sigma_ratio : float, default=1.0
        The kernel's bandwidth σ, as a multiple of the view's mean distance.
    sigma : float or None, default=None
        σ itself, in place of `sigma_ratio`.
    kernel : {"gaussian", "precomputed"}, default="gaussian"
        With "precomputed", each view is an N × N kernel.
    stop : {"tol", "settled"}, default="tol"
        With "settled" it also stops once the leading singular vectors no longer move.
    mu : float, default=1e-3
        μ, the solver's first penalty.
    rho : float, default=2.0
        ρ, the factor by which μ grows in each iteration.
    tol : float, default=1e-6
        It stops once no entry of ΔZ, ΔE and P − Z − E is as large as this.
    max_iter : int, default=200
        The most iterations.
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
        Z*, the sum of Z over the views.
    embedding_ : ndarray of shape (n_samples, n_clusters)
        The points that k-means clusters.
    n_iter_ : int
        The iterations taken.

    References
    ----------
    .. [1] J. Wu, Z. Lin and H. Zha, "Essential Tensor Learning for Multi-view Spectral Clustering",
       IEEE Transactions on Image Processing, 2019.

    Examples
    --------
    >>> from sklearn import datasets, metrics
    >>> from etlbench import make_estimator
    >>> X, y = datasets.make_blobs(90, 40, centers=3, shuffle=False, random_state=0)
    >>> model = make_estimator("ur-etlmsc", n_clusters=3, random_state=0, lam=0.2)
    >>> metrics.adjusted_rand_score(y, model.fit_predict([X[:, :20], X[:, 20:]]))
    1.0
    """

    search_space = with_scalings({"lambda": (0.01, 0.03, 0.1, 0.3), "sigma_ratio": (0.5, 1, 2)})

    lam: Positive = 0.03
    sigma_ratio: Positive = 1.0
    sigma: Positive | None = None
    kernel: Kernel = "gaussian"
    stop: Stop = "tol"
    mu: Penalty = 1e-3
    rho: Growth = 2.0
    tol: NonNegative = 1e-6
    max_iter: Count = 200

    @classmethod
    def _formerly_fixed(cls, params: Mapping[str, Any]) -> dict[str, Any]:
        return {"mu": 1e-3, "rho": 2}

    def peak_bytes(self, n_samples: int, dims: list[int]) -> float:
        # The exact shrinkage of a complex slice needs twice the room.
        return self._bytes_for(4 * len(dims) + (0 if self._settle else 4), n_samples)

    def _learn_affinity(self, views: Views) -> Array:
        P = views.derived(transition_matrices, self._bandwidth(views, "mean"), self._dtype)
        options = AdmmOptions(self.lam, self.tol, self.max_iter, self.mu, growth=self.rho)
        affinity, errors, self.converged_ = solve_unrotated(P, options, self._settle)
        self.n_iter_ = len(errors)
        return affinity
