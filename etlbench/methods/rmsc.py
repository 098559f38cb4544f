"""RMSC: robust multi-view spectral clustering."""

from dataclasses import dataclass

from etlbench.methods.families.kernel import SettlingClusterer
from etlbench.methods.parameters import Count, Kernel, NonNegative, Positive, Stop, with_scalings
from etlbench.numerics.graph.kernels import transition_matrices
from etlbench.numerics.linalg.arrays import Array
from etlbench.numerics.solvers.admm import AdmmOptions
from etlbench.numerics.solvers.rmsc import solve_rmsc
from etlbench.views import Views


@dataclass(repr=False, eq=False, kw_only=True)
class RMSC(SettlingClusterer):
    """RMSC: robust multi-view spectral clustering.

    From the views' transition matrices T_v it learns one, P, and clusters its Markov chain:

        min ‖P‖_* + λ Σ_v ‖E_v‖₁  subject to  T_v = P + E_v, P ≥ 0, P1 = 1.

    Parameters
    ----------
    n_clusters : int, default=8
        The number of clusters.
    lam : float, default=0.005
        λ, the weight of the errors.
    sigma_ratio : float, default=1.0
        The kernel's bandwidth σ, as a multiple of the view's median distance.
    sigma : float or None, default=None
        σ itself, in place of `sigma_ratio`.
    kernel : {"gaussian", "precomputed"}, default="gaussian"
        With "precomputed", each view is an N × N kernel.
    stop : {"tol", "settled"}, default="tol"
        With "settled" it also stops once the leading singular vectors no longer move.
    tol : float, default=1e-6
        It stops once every row sum of |T_v − P − E_v| is below this.
    max_iter : int, default=300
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
        P.
    embedding_ : ndarray of shape (n_samples, n_clusters)
        The points that k-means clusters.
    n_iter_ : int
        The iterations taken.

    References
    ----------
    .. [1] R. Xia, Y. Pan, L. Du and J. Yin, "Robust Multi-View Spectral Clustering via Low-Rank and
       Sparse Decomposition", AAAI 2014.

    Examples
    --------
    >>> from sklearn import datasets, metrics
    >>> from etlbench import make_estimator
    >>> X, y = datasets.make_blobs(90, 40, centers=3, shuffle=False, random_state=0)
    >>> model = make_estimator("rmsc", n_clusters=3, random_state=0, lam=0.1)
    >>> metrics.adjusted_rand_score(y, model.fit_predict([X[:, :20], X[:, 20:]]))
    1.0
    """

    search_space = with_scalings(
        {"lambda": (0.001, 0.005, 0.01, 0.05, 0.1), "sigma_ratio": (0.5, 1, 2)}
    )

    lam: Positive = 0.005
    sigma_ratio: Positive = 1.0
    sigma: Positive | None = None
    kernel: Kernel = "gaussian"
    stop: Stop = "tol"
    tol: NonNegative = 1e-6
    max_iter: Count = 300

    def peak_bytes(self, n_samples: int, dims: list[int]) -> float:
        return self._bytes_for(2 * len(dims) + 4, n_samples)

    def _learn_affinity(self, views: Views) -> Array:
        T = views.derived(transition_matrices, self._bandwidth(views), self._dtype)
        options = AdmmOptions(self.lam, self.tol, self.max_iter, largest_mu=1e10, growth=1.9)
        affinity, errors, self.converged_ = solve_rmsc(T, options, self._settle)
        self.n_iter_ = len(errors)
        return affinity
