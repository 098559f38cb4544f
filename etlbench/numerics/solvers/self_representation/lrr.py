"""LRR's solvers for min ‖Z‖_* + λ‖E‖₂,₁ subject to X = XZ + E.

With X = U Σ Rᵀ of rank r, Z stays in the span of R, and E stays in the span of U. So Z, E, their
copies and their multipliers are stored as r × N coordinates in these bases.
"""

from collections.abc import Iterator
from itertools import count, pairwise

import numpy as np

from etlbench.numerics.linalg.arrays import Array, largest_entry
from etlbench.numerics.linalg.proximal import (
    group_thresholding,
    svd_thresholding,
    weighted_group_thresholding,
)
from etlbench.numerics.solvers.self_representation.factors import ViewSVD, symmetrised
from etlbench.runtime.threads import blocks


class ReleasedLRRSolver:
    """LRR's solver as in the authors' code: the inexact augmented Lagrange multiplier method.

    The nuclear norm acts on a copy J of Z.
    """

    def __init__(self, factors: ViewSVD, lam: float) -> None:
        """Store the view's SVD, and the weight `lam` of the errors."""
        self.factors, self.lam = factors, lam

    def steps(self) -> Iterator[float]:
        """Run LRR's iterations without end, and yield the residual ‖Z − J‖ / ‖Z‖ after each.

        Z is the learned matrix of coefficients. J is its copy with thresholded singular values.
        """
        _, sigma, R = self.factors
        X, mu = sigma * R.T, 1e-6
        Z, E, Y1, Y2 = np.zeros((4, *X.shape), X.dtype)
        while True:
            J = svd_thresholding(Z + Y2 / mu, 1 / mu)
            target = X + Y1 / mu
            self.Z = Z = (sigma * (target - E) + J - Y2 / mu) / (1 + sigma**2)
            fitted = sigma * Z
            E = group_thresholding(target - fitted, self.lam / mu, axis=0)
            self.residual, self.gap = X - fitted - E, Z - J
            yield float(np.linalg.norm(self.gap) / np.linalg.norm(Z))
            Y1 += mu * self.residual
            Y2 += mu * self.gap
            mu = min(1.1 * mu, 1e10)

    def is_within(self, tol: float) -> bool:
        """Return whether the solver has converged: both constraints hold to within `tol`.

        The test is on the entries of |X − XZ − E|, and of |Z − J|, where J is Z's low-rank copy.
        """
        U, _, R = self.factors
        return _is_small(R, self.gap, tol) and _is_small(U, self.residual, tol)

    def affinity(self) -> Array:
        """Return the N × N affinity (|Z| + |Z|ᵀ)/2, where Z holds the learned coefficients."""
        return symmetrised([self.factors.R @ (self.Z / 2)])


class QuickLRRSolver(ReleasedLRRSolver):
    """A quicker solver for LRR: ADMM on min ‖Z‖_* + λ‖ΣQ‖₂,₁ subject to Z + Q = Rᵀ.

    This problem has the same minimum as LRR's, and comes from FaLRR by Xiao, Li, Xu and Tao. The
    constraint does not contain Σ, and all singular values of Rᵀ are 1, so a μ near 1 suits all
    data. If μ grew without bound, Z would stop changing before it reached the minimum. In the code,
    U is the multiplier divided by μ.
    """

    def steps(self) -> Iterator[float]:
        """Run ADMM steps without end, and yield the larger of the primal and dual residuals.

        The residual is divided by the norm of the learned coefficients Z, if that norm exceeds 1.
        """
        _, sigma, R = self.factors
        Q, U = np.zeros((2, *R.T.shape), R.dtype)
        for mu, next_mu in pairwise(min(1.1**done, 3) for done in count()):
            U += R.T
            self.Z = svd_thresholding(U - Q, 1 / mu)
            U -= self.Z
            last, Q = Q, weighted_group_thresholding(U, sigma, self.lam / mu)
            U -= Q
            U *= mu / next_mu
            primal, dual = np.linalg.norm(R.T - self.Z - Q), mu * np.linalg.norm(Q - last)
            self.error = float(np.maximum(primal, dual) / np.maximum(np.linalg.norm(self.Z), 1))
            yield self.error

    def is_within(self, tol: float) -> bool:
        """Return whether the primal and dual residuals of the last step are below `tol`."""
        return self.error < tol


def _is_small(basis: Array, coordinates: Array, tol: float) -> bool:
    """Return whether every entry of basis @ coordinates is below `tol` in absolute value.

    The longest columns are the most likely to fail, so they are computed first.
    """
    longest_first = np.argsort(-np.einsum("ij,ij->j", coordinates, coordinates))
    return all(
        largest_entry(basis @ coordinates[:, longest_first[part]]) < tol
        for part in blocks(len(longest_first), 64)
    )
