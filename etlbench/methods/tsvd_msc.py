"""t-SVD-MSC: Xie, Tao, Zhang, Liu, Zhang and Qu, "On Unifying Multi-view Self-Representations
for Clustering by Tensor Multi-rank Minimization", IJCV 2018.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from etlbench.methods.parameters import Count, NonNegative, Positive, Seed
from etlbench.methods.subspace_based import SubspaceClusterer
from etlbench.numerics.arrays import Array, largest_row_sum, unit_rows
from etlbench.numerics.proximal import shrink_tubal
from etlbench.numerics.self_representation import Reconstruction, penalties, run_until, symmetrised
from etlbench.views import Views


class TSVDMSC(SubspaceClusterer):
    """Self-representations whose rotated stack has a small t-SVD nuclear norm; λ weighs errors.

    Like ETLMSC, it depends on the order of the samples. For odd N the released code shrinks one
    pair of frequencies twice; here every frequency is shrunk once.
    """

    order_dependent = True

    def __init__(
        self,
        n_clusters: Count = 8,
        *,
        lam: Positive = 0.2,
        tol: NonNegative = 1e-7,
        max_iter: Count = 202,
        random_state: Seed = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.lam = lam
        self.tol = tol
        self.max_iter = max_iter
        self.random_state = random_state

    def _peak_bytes(self, n_samples: int, dims: Sequence[int]) -> float:
        return 8 * n_samples * (10 * len(dims) + 2) * n_samples

    def _learn_affinity(self, views: Views) -> Array:
        fit = Reconstruction([unit_rows(view) for view in views])
        self.n_iter_, self.converged_ = run_until(self._iterate(fit), self.max_iter)
        return symmetrised(fit.Z)

    def _iterate(self, fit: Reconstruction) -> Iterator[bool]:
        G, W = np.zeros_like(fit.Z), np.zeros_like(fit.Z)
        for mu, rho in penalties():
            fit.sweep(G - W / rho, mu, rho, self.lam)
            G = shrink_tubal(fit.Z + W / rho, 1 / rho)
            gap = fit.Z - G
            W += rho * gap
            yield largest_row_sum(gap) <= self.tol and fit.misfit(largest_row_sum) <= self.tol
