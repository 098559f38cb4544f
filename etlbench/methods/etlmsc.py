"""ETLMSC: essential tensor learning for multi-view spectral clustering."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from etlbench.errors import InputError, LearnedNothingWarning
from etlbench.methods.families.kernel import MarkovClusterer
from etlbench.methods.parameters import (
    Count,
    Growth,
    Kernel,
    NonNegative,
    Penalty,
    Positive,
    Precision,
    with_scalings,
)
from etlbench.numerics.graph.kernels import Bandwidth, transition_matrices
from etlbench.numerics.linalg.arrays import Array, Factored
from etlbench.numerics.linalg.proximal import soft_thresholding
from etlbench.numerics.solvers.admm import AdmmOptions
from etlbench.numerics.solvers.etlmsc.plain import solve_plain
from etlbench.numerics.solvers.etlmsc.spectra import transition_spectra
from etlbench.runtime.compiled import untimed
from etlbench.views import Views

#: The initial penalty μ for each value of the parameter `variant`.
FIRST_MU = {"paper": 1e-3, "released": 1e-2}


def resolve_lambda(lam: Any, n_samples: int) -> Any:
    """Return ETLMSC's weight λ: 2/√n_samples if `lam` is "auto", and otherwise `lam` itself.

    With a λ below about 1/√n_samples, ETLMSC treats its whole input as errors, and finds no
    clusters.
    """
    return 2 / n_samples**0.5 if lam == "auto" else lam


@dataclass(repr=False, eq=False, kw_only=True)
class ETLMSC(MarkovClusterer):
    """ETLMSC: essential tensor learning for multi-view spectral clustering.

    The method stacks the views' transition matrices into a rotated tensor P. It splits P into a
    low-rank part Z and errors E, by solving

        min ‖Z‖_⊛ + λ‖E‖₂,₁  subject to  P = Z + E,

    where ‖·‖_⊛ is the t-SVD nuclear norm. Z*, the sum of Z over the views, is then clustered as a
    Markov chain. The result depends on the order of the samples: data that is sorted by class
    scores far higher.

    To try another penalty on the singular values, write a subclass that overrides `shrink`.

    Parameters
    ----------
    n_clusters : int, default=8
        The number of clusters.
    lam : float or "auto", default="auto"
        λ, the weight of the errors. "auto" means 2/√N, which is large enough that Z does not
        collapse.
    sigma_ratio : float, default=1.0
        The kernel's bandwidth σ, as a multiple of the view's mean distance. With
        `variant="released"`, the median distance is used in place of the mean.
    sigma : float or None, default=None
        The bandwidth σ as an absolute distance. If `sigma` is set, `sigma_ratio` is ignored.
    kernel : {"gaussian", "precomputed"}, default="gaussian"
        With "precomputed", each view is an N × N kernel.
    variant : {"paper", "released"}, default="paper"
        "paper" follows the paper's text. "released" uses the kernel, the error groups and the
        penalty schedule of the authors' code.
    eigenvalues : {"magnitude", "algebraic"}, default="magnitude"
        Whether the spectral step takes the eigenvalues with the largest absolute value
        ("magnitude"), or with the largest signed value ("algebraic").
    anchors : int or None, default=None
        Learn only this many random columns of Z*, in time and memory that are linear in N. The
        paper proposes this approximation, but does not test it. None learns all columns.
    mu : float or None, default=None
        μ, the solver's initial penalty. None means 1e-3, as in the paper's Algorithm 2, or 1e-2
        with `variant="released"`. The paper's experimental section gives 1e-5.
    rho : float, default=2.0
        ρ, the factor by which μ grows in each iteration. The paper's experimental section gives
        1.9.
    tol : float, default=1e-6
        The tolerance. The solver stops once all entries of ΔZ, ΔE and P − Z − E are smaller than
        `tol` in absolute value. ΔZ and ΔE are the changes in the last iteration.
    max_iter : int, default=200
        The maximum number of iterations.
    dtype : {"float64", "float32"}, default="float64"
        The precision of the arithmetic. float32 halves the memory, and is quicker.
    preprocess : {"none", "l2", "zscore", "log", "counts"}, default="none"
        How each view is transformed first. "l2" scales each row to length 1, "zscore" standardises
        each feature, and "log" takes log(1 + x). "counts" scales the rows to equal totals, and then
        takes log(1 + x).
    random_state : int, RandomState or None, default=None
        The seed of k-means, and of the random choice of the anchors.

    Attributes
    ----------
    labels_ : ndarray of shape (n_samples,)
        The cluster of each sample. The clusters are numbered from 0.
    affinity_matrix_ : ndarray of shape (n_samples, n_samples)
        The learned matrix Z*. With `anchors`, the matrix has only the anchors' columns. If Z* has a
        low rank, the array is built when the attribute is first read.
    embedding_ : ndarray of shape (n_samples, n_clusters)
        The points that k-means clusters.
    anchors_ : ndarray or None
        The indices of the samples whose columns were learned, or None without `anchors`.
    lam_ : float
        The λ that was used.
    n_iter_ : int
        The number of iterations that were run.
    error_bounds_ : list of float
        For each iteration, an upper bound of the error that is compared with `tol`.
    collapsed_ : bool
        Whether Z* is zero or of rank one, so that the clusters mean nothing.
    learned_nothing_ : bool
        Whether E is zero. Z then equals P, and the result is the same as the result of
        `MeanTransition`. This happens above a certain λ.
    n_frequencies_ : int
        How many of the n_samples // 2 + 1 frequencies of Z are not zero.

    References
    ----------
    .. [1] J. Wu, Z. Lin and H. Zha, "Essential Tensor Learning for Multi-view Spectral Clustering",
       IEEE Transactions on Image Processing, 2019.

    Examples
    --------
    >>> from sklearn import datasets, metrics
    >>> from etlbench import ETLMSC
    >>> X, y = datasets.make_blobs(90, 40, centers=3, shuffle=False, random_state=0)
    >>> model = ETLMSC(n_clusters=3, lam=0.12, random_state=0)
    >>> metrics.adjusted_rand_score(y, model.fit_predict([X[:, :20], X[:, 20:]]))
    1.0
    """

    order_dependent = True
    is_random = False  # also with anchors: a run draws the anchors once, for all its seeds
    # The paper's λ are from 0.0008 to 0.03.
    search_space = with_scalings(
        {"lambda": ("auto", 0.001, 0.003, 0.01, 0.03, 0.1), "sigma_ratio": (0.5, 1, 2)}
    )

    lam: Positive | Literal["auto"] = "auto"
    sigma_ratio: Positive = 1.0
    sigma: Positive | None = None
    kernel: Kernel = "gaussian"
    variant: Literal["paper", "released"] = "paper"
    eigenvalues: Literal["magnitude", "algebraic"] = "magnitude"
    anchors: Count | None = None
    mu: Penalty | None = None
    rho: Growth = 2.0
    tol: NonNegative = 1e-6
    max_iter: Count = 200
    dtype: Precision = "float64"

    @classmethod
    def _formerly_fixed(cls, params: Mapping[str, Any]) -> dict[str, Any]:
        """Return the values that `mu` and `rho` had before they became parameters."""
        return {"mu": FIRST_MU[params["variant"]], "rho": 2}

    def peak_bytes(self, n_samples: int, dims: list[int]) -> float:
        """Estimate a fit's peak memory in bytes. `dims` has each view's number of features."""
        # Two tensors and the sum of Z, if every frequency becomes active.
        columns = self._affinity_columns(n_samples)
        return np.dtype(self.dtype).itemsize * (2 * len(dims) + 1) * columns * (n_samples + 128)

    def shrink(self, singular_values: Array, threshold: float) -> Array:
        """Return the singular values lowered by the threshold. Override this for another penalty.

        This function is the proximal operator of the penalty on Z's singular values, and the fast
        solver calls it in each iteration. The function must treat each frequency separately, and a
        larger value must never give a smaller result. The solver also passes upper bounds of
        singular values, to find the frequencies that can be skipped. So the function must keep no
        state from one call to the next.

        Parameters
        ----------
        singular_values : ndarray of shape (..., n_views)
            The singular values of each frequency, in descending order along the last axis.
        threshold : float
            1/μ, which decreases from one iteration to the next.

        Returns
        -------
        shrunk : ndarray of shape (..., n_views)
            The new values, finite and not negative.

        Examples
        --------
        >>> import numpy as np
        >>> import etlbench
        >>> class Weighted(etlbench.ETLMSC):
        ...     def shrink(self, singular_values, threshold):
        ...         weights = 1 + np.arange(singular_values.shape[-1])
        ...         return np.maximum(singular_values - threshold * weights, 0)
        >>> Weighted().shrink(np.array([5.0, 3.0, 1.0]), 1.0)
        array([4., 1., 0.])
        """
        return soft_thresholding(singular_values, threshold)

    def _learn_affinity(self, views: Views) -> Array | Factored:
        """Run ETLMSC's fast solver, and return the learned N × N transition matrix.

        The matrix may be stored as two factors. With `anchors`, only the columns of the anchor
        samples are returned.
        """
        with untimed():  # this imports Numba, which a cached run does not need
            from etlbench.numerics.solvers.etlmsc.fourier import solve_fourier

        bandwidth, options = self._problem(views)
        self.anchors_ = self._draw_anchors(views.n_samples)
        anchors = None if self.anchors_ is None else tuple(self.anchors_)
        spectra = views.derived(transition_spectra, bandwidth, np.dtype(self.dtype).name, anchors)
        solution = solve_fourier(spectra, options)
        self.lam_, self.n_iter_ = options.lam, len(solution.errors)
        self.error_bounds_, self.converged_ = solution.errors, solution.converged
        self.n_frequencies_, self.learned_nothing_ = solution.n_frequencies, solution.has_no_errors
        if self.learned_nothing_:
            warnings.warn(
                f"{type(self).__name__} learned nothing at lambda = {options.lam:.3g}: E is zero, "
                "so the result is the same as for mean-p, the mean of the input. Lower lambda.",
                LearnedNothingWarning,
                stacklevel=2,
            )
        return solution.affinity

    def _affinity_columns(self, n_samples: int) -> int:
        """Return how many columns the learned matrix has: one for each anchor, or else N."""
        return min(self.anchors or n_samples, n_samples)

    def exact_errors(self, X: Sequence[Array]) -> list[float]:
        """Fit the views `X` again with the slow, plain solver, and return each iteration's error.

        The error is the quantity that the paper's stopping rule compares with `tol`. Call `fit`
        first, because its anchors (randomly chosen samples) are used again.
        """
        views = self._views(X)
        bandwidth, options = self._problem(views)
        P = transition_matrices(views, bandwidth, anchors=self.anchors_)
        return solve_plain(P, options).errors

    def _draw_anchors(self, n_samples: int) -> Array | None:
        """Return the sorted indices of random anchor samples, or None if `anchors` is not set."""
        if not self.anchors:
            return None
        if self.anchors < self.n_clusters:
            raise InputError(
                f"{self.anchors} anchors are too few for {self.n_clusters} clusters. "
                "Take several for each cluster."
            )
        return np.sort(np.random.default_rng(self._seed()).permutation(n_samples)[: self.anchors])

    def _problem(self, views: Views) -> tuple[Bandwidth, AdmmOptions]:
        """Return the kernel's bandwidth rule and the solver's options for fitting the views.

        They follow the paper or the authors' released code, as the parameter `variant` says.
        """
        lam = float(resolve_lambda(self.lam, views.n_samples))
        mu = self.mu or FIRST_MU[self.variant]
        options = AdmmOptions(lam, self.tol, self.max_iter, mu, growth=self.rho, shrink=self.shrink)
        if self.variant == "paper":
            return self._bandwidth(views, "mean"), options
        released = options._replace(largest_mu=1e11, joint_groups=True)
        return self._bandwidth(views, "median"), released
