"""t-SVD-MSC: multi-view subspace clustering by tensor multi-rank minimisation."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np

from etlbench.methods.families.subspace import SubspaceClusterer
from etlbench.methods.parameters import Count, NonNegative, Positive
from etlbench.numerics.linalg.arrays import Array, largest_row_sum, unit_rows
from etlbench.numerics.solvers.self_representation.reconstruction import (
    Reconstruction,
    penalties,
    symmetrised,
)
from etlbench.numerics.solvers.self_representation.tubal import from_bins, shrink_bins, to_bins
from etlbench.runtime.iterations import run_until
from etlbench.runtime.threads import blocks, thread_map
from etlbench.views import Views


@dataclass(repr=False, eq=False, kw_only=True)
class TSVDMSC(SubspaceClusterer):
    """t-SVD-MSC: multi-view subspace clustering by tensor multi-rank minimisation.

    With a column of length 1 in X_v for each sample, and Z the rotated stack of the Z_v, it solves

        min λ‖E‖₂,₁ + ‖Z‖_⊛  subject to  X_v = X_v Z_v + E_v,

    where ‖·‖_⊛ is the t-SVD nuclear norm. Like ETLMSC, it depends on the order of the samples. For
    odd N the released code thresholds one pair of frequencies twice; here each is thresholded once.

    Parameters
    ----------
    n_clusters : int, default=8
        The number of clusters.
    lam : float, default=0.2
        λ, the weight of the errors.
    tol : float, default=1e-7
        It stops once every row sum of the constraints' absolute residuals is within this.
    max_iter : int, default=202
        The most iterations.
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
    .. [1] Y. Xie, D. Tao, W. Zhang, Y. Liu, L. Zhang and Y. Qu, "On Unifying Multi-view Self-
       Representations for Clustering by Tensor Multi-rank Minimization", IJCV 2018.

    Examples
    --------
    >>> from sklearn import datasets, metrics
    >>> from etlbench import make_estimator
    >>> X, y = datasets.make_blobs(90, 40, centers=3, shuffle=False, random_state=0)
    >>> model = make_estimator("tsvd-msc", n_clusters=3, random_state=0)
    >>> metrics.adjusted_rand_score(y, model.fit_predict([X[:, :20], X[:, 20:]]))
    1.0
    """

    order_dependent = True

    lam: Positive = 0.2
    tol: NonNegative = 1e-7
    max_iter: Count = 202

    def peak_bytes(self, n_samples: int, dims: list[int]) -> float:
        ranks = [min(n_samples, d) for d in dims]
        return 8 * n_samples * (max(3 * len(dims), 5) * n_samples + 5 * sum(ranks) + 4 * max(ranks))

    def _learn_affinity(self, views: Views) -> Array:
        fit = Reconstruction([unit_rows(view) for view in views], rotate=to_bins)
        self.n_iter_, self.converged_ = run_until(self._iterate(fit), self.max_iter)
        n = views.n_samples

        def transform_back(columns: slice) -> None:
            for Z in fit.Z:
                Z[:n, columns] = from_bins(Z[:, columns], n)

        thread_map(transform_back, blocks(n, 64))
        return symmetrised(fit.Z[:, :n])

    def _iterate(self, fit: Reconstruction) -> Iterator[bool]:
        """In place and in the Fourier basis, on Z, U = W/ρ and the proximal centres G − U."""
        Z, n = fit.Z, fit.Z.shape[2]
        U, centres = np.zeros(Z.shape), np.zeros(Z.shape)

        def shrink(rho: float, next_rho: float, rows: slice) -> None:
            target = Z[:, rows] + U[:, rows]
            G = shrink_bins(target, rows.start, n, 1 / rho)
            U[:, rows] = (target - G) * (rho / next_rho)
            centres[:, rows] = G - U[:, rows]

        def gap_is_small(v: int) -> bool:
            """Whether every row sum of |Z_v − G_v| is within `tol`. It ends at the first excess."""
            sums = np.zeros(n)
            for columns in blocks(n, 128):
                gap = Z[v, :, columns] - centres[v, :, columns] - U[v, :, columns]
                sums += abs(from_bins(gap, n)).sum(axis=1)
                if sums.max() > self.tol:
                    return False
            return True

        for (mu, rho), (_, next_rho) in pairwise(penalties()):
            fit.sweep(centres, mu, rho, self.lam)
            thread_map(partial(shrink, rho, next_rho), blocks(Z.shape[1], 2 * (2**14 // n + 1)))
            yield (
                all(map(gap_is_small, range(len(Z))))
                and fit.residual_norm(largest_row_sum) <= self.tol
            )
