"""ECMSC's inner problem: min ‖Ω ⊙ C‖₁ + g‖E‖₁ with X = C X + E and diag(C) = 0, a row per sample.

ADMM with constant penalties, whose linear step needs only D, the constraint's running residual:

    T = D (XᵀX + κI)⁻¹,   B = T Xᵀ,   C ← soft(C + B),   gE ← soft(gE + T/g),
    D ← D + X − (2 fit − last fit),   fit = C X + E.

Substituting the multipliers' updates gives this form, which takes fewer products than the
textbook's. Rows do not interact, so blocks of them run on threads.

With fewer features than samples most of the work is B, and most of B leaves a zero of C at zero.
The working-set form updates all of C only every few steps, and in between just the entries that
are not zero or came nearest to their thresholds.
"""

import numpy as np
from scipy import sparse

from etlbench.numerics.linalg.arrays import Array, Matrix, dense
from etlbench.runtime.compiled import compiled
from etlbench.runtime.iterations import in_parts
from etlbench.runtime.threads import blocks, thread_map

MAX_STEPS = 149
TOLERANCE = 2e-4
#: The steps from one choice of the working set to the next, and its share of each row.
FULL_STEP_EVERY, WORKING_SHARE = 8, 1 / 32
#: With fewer, B costs little, and the codes' support changes too much from step to step.
LEAST_FEATURES = 200


def sparse_code(
    view: Matrix, weights: Array, start: Array, alpha: float, working_set: bool = False
) -> Array:
    """The codes C, from a warm start whose dtype the arithmetic takes."""
    problem = _Problem(view, alpha, start.dtype)
    n = len(start)
    size = -(-n // (2 * -(-n // 1024)))  # an even number of blocks, of at most 512 rows
    parts = [_Rows(problem, rows, weights[rows] / alpha, start[rows]) for rows in blocks(n, size)]
    restricts = working_set and LEAST_FEATURES <= view.shape[1] <= n and problem.is_dense
    for done in in_parts(range(MAX_STEPS)):
        is_full = not restricts or done % FULL_STEP_EVERY == 0
        unconverged = sum(thread_map(_Rows.step if is_full else _Rows.restricted_step, parts))
        if is_full and not unconverged and all(thread_map(_Rows.fits, parts)):
            break
        if is_full and restricts:
            thread_map(_Rows.choose_working_set, parts)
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
        self.is_dense = np.count_nonzero(X) >= X.size / 16
        self.dictionary = self.X if self.is_dense else sparse.csr_array(self.X)
        self.encoder = self.X.T @ self.inverse if self.wide and self.is_dense else None

    def decode(self, codes: Array) -> Array:
        if self.is_dense and np.count_nonzero(codes != 0) < codes.size / 16:
            return _sparse_product(codes, self.X)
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
        #: Pairs of a column and a row of C, by column, so that X is read from memory once.
        self.working_set: Array | None = None

    def step(self) -> int:
        """One iteration. Counts the entries in which the split variables still differ."""
        self.last = self.T, self.dropped
        self.T, B = self.problem.solve(self.D)
        self.dropped = B[self.diagonal]
        B[self.diagonal] = 0
        unconverged = _shrink(self.C, self.dual, B, 1.0, self.thresholds)
        return unconverged + self._update_errors(self.problem.decode(self.C))

    def choose_working_set(self) -> None:
        """None, while the codes are too dense for one."""
        size, self.working_set = int(WORKING_SHARE * self.C.shape[1]), None
        if np.count_nonzero(self.C != 0) < size * len(self.C) / 2:
            nearness = abs(self.dual) / self.thresholds  # 1 wherever C is not zero
            least = np.partition(nearness, -size)[:, -size, None]
            chosen = nearness >= least
            chosen[self.diagonal] = False
            self.working_set = np.argwhere(chosen.T)

    def restricted_step(self) -> int:
        """A step in which only the working set's entries of C can change."""
        if self.working_set is None:
            return self.step()
        self.T = self.D @ self.problem.inverse
        self.dropped = np.vecdot(self.T, self.X)
        state = self.C, self.thresholds, self.T, self.problem.X
        return self._update_errors(_shrink_some(self.working_set, *state))

    def _update_errors(self, coded: Array) -> int:
        """Update gE and D, given C X."""
        inverse_g = 1 / self.problem.g
        moved = _shrink(self.errors, self.error_dual, self.T, inverse_g, self.error_thresholds)
        _add_residual(self.D, self.X, coded, self.errors, inverse_g, self.fit)
        return moved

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
def _sparse_product(codes: Array, X: Array) -> Array:
    """codes @ X, for codes that are mostly zeros. Making a sparse array would take longer."""
    product = np.zeros((len(codes), X.shape[1]), X.dtype)
    for j in range(len(X)):  # outermost, so that X is read from memory once
        for i in range(len(codes)):
            weight = codes[i, j]
            if weight != 0:
                for k in range(X.shape[1]):
                    product[i, k] += weight * X[j, k]
    return product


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
def _shrink_some(pairs: Array, C: Array, thresholds: Array, T: Array, X: Array) -> Array:
    """C ← soft(C + T Xᵀ) at the pairs, which hold all of C that is not zero. Returns C X."""
    coded = np.zeros_like(T)
    for pair in range(len(pairs)):
        j, i = pairs[pair, 0], pairs[pair, 1]
        target = C[i, j]
        for k in range(X.shape[1]):
            target += T[i, k] * X[j, k]
        C[i, j] = weight = target - min(max(target, -thresholds[i, j]), thresholds[i, j])
        if weight != 0:
            for k in range(X.shape[1]):
                coded[i, k] += weight * X[j, k]
    return coded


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
