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

    From the views' transition matrices T_v, the method learns one transition matrix P, and clusters
    the Markov chain of P. It solves

        min ‖P‖_* + λ Σ_v ‖E_v‖₁  subject to  T_v = P + E_v, P ≥ 0, P1 = 1.

    Parameters
    ----------
    n_clusters : int, default=8
        The number of clusters.
    lam : float, default=0.005
        λ, the weight of the error term E in the objective.
    sigma_ratio : float, default=1.0
        The kernel's bandwidth σ, as a multiple of the view's median distance.
    sigma : float or None, default=None
        The bandwidth σ as an absolute distance. If `sigma` is set, `sigma_ratio` is ignored.
    kernel : {"gaussian", "precomputed"}, default="gaussian"
        With "precomputed", each view is an N × N kernel.
    stop : {"tol", "settled"}, default="tol"
        When the solver stops. With "tol", it stops at the tolerance. With "settled", it also stops
        once the leading singular vectors of the learned matrix no longer change.
    tol : float, default=1e-6
        The solver stops once every row sum of |T_v − P − E_v| is below `tol`.
    max_iter : int, default=300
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
        P, the learned transition matrix.
    embedding_ : ndarray of shape (n_samples, n_clusters)
        The points that k-means clusters.
    n_iter_ : int
        The number of iterations that were run.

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
        """Estimate a fit's peak memory in bytes. `dims` has each view's number of features."""
        return self._bytes_for(2 * len(dims) + 4, n_samples)

    def _learn_affinity(self, views: Views) -> Array:
        """Run RMSC's solver, and return the N × N transition matrix that all views share."""
        T = views.derived(transition_matrices, self._bandwidth(views), self._dtype)
        options = AdmmOptions(self.lam, self.tol, self.max_iter, largest_mu=1e10, growth=1.9)
        affinity, errors, self.converged_ = solve_rmsc(T, options, self._settle)
        self.n_iter_ = len(errors)
        return affinity
