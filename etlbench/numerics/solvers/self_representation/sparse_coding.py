"""ECMSC's inner problem: min ‖Ω ⊙ C‖₁ + g‖E‖₁ with X = C X + E and diag(C) = 0, a row per sample.

ADMM with constant penalties, whose linear step needs only D, the constraint's running residual:

    T = D (XᵀX + κI)⁻¹,   B = T Xᵀ,   C ← soft(C + B),   gE ← soft(gE + T/g),
    D ← D + X − (2 fit − last fit),   fit = C X + E.

Substituting the multipliers' updates gives this form, which takes fewer products than the
textbook's. Rows do not interact, so blocks of them run on threads.
"""

import numpy as np
from scipy import sparse

from etlbench.numerics.linalg.arrays import Array, Matrix, dense
from etlbench.runtime.compiled import compiled
from etlbench.runtime.threads import blocks, thread_map

MAX_STEPS = 149
TOLERANCE = 2e-4


def sparse_code(view: Matrix, weights: Array, start: Array, alpha: float) -> Array:
    """The codes C, from a warm start whose dtype the arithmetic takes."""
    problem = _Problem(view, alpha, start.dtype)
    n = len(start)
    size = -(-n // (2 * -(-n // 512)))  # an even number of blocks, of at most 256 rows
    parts = [_Rows(problem, rows, weights[rows] / alpha, start[rows]) for rows in blocks(n, size)]
    for _ in range(MAX_STEPS):
        unconverged = sum(thread_map(_Rows.step, parts))
        if not unconverged and all(thread_map(_Rows.fits, parts)):
            break
    return np.vstack([part.C for part in parts])


class _Problem:
    """The constants, and the linear step."""

    def __init__(self, view: Matrix, alpha: float, dtype: np.dtype) -> None:
        X = dense(view)
        n, d = X.shape
        gram = X @ X.T
        closest = abs(gram - np.diag(np.diag(gram))).max(axis=1)
        self.alpha = alpha
        self.g = float(alpha / abs(X).sum(axis=1).max())
        # μ₂/μ₁. The floor serves a sample that is orthogonal to all others.
        self.penalty_ratio = max(float(closest.min()), 1e-3)
        self.kappa = self.penalty_ratio + 1 / self.g**2
        self.wide = d > n
        inverse = np.linalg.inv((gram if self.wide else X.T @ X) + self.kappa * np.eye(min(n, d)))
        self.inverse, self.X = inverse.astype(dtype), X.astype(dtype)
        is_sparse = np.count_nonzero(X) < X.size / 16
        self.dictionary = sparse.csr_array(self.X) if is_sparse else self.X
        self.encoder = self.X.T @ self.inverse if self.wide and not is_sparse else None

    def decode(self, codes: Array) -> Array:
        if self.dictionary is self.X and np.count_nonzero(codes != 0) < codes.size / 32:
            return sparse.csr_array(codes) @ self.X
        return np.ascontiguousarray(codes @ self.dictionary)

    def solve(self, D: Array) -> tuple[Array, Array]:
        """T and B, through the smaller of the two inverses."""
        if not self.wide:
            T = D @ self.inverse
            return T, np.ascontiguousarray(T @ self.dictionary.T)
        B = D @ self.dictionary.T @ self.inverse if self.encoder is None else D @ self.encoder
        T = self.decode(B)
        np.subtract(D, T, out=T)
        return np.divide(T, self.kappa, out=T), B


class _Rows:
    """The iterates of some samples. `errors` is gE, and the duals are scaled by 1/μ₂."""

    def __init__(self, problem: _Problem, rows: slice, thresholds: Array, start: Array) -> None:
        self.problem, self.X, self.C = problem, problem.X[rows], start.copy()
        self.diagonal = (np.arange(len(start)), np.arange(rows.start, rows.stop))
        self.thresholds = thresholds.astype(start.dtype)
        self.dual = np.zeros_like(start)
        self.errors, self.error_dual = np.zeros_like(self.X), np.zeros_like(self.X)
        self.error_thresholds = np.full_like(self.X, 1 / problem.alpha)
        self.fit = problem.decode(self.C)
        self.D = self.X - self.fit
        self.T, self.dropped = np.zeros_like(self.X), np.zeros(len(start))

    def step(self) -> int:
        """One iteration. Counts the entries in which the split variables still differ."""
        self.last = self.T, self.dropped
        self.T, B = self.problem.solve(self.D)
        self.dropped = B[self.diagonal]
        B[self.diagonal] = 0
        inverse_g = 1 / self.problem.g
        unconverged = _shrink(self.C, self.dual, B, 1.0, self.thresholds)
        unconverged += _shrink(
            self.errors, self.error_dual, self.T, inverse_g, self.error_thresholds
        )
        _add_residual(self.D, self.X, self.problem.decode(self.C), self.errors, inverse_g, self.fit)
        return unconverged

    def fits(self) -> bool:
        """Whether the constraint holds in every row. Its residual is its multiplier's change."""
        T, dropped = self.last
        change = (
            self.problem.penalty_ratio * (self.T - T) + (self.dropped - dropped)[:, None] * self.X
        )
        explained = self.X - self.errors / self.problem.g
        lengths = np.linalg.norm([change, explained], axis=2)
        return bool((lengths[0] <= TOLERANCE * lengths[1]).all())


@compiled()
def _shrink(values: Array, dual: Array, step: Array, scale: float, thresholds: Array) -> int:
    """values ← soft(values + scale × step). Counts the duals that move by more than TOLERANCE."""
    moved = 0
    for i in range(values.shape[0]):
        for j in range(values.shape[1]):
            target = values[i, j] + scale * step[i, j]
            clipped = min(max(target, -thresholds[i, j]), thresholds[i, j])
            moved += abs(clipped - dual[i, j]) > TOLERANCE
            values[i, j], dual[i, j] = target - clipped, clipped
    return moved


@compiled()
def _add_residual(
    D: Array, X: Array, coded: Array, errors: Array, scale: float, fit: Array
) -> None:
    """D += X − (2 × the new fit − the last), where the new one is coded + scale × errors."""
    for i in range(D.shape[0]):
        for j in range(D.shape[1]):
            new = coded[i, j] + scale * errors[i, j]
            D[i, j] += X[i, j] - 2 * new + fit[i, j]
            fit[i, j] = new
