"""Wu, Lin and Zha, "Essential Tensor Learning for Multi-view Spectral Clustering", TIP 2019."""

from collections.abc import Sequence
from typing import Any, Literal

import numpy as np

from etlbench.errors import InputError
from etlbench.methods.families.kernel import MarkovClusterer
from etlbench.methods.parameters import Count, Kernel, NonNegative, Positive, Precision, Seed
from etlbench.numerics.graph.kernels import Width, transition_matrices
from etlbench.numerics.linalg.arrays import Array
from etlbench.numerics.solvers.admm import Settings
from etlbench.numerics.solvers.etlmsc.plain import solve_plain
from etlbench.numerics.solvers.etlmsc.spectra import transition_spectra
from etlbench.runtime.compiled import off_the_clock
from etlbench.views import Views, check_views


def resolve_lambda(lam: Any, n_samples: int) -> Any:
    """2/√N for "auto". Below about 1/√N it is cheaper to move all of P into E, and Z collapses."""
    return 2 / n_samples**0.5 if lam == "auto" else lam


class ETLMSC(MarkovClusterer):
    """Splits the views' transition matrices into a low-rank tensor Z and column-wise errors E.

    The result depends on the order of the samples: data sorted by class scores far higher.

    `lam` weighs the errors; "auto" takes 2/√N, which is large enough not to collapse Z.
    `variant` is "paper" for the paper's text, or "released" for the kernel, error groups and
    penalty schedule of the authors' code. `eigenvalues` says which count as the largest in the
    spectral step. `dtype="float32"` halves the memory.

    With `anchors`, only that many random columns of Z* are learned, in time and memory linear
    in N. That is an approximation, which the paper proposes but does not test.

    After `fit`, `affinity_matrix_` is Z*, the N × N sum of Z over the views, and `error_bounds_`
    holds an upper bound of each iteration's error. With anchors Z* has a column for each of the
    samples in `anchors_`.
    """

    order_dependent = True

    def __init__(
        self,
        n_clusters: Count = 8,
        *,
        lam: Positive | Literal["auto"] = "auto",
        sigma_ratio: Positive = 1.0,
        sigma: Positive | None = None,
        kernel: Kernel = "gaussian",
        variant: Literal["paper", "released"] = "paper",
        eigenvalues: Literal["magnitude", "algebraic"] = "magnitude",
        anchors: Count | None = None,
        tol: NonNegative = 1e-6,
        max_iter: Count = 200,
        dtype: Precision = "float64",
        random_state: Seed = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.lam = lam
        self.sigma_ratio = sigma_ratio
        self.sigma = sigma
        self.kernel = kernel
        self.variant = variant
        self.eigenvalues = eigenvalues
        self.anchors = anchors
        self.tol = tol
        self.max_iter = max_iter
        self.dtype = dtype
        self.random_state = random_state

    def peak_bytes(self, n_samples: int, dims: Sequence[int]) -> float:
        # Two tensors and the sum of Z, if every frequency wakes.
        columns = min(self.anchors or n_samples, n_samples)
        return np.dtype(self.dtype).itemsize * (2 * len(dims) + 1) * columns * (n_samples + 128)

    def _learn_affinity(self, views: Views) -> Array:
        with off_the_clock():  # it imports Numba, which a cached run does without
            from etlbench.numerics.solvers.etlmsc.fourier import solve_fourier

        width, settings = self._problem(views)
        self.anchors_ = self._draw_anchors(views.n_samples)
        anchors = None if self.anchors_ is None else tuple(self.anchors_)
        spectra = views.derived(transition_spectra, width, np.dtype(self.dtype).name, anchors)
        affinity, self.error_bounds_, self.converged_ = solve_fourier(spectra, settings)
        self.lam_, self.n_iter_ = settings.lam, len(self.error_bounds_)
        return affinity

    def exact_errors(self, X: Sequence[Array]) -> list[float]:
        """The paper's error at each iteration, from the slow plain solver."""
        views = check_views(X, self.n_clusters)
        width, settings = self._problem(views)
        P = transition_matrices(views, width, anchors=self.anchors_)
        return solve_plain(P, settings).errors

    def _draw_anchors(self, n_samples: int) -> Array | None:
        if not self.anchors:
            return None
        if self.anchors < self.n_clusters:
            raise InputError(
                f"{self.anchors} anchors are too few for {self.n_clusters} clusters. "
                "Take several for each cluster."
            )
        return np.sort(np.random.default_rng(self._seed()).permutation(n_samples)[: self.anchors])

    def _problem(self, views: Views) -> tuple[Width, Settings]:
        lam = float(resolve_lambda(self.lam, views.n_samples))
        settings = Settings(lam, self.tol, self.max_iter)
        if self.variant == "paper":
            return self._width(views, "mean"), settings
        released = settings._replace(first_mu=1e-2, largest_mu=1e11, joint_groups=True)
        return self._width(views, "median"), released
