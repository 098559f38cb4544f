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

    The objective is the same as ETLMSC's: min ‖Z‖_⊛ + λ‖E‖₂,₁ subject to P = Z + E. But the
    discrete Fourier transform runs over the views, so the order of the samples does not matter.

    Parameters
    ----------
    n_clusters : int, default=8
        The number of clusters.
    lam : float, default=0.03
        λ, the weight of the error term E in the objective.
    sigma_ratio : float, default=1.0
        The kernel's bandwidth σ, as a multiple of the view's mean distance.
    sigma : float or None, default=None
        The bandwidth σ as an absolute distance. If `sigma` is set, `sigma_ratio` is ignored.
    kernel : {"gaussian", "precomputed"}, default="gaussian"
        With "precomputed", each view is an N × N kernel.
    stop : {"tol", "settled"}, default="tol"
        When the solver stops. With "tol", it stops at the tolerance. With "settled", it also stops
        once the leading singular vectors of the learned matrix no longer change.
    mu : float, default=1e-3
        μ, the solver's initial penalty.
    rho : float, default=2.0
        ρ, the factor by which μ grows in each iteration.
    tol : float, default=1e-6
        The tolerance. The solver stops once all entries of ΔZ, ΔE and P − Z − E are smaller than
        `tol` in absolute value. ΔZ and ΔE are the changes in the last iteration.
    max_iter : int, default=200
        The maximum number of iterations.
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
        Z*, the sum of Z over the views.
    embedding_ : ndarray of shape (n_samples, n_clusters)
        The points that k-means clusters.
    n_iter_ : int
        The number of iterations that were run.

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
        """Return the values that `mu` and `rho` had before they became parameters."""
        return {"mu": 1e-3, "rho": 2}

    def peak_bytes(self, n_samples: int, dims: list[int]) -> float:
        """Estimate a fit's peak memory in bytes. `dims` has each view's number of features."""
        # The exact shrinkage of a complex slice needs twice the memory.
        return self._bytes_for(4 * len(dims) + (0 if self._settle else 4), n_samples)

    def _learn_affinity(self, views: Views) -> Array:
        """Run UR-ETLMSC's solver, and return the learned N × N transition matrix."""
        P = views.derived(transition_matrices, self._bandwidth(views, "mean"), self._dtype)
        options = AdmmOptions(self.lam, self.tol, self.max_iter, self.mu, growth=self.rho)
        affinity, errors, self.converged_ = solve_unrotated(P, options, self._settle)
        self.n_iter_ = len(errors)
        return affinity
