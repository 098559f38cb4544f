"""LRR: low-rank representation of one view."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from etlbench.methods.base import pick_view
from etlbench.methods.families.subspace import SubspaceClusterer
from etlbench.methods.parameters import Count, NonNegative, Positive
from etlbench.numerics.linalg.arrays import Array, largest_entry, unit_rows
from etlbench.numerics.linalg.proximal import group_thresholding, svd_thresholding
from etlbench.numerics.solvers.self_representation.reconstruction import (
    Factors,
    factorise,
    symmetrised,
)
from etlbench.runtime.iterations import run_until
from etlbench.runtime.threads import blocks
from etlbench.views import Views


@dataclass(repr=False, eq=False, kw_only=True)
class LRR(SubspaceClusterer):
    """LRR: low-rank representation of one view.

    With a column of length 1 in X for each sample, it solves

        min ‖Z‖_* + λ‖E‖₂,₁  subject to  X = XZ + E.

    Parameters
    ----------
    n_clusters : int, default=8
        The number of clusters.
    lam : float, default=1.5
        λ, the weight of the errors.
    view : int or None, default=None
        The view to cluster, from 1. None takes the first.
    tol : float, default=1e-8
        It stops once no entry of the constraints' residuals is as large as this.
    max_iter : int, default=1000
        The most iterations.
    random_state : int, RandomState or None, default=None
        Seeds k-means.

    Attributes
    ----------
    labels_ : ndarray of shape (n_samples,)
        Each sample's cluster, from 0.
    affinity_matrix_ : ndarray of shape (n_samples, n_samples)
        (|Z| + |Z|ᵀ)/2.
    embedding_ : ndarray of shape (n_samples, n_clusters)
        The points that k-means clusters.
    n_iter_ : int
        The iterations taken.

    References
    ----------
    .. [1] G. Liu, Z. Lin, S. Yan, J. Sun, Y. Yu and Y. Ma, "Robust Recovery of Subspace Structures
       by Low-Rank Representation", TPAMI 2013.

    Examples
    --------
    >>> from sklearn import datasets, metrics
    >>> from etlbench import make_estimator
    >>> X, y = datasets.make_blobs(90, 40, centers=3, shuffle=False, random_state=0)
    >>> model = make_estimator("lrr", n_clusters=3, random_state=0, lam=0.3)
    >>> metrics.adjusted_rand_score(y, model.fit_predict([X[:, :20], X[:, 20:]]))
    1.0
    """

    single_view = True

    lam: Positive = 1.5
    view: Count | None = None
    tol: NonNegative = 1e-8
    max_iter: Count = 1000

    def peak_bytes(self, n_samples: int, dims: list[int]) -> float:
        return 8 * n_samples * (4 * n_samples + 14 * min(n_samples, max(dims)))

    def _learn_affinity(self, views: Views) -> Array:
        factors = factorise(unit_rows(pick_view(views, self.view)))
        Z = np.zeros(factors.R.T.shape)
        self.n_iter_, self.converged_ = run_until(self._iterate(factors, Z), self.max_iter)
        return symmetrised([factors.R @ Z]) / 2

    def _iterate(self, factors: Factors, Z: Array) -> Iterator[bool]:
        """Inexact ALM with the split J = Z. It updates Z in place, and yields whether it is done.

        With X = U Σ Rᵀ, Z, J and Y2 stay in the span of R, and E and Y1 in that of U. So each is
        kept as its r × N coordinates in that basis.
        """
        U, sigma, R = factors
        X = sigma * R.T
        E, Y1, Y2 = np.zeros((3, *X.shape))
        mu = 1e-6
        while True:
            J = svd_thresholding(Z + Y2 / mu, 1 / mu)
            target = X + Y1 / mu
            Z[:] = (sigma * (target - E) + J - Y2 / mu) / (1 + sigma**2)
            fitted = sigma * Z
            E = group_thresholding(target - fitted, self.lam / mu, axis=0)
            residual, gap = X - fitted - E, Z - J
            yield self._is_small(R, gap) and self._is_small(U, residual)
            Y1 += mu * residual
            Y2 += mu * gap
            mu = min(1.1 * mu, 1e10)

    def _is_small(self, basis: Array, coordinates: Array) -> bool:
        """Whether every entry of basis @ coordinates is below `tol`.

        The longest columns are the likeliest to fail, so they are computed first.
        """
        longest_first = np.argsort(-np.linalg.norm(coordinates, axis=0))
        return all(
            largest_entry(basis @ coordinates[:, longest_first[part]]) < self.tol
            for part in blocks(len(longest_first), 64)
        )
