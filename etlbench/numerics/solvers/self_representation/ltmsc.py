"""LTMSC's solvers for min ‖E‖₂,₁ + λ Σ_m ‖Z_(m)‖_* subject to X_v = X_v Z_v + E_v.

Tensors are [row, view, column], so that the mode-1 unfolding is the tensor's own memory.
"""

from collections.abc import Iterator
from functools import partial
from itertools import pairwise

import numpy as np

from etlbench.numerics.linalg.arrays import Array, largest_entry, largest_row_sum
from etlbench.numerics.linalg.proximal import shrinkage_matrices, svd_thresholding
from etlbench.numerics.solvers.self_representation.factors import ViewSVD, symmetrised
from etlbench.numerics.solvers.self_representation.reconstruction import Reconstruction, penalties
from etlbench.runtime.threads import blocks, thread_map


class _Solver:
    """The base class of LTMSC's two solvers, which holds the (N, M, N) tensor Z."""

    def __init__(self, factors: list[ViewSVD], lam: float) -> None:
        """Set up the solver from each view's SVD, and the weight `lam` of the low-rank penalty."""
        self.fit, self.lam, n = Reconstruction(factors), lam, len(factors[0].R)
        self.Z = np.zeros((n, len(factors), n), factors[0].R.dtype)

    def affinity(self) -> Array:
        """Return the N × N affinity Σ_v (|Z_v| + |Z_v|ᵀ), where Z_v holds view v's coefficients."""
        return symmetrised(self.Z.swapaxes(0, 1))

    def _coordinates(self, centres: Array) -> Iterator[Array]:
        """Yield Rᵀ @ centres[:, v] for each view v, where R has the view's right singular vectors.

        `centres` is the (N, M, N) tensor towards which an ADMM step pulls the coefficients Z.
        """
        return (svd.R.T @ centres[:, v] for v, svd in enumerate(self.fit.factors))

    def _set_Z(self, centres: Array, moves: list[Array]) -> None:
        """Set each view's coefficients Z[:, v] to centres[:, v] + R @ moves[v].

        R is the (N, rank) matrix of the view's right singular vectors.
        """
        for v, (svd, move) in enumerate(zip(self.fit.factors, moves, strict=True)):
            np.matmul(svd.R, move, out=self.Z[:, v])
        self.Z += centres


class ReleasedLTMSCSolver(_Solver):
    """LTMSC's iteration as in the authors' code, which does not minimise the objective.

    That code pairs mode 3's copy G with mode 1's multiplier, folds mode 3 back transposed, and
    never uses mode 2. U1 and U3 are the multipliers of modes 1 and 3, divided by μ.
    """

    def steps(self) -> Iterator[float]:
        """Run LTMSC's iterations without end, and yield the residual ‖Z − G‖ / ‖Z‖ after each.

        Z is the learned tensor of coefficients, and G is its low-rank copy. The value 1 is yielded
        instead, until thresholding Z's unfolding along the first axis has given a non-zero result.
        """
        Z, parts = self.Z, blocks(len(self.Z), 64)
        G, U1, U3 = (np.zeros(Z.shape, Z.dtype) for _ in range(3))

        def fold_back(weights: Array, rows: slice) -> None:
            """Compute a part of G, the low-rank copy of Z, from some rows of the tensor U3.

            U3 is Z plus its scaled multiplier. The M × M `weights` shrink its singular values along
            the axis of the views. The result is written transposed, as in the authors' code.
            """
            G[:, :, rows] = (weights @ U3[rows]).T

        def finish(carried: float, rows: slice) -> tuple[float, ...]:
            """Update some rows of the scaled multiplier U3, and measure convergence in them.

            `carried` is this step's penalty μ divided by the next step's. For Z and its low-rank
            copy G, return the largest row sum of |Z − G|, ‖Z − G‖² and ‖Z‖².
            """
            U3[rows] -= G[rows]
            U3[rows] *= carried
            gap = Z[rows] - G[rows]
            return largest_row_sum(gap), *(float(np.vdot(part, part)) for part in (gap, Z[rows]))

        def to_centres(low_rank: Array, carried: float, share: float, rows: slice) -> None:
            """Update some rows of the scaled multiplier U1, and prepare G for the next step.

            `low_rank`, the thresholded U1, is subtracted from U1. G then loses `share` × U1, which
            makes G the point towards which Z is pulled. Finally U1 is multiplied by `carried`, the
            ratio of this step's penalty μ to the next step's.
            """
            U1[rows] -= low_rank[rows]
            G[rows] -= share * U1[rows]
            U1[rows] *= carried

        has_mode_1: bool | np.bool = False
        for (mu, rho), (next_mu, next_rho) in pairwise(penalties()):
            self._set_Z(G, self.fit.sweep(self._coordinates(G), mu, rho, self.lam))
            U3 += Z
            gram = (U3 @ U3.mT).sum(axis=0, dtype=np.float64)
            weights = shrinkage_matrices(gram[None], self.lam / mu).astype(Z.dtype)
            thread_map(partial(fold_back, weights), parts)
            row_sums, gaps, sizes = np.array(thread_map(partial(finish, mu / next_mu), parts)).T
            self.largest_gap = row_sums.max()
            # Z stops changing for a while before mode 1's thresholding gives a non-zero result.
            # That must not count as settling.
            yield float(np.sqrt(gaps.sum() / sizes.sum())) if has_mode_1 else 1.0
            # Only the next step needs mode 1, so the last step skips this decomposition.
            U1 += Z
            low_rank = unfolding_thresholding(U1, 0, self.lam / mu)
            has_mode_1 = has_mode_1 or low_rank.any()
            thread_map(partial(to_centres, low_rank, mu / next_mu, mu / next_rho), parts)
            del low_rank

    def is_within(self, tol: float) -> bool:
        """Return whether the solver has converged: both constraints hold to within `tol`.

        The test is on the row sums of |X − XZ − E|, and of |Z − G|, where G is Z's low-rank copy.
        """
        return self.largest_gap <= tol and self.fit.residual_norm(largest_row_sum) <= tol


class ConsistentLTMSCSolver(_Solver):
    """ADMM on LTMSC's objective, with a copy G of Z and a multiplier W for each unfolding."""

    def steps(self) -> Iterator[float]:
        """Run ADMM steps without end, and yield the largest residual ‖Z − G‖ / ‖Z‖ after each.

        Z is the learned tensor of coefficients. It has a low-rank copy G for each of its three
        axes.
        """
        Z = self.Z
        W, centres = np.zeros((3, *Z.shape), Z.dtype), np.zeros_like(Z)
        for (mu, rho), (_, next_rho) in pairwise(penalties()):
            self._set_Z(centres, self.fit.step(self._coordinates(centres), mu, 3 * rho, 1.0))
            centres[:] = self.largest_gap = length = 0.0
            for axis in range(3):
                G = unfolding_thresholding(Z + W[axis] / rho, axis, self.lam / rho)
                gap = Z - G
                self.largest_gap = max(self.largest_gap, largest_entry(gap))
                length = max(length, float(np.linalg.norm(gap)))
                W[axis] += rho * gap
                centres += (G - W[axis] / next_rho) / 3
            yield length / float(np.linalg.norm(Z))

    def is_within(self, tol: float) -> bool:
        """Return whether the solver has converged: all constraints hold to within `tol`.

        The test is on the entries of |X − XZ − E|, and of |Z − G| for each low-rank copy G of Z.
        """
        return self.largest_gap < tol and self.fit.residual_norm(largest_entry) < tol


def unfolding_thresholding(tensor: Array, axis: int, threshold: float) -> Array:
    """Return the tensor after singular value thresholding of one of its unfoldings.

    The unfolding is the matrix that has a row for each index along `axis`. The result has the
    tensor's shape.
    """
    moved = np.moveaxis(tensor, axis, 0)
    shrunk = svd_thresholding(moved.reshape(len(moved), -1), threshold)
    return np.moveaxis(shrunk.reshape(moved.shape), 0, axis)
