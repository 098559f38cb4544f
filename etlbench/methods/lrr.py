"""LRR: Liu, Lin, Yan, Sun, Yu and Ma, "Robust Recovery of Subspace Structures by Low-Rank
Representation", TPAMI 2013.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from etlbench.methods.base import pick_view
from etlbench.methods.families.subspace import SubspaceClusterer
from etlbench.methods.parameters import Count, NonNegative, Positive, Seed
from etlbench.numerics.linalg.arrays import Array, largest_entry, unit_rows
from etlbench.numerics.linalg.proximal import shrink_groups, shrink_singular_values
from etlbench.numerics.solvers.self_representation.reconstruction import (
    Factors,
    factorise,
    symmetrised,
)
from etlbench.runtime.iterations import run_until
from etlbench.runtime.threads import blocks
from etlbench.views import Views


class LRR(SubspaceClusterer):
    """Minimises ‖Z‖_* + λ‖E‖₂,₁ with X = XZ + E, for one view."""

    single_view = True

    def __init__(
        self,
        n_clusters: Count = 8,
        *,
        lam: Positive = 1.5,
        view: Count | None = None,
        tol: NonNegative = 1e-8,
        max_iter: Count = 1000,
        random_state: Seed = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.lam = lam
        self.view = view
        self.tol = tol
        self.max_iter = max_iter
        self.random_state = random_state

    def peak_bytes(self, n_samples: int, dims: Sequence[int]) -> float:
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
            J = shrink_singular_values(Z + Y2 / mu, 1 / mu)
            target = X + Y1 / mu
            Z[:] = (sigma * (target - E) + J - Y2 / mu) / (1 + sigma**2)
            fitted = sigma * Z
            E = shrink_groups(target - fitted, self.lam / mu, axis=0)
            residual, gap = X - fitted - E, Z - J
            yield self._is_small(R, gap) and self._is_small(U, residual)
            Y1 += mu * residual
            Y2 += mu * gap
            mu = min(1.1 * mu, 1e10)

    def _is_small(self, basis: Array, coordinates: Array) -> bool:
        """Whether every entry of basis @ coordinates is below `tol`. Its longest columns say no."""
        longest_first = np.argsort(-np.linalg.norm(coordinates, axis=0))
        return all(
            largest_entry(basis @ coordinates[:, longest_first[part]]) < self.tol
            for part in blocks(len(longest_first), 64)
        )
