"""Cao, Zhang, Fu, Liu and Zhang, "Diversity-induced Multi-view Subspace Clustering", CVPR 2015."""

from collections.abc import Sequence

import numpy as np

from etlbench.methods.families.subspace import SubspaceClusterer
from etlbench.methods.parameters import Count, NonNegative, Positive, Seed
from etlbench.numerics.linalg.arrays import Array, unit_rows
from etlbench.numerics.solvers.self_representation.reconstruction import (
    Factors,
    factorise,
    symmetrised,
)
from etlbench.views import Views


class DiMSC(SubspaceClusterer):
    """Smooth self-representations (`lambda_s`) that are pushed to differ (`lambda_v`).

    `unit_norm` scales the samples to length 1, which gives λ_V one meaning on all data.
    """

    kmeans_starts = 10

    def __init__(
        self,
        n_clusters: Count = 8,
        *,
        lambda_s: Positive = 0.03,
        lambda_v: NonNegative = 1.0,
        unit_norm: bool = True,
        sweeps: Count = 10,
        random_state: Seed = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.lambda_s = lambda_s
        self.lambda_v = lambda_v
        self.unit_norm = unit_norm
        self.sweeps = sweeps
        self.random_state = random_state

    def peak_bytes(self, n_samples: int, dims: Sequence[int]) -> float:
        return 8 * n_samples * (7 * n_samples + 4 * sum(min(n_samples, d) for d in dims))

    def _learn_affinity(self, views: Views) -> Array:
        factors = [factorise(unit_rows(x) if self.unit_norm else x, 1e-6) for x in views]
        codes = [self._solve(view, []) for view in factors]  # Z_v = R_v codes[v]
        for _ in range(self.sweeps):
            for v, view in enumerate(factors):
                codes[v] = self._solve(view, codes[:v] + codes[v + 1 :])
        self.n_iter_ = self.sweeps
        return symmetrised(view.R @ code for view, code in zip(factors, codes, strict=True))

    def _solve(self, view: Factors, others: list[Array]) -> Array:
        """The minimum-norm solution of A Z + Z B = A.

        The equation is often singular, and a general Sylvester solver would add rounding noise.
        """
        X = view.sigma * view.R.T
        B = -self.lambda_s * (X.T @ X)
        B[np.diag_indices_from(B)] -= B.sum(axis=1)
        if others:
            centred = np.vstack([code - code.mean(axis=1, keepdims=True) for code in others])
            B += self.lambda_v * (centred.T @ centred)
        b, Q = np.linalg.eigh(B)
        a = view.sigma**2
        # Negative features can make a + b vanish.
        gains = np.divide(a, a + b, out=np.zeros(X.shape), where=abs(a + b) > 1e-12 * a)
        return (view.R.T @ Q * gains) @ Q.T
