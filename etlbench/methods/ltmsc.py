"""LTMSC: low-rank tensor constrained multi-view subspace clustering."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np

from etlbench.methods.families.subspace import SubspaceClusterer
from etlbench.methods.parameters import Count, NonNegative, Positive
from etlbench.numerics.linalg.arrays import (
    Array,
    dense,
    largest_entry,
    largest_row_sum,
    squared_row_lengths,
)
from etlbench.numerics.linalg.proximal import svd_thresholding
from etlbench.numerics.solvers.self_representation.reconstruction import (
    Reconstruction,
    penalties,
    symmetrised,
)
from etlbench.runtime.iterations import run_until
from etlbench.views import Views


@dataclass(repr=False, eq=False, kw_only=True)
class LTMSC(SubspaceClusterer):
    """LTMSC: low-rank tensor constrained multi-view subspace clustering.

    With a column of length 1 in X_v for each sample, and Z_(m) the mode-m unfolding of the stacked
    Z_v, its objective is

        min ‖E‖₂,₁ + λ Σ_m ‖Z_(m)‖_*  subject to  X_v = X_v Z_v + E_v.

    Parameters
    ----------
    n_clusters : int, default=8
        The number of clusters.
    lam : float, default=0.1
        λ, the weight of the nuclear norms.
    variant : {"released", "consistent"}, default="released"
        The published code's iteration, which does not minimise the objective and never meets its
        stopping test; or ADMM on the objective.
    tol : float, default=1e-7
        It stops once the constraints' residuals are below this.
    max_iter : int or None, default=None
        The most iterations. None is 52 for the released variant, and 200 for the other.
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

    lam: Positive = 0.1
    variant: Literal["released", "consistent"] = "released"
    tol: NonNegative = 1e-7
    max_iter: Count | None = None

    def peak_bytes(self, n_samples: int, dims: list[int]) -> float:
        tensors = 11 if self.variant == "released" else 14
        return 8 * n_samples * (tensors * len(dims) + 4) * n_samples

    def _learn_affinity(self, views: Views) -> Array:
        lengths = [np.sqrt(squared_row_lengths(view)) + 1e-9 for view in views]
        fit = Reconstruction([dense(x) / n[:, None] for x, n in zip(views, lengths, strict=True)])
        iterate, cap = (
            (self._released, 52) if self.variant == "released" else (self._consistent, 200)
        )
        self.n_iter_, self.converged_ = run_until(iterate(fit), self.max_iter or cap)
        return symmetrised(fit.Z)

    def _released(self, fit: Reconstruction) -> Iterator[bool]:
        G, W1, W3 = (np.zeros_like(fit.Z) for _ in range(3))
        for mu, rho in penalties():
            fit.sweep(G - W1 / rho, mu, rho, self.lam)
            W1 += mu * (fit.Z - unfolding_thresholding(fit.Z + W1 / mu, 1, self.lam / mu))
            # The released code folds mode 3 back transposed, and pairs it with mode 1's multiplier.
            G = np.ascontiguousarray(unfolding_thresholding(fit.Z + W3 / mu, 0, self.lam / mu).mT)
            gap = fit.Z - G
            W3 += mu * gap
            yield (
                largest_row_sum(gap) <= self.tol and fit.residual_norm(largest_row_sum) <= self.tol
            )

    def _consistent(self, fit: Reconstruction) -> Iterator[bool]:
        W = np.zeros((3, *fit.Z.shape))
        centres = np.zeros_like(fit.Z)  # the mean of G − W/ρ over the modes
        for (mu, rho), (_, next_rho) in pairwise(penalties()):
            fit.step(centres, mu, 3 * rho, 1.0)
            centres[:] = largest_gap = 0.0
            for axis in range(3):
                G = unfolding_thresholding(fit.Z + W[axis] / rho, axis, self.lam / rho)
                gap = fit.Z - G
                largest_gap = max(largest_gap, largest_entry(gap))
                W[axis] += rho * gap
                centres += (G - W[axis] / next_rho) / 3
            yield largest_gap < self.tol and fit.residual_norm(largest_entry) < self.tol


def unfolding_thresholding(tensor: Array, axis: int, threshold: float) -> Array:
    """Singular value thresholding of the unfolding that has a row for each index of `axis`."""
    moved = np.moveaxis(tensor, axis, 0)
    shrunk = svd_thresholding(moved.reshape(len(moved), -1), threshold)
    return np.moveaxis(shrunk.reshape(moved.shape), 0, axis)
