"""ECMSC's inner problem: min ‖Ω ⊙ C‖₁ + g‖E‖₁ subject to X = C X + E and diag(C) = 0.

X has a row for each sample. The solver is ADMM with constant penalties. Its linear step needs only
D, the running residual of the constraint:

    T = D (XᵀX + κI)⁻¹,   B = T Xᵀ,   C ← soft(C + B),   gE ← soft(gE + T/g),
    D ← D + X − (2 fit − last fit),   fit = C X + E.

Here soft is soft thresholding. Substituting the multipliers' updates gives this form, which takes
fewer products than the textbook form. Rows do not interact, so blocks of rows run on separate
threads.

With fewer features than samples, computing B is most of the work, and most entries of B leave a
zero of C at zero. So the working-set form updates all of C only every few steps. In between, it
updates only the entries that are not zero, or that came nearest to their thresholds.
"""

import numpy as np
from scipy import sparse

from etlbench.numerics.linalg.arrays import Array, Matrix, dense
from etlbench.runtime.compiled import compiled
from etlbench.runtime.iterations import in_parts
from etlbench.runtime.threads import blocks, thread_map

MAX_STEPS = 149
TOLERANCE = 2e-4
#: The number of steps from one choice of the working set to the next, and the share of each row
#: that is in the working set.
FULL_STEP_EVERY, WORKING_SHARE = 8, 1 / 32
#: A working set is used only with at least this many features. With fewer, B costs little, and the
#: codes' support changes too much from step to step.
LEAST_FEATURES = 200


def sparse_code(
    view: Matrix, weights: Array, start: Array, alpha: float, working_set: bool = False
) -> Array:
    """Return sparse N × N codes C that write each sample as a combination of the other samples.

    `view` is (N, d), and `weights` has the N × N weights Ω of the ℓ1 penalty on C. `alpha` sets the
    weight of the errors. `start` is the initial C, and its dtype is used for the arithmetic. With
    `working_set`, most steps may update only the entries that are likely to be non-zero.
    """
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
    """The constants of one view's sparse coding problem, and the linear step of its ADMM."""

    def __init__(self, view: Matrix, alpha: float, dtype: np.dtype) -> None:
        """Precompute the constants and the matrix inverse for the sparse coding of one view.

        `alpha` sets the weight of the errors, and `dtype` is used for the arithmetic.
        """
        X = dense(view)
        n, d = X.shape
        gram = X @ X.T
        closest = abs(gram - np.diag(np.diag(gram))).max(axis=1)
        self.alpha = alpha
        self.g = float(alpha / abs(X).sum(axis=1).max())
        # This is the ratio μ₂/μ₁ of the two penalties. The lower limit is needed if a sample is
        # orthogonal to all others.
        self.penalty_ratio = max(float(closest.min()), 1e-3)
        self.kappa = self.penalty_ratio + 1 / self.g**2
        self.wide = d > n
        inverse = np.linalg.inv((gram if self.wide else X.T @ X) + self.kappa * np.eye(min(n, d)))
        self.inverse, self.X = inverse.astype(dtype), X.astype(dtype)
        self.is_dense = np.count_nonzero(X) >= X.size / 16
        self.dictionary = self.X if self.is_dense else sparse.csr_array(self.X)
        self.encoder = self.X.T @ self.inverse if self.wide and self.is_dense else None

    def decode(self, codes: Array) -> Array:
        """Return codes @ X, the samples that these codes reconstruct."""
        if self.is_dense and np.count_nonzero(codes != 0) < codes.size / 16:
            return _sparse_product(codes, self.X)
        return np.ascontiguousarray(codes @ self.dictionary)

    def solve(self, D: Array) -> tuple[Array, Array]:
        """Run ADMM's linear step on the residual D, and return T = D (XᵀX + κI)⁻¹ and T Xᵀ.

        X has a row for each sample, and κ is a constant. The smaller of XᵀX and XXᵀ is used.
        """
        if not self.wide:
            T = D @ self.inverse
            return T, np.ascontiguousarray(T @ self.dictionary.T)
        B = D @ self.dictionary.T @ self.inverse if self.encoder is None else D @ self.encoder
        T = self.decode(B)
        np.subtract(D, T, out=T)
        return np.divide(T, self.kappa, out=T), B


class _Rows:
    """The ADMM variables for a block of samples. `errors` is gE; the duals are scaled by 1/μ₂."""

    def __init__(self, problem: _Problem, rows: slice, thresholds: Array, start: Array) -> None:
        """Set up the ADMM variables for the samples `rows`, with `start` as their first codes.

        `thresholds` has the soft threshold for each entry of these codes.
        """
        self.problem, self.X, self.C = problem, problem.X[rows], start.copy()
        self.diagonal = (np.arange(len(start)), np.arange(rows.start, rows.stop))
        self.thresholds = thresholds.astype(start.dtype)
        self.dual = np.zeros_like(start)
        self.errors, self.error_dual = np.zeros_like(self.X), np.zeros_like(self.X)
        self.error_thresholds = np.full_like(self.X, 1 / problem.alpha)
        self.fit = problem.decode(self.C)
        self.D = self.X - self.fit
        self.T, self.dropped = np.zeros_like(self.X), np.zeros(len(start))
        #: The (column, row) indices of the entries of C to update. They are sorted by column, so
        #: that X is read from memory once.
        self.working_set: Array | None = None

    def step(self) -> int:
        """Run one ADMM step on these samples, and return how many entries have not converged."""
        self.last = self.T, self.dropped
        self.T, B = self.problem.solve(self.D)
        self.dropped = B[self.diagonal]
        B[self.diagonal] = 0
        unconverged = _shrink(self.C, self.dual, B, 1.0, self.thresholds)
        return unconverged + self._update_errors(self.problem.decode(self.C))

    def choose_working_set(self) -> None:
        """Choose the working set: the entries of the codes C that `restricted_step` may change.

        These are the entries that are non-zero, or closest to becoming non-zero. The working set is
        None while C has too many non-zero entries.
        """
        size, self.working_set = int(WORKING_SHARE * self.C.shape[1]), None
        if np.count_nonzero(self.C != 0) < size * len(self.C) / 2:
            nearness = abs(self.dual) / self.thresholds  # 1 wherever C is not zero
            least = np.partition(nearness, -size)[:, -size, None]
            chosen = nearness >= least
            chosen[self.diagonal] = False
            self.working_set = np.argwhere(chosen.T)

    def restricted_step(self) -> int:
        """Run a cheaper ADMM iteration that changes only selected entries of the codes.

        `choose_working_set` selects the entries; without a selection, a full iteration is run. The
        result is a count of entries that have not converged.
        """
        if self.working_set is None:
            return self.step()
        self.T = self.D @ self.problem.inverse
        self.dropped = np.vecdot(self.T, self.X)
        state = self.C, self.thresholds, self.T, self.problem.X
        return self._update_errors(_shrink_some(self.working_set, *state))

    def _update_errors(self, coded: Array) -> int:
        """Update the errors and the running residual, given `coded`, the codes times the samples.

        Return how many entries of the errors have not converged.
        """
        inverse_g = 1 / self.problem.g
        moved = _shrink(self.errors, self.error_dual, self.T, inverse_g, self.error_thresholds)
        _add_residual(self.D, self.X, coded, self.errors, inverse_g, self.fit)
        return moved

    def fits(self) -> bool:
        """Return whether each sample is reconstructed by its codes and errors, within TOLERANCE.

        The residual of this constraint, X = C X + E, is computed as the change of its multiplier.
        """
        T, dropped = self.last
        change = (
            self.problem.penalty_ratio * (self.T - T) + (self.dropped - dropped)[:, None] * self.X
        )
        explained = self.X - self.errors / self.problem.g
        lengths = np.linalg.norm([change, explained], axis=2)
        return bool((lengths[0] <= TOLERANCE * lengths[1]).all())


@compiled()
def _sparse_product(codes: Array, X: Array) -> Array:
    """Return codes @ X, for codes that are mostly zeros.

    Converting the codes to a sparse array would take longer.
    """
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
    """Soft-threshold values + scale × step into `values`, and put the removed part into `dual`.

    Return how many entries of `dual` changed by more than TOLERANCE.
    """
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
    """Update the sparse codes C in place at only some entries, and return the product C X.

    `pairs` lists the entries as (column, row), and must include all non-zero entries of C. Each
    entry becomes the entry of C + T Xᵀ, soft-thresholded by `thresholds`. T is the result of ADMM's
    linear step, and X has a row for each sample.
    """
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
    """Update ADMM's running residual D, and the reconstruction `fit` of the samples X, in place.

    The new fit is coded + scale × errors. D grows by X − (2 × new fit − old fit).
    """
    for i in range(D.shape[0]):
        for j in range(D.shape[1]):
            new = coded[i, j] + scale * errors[i, j]
            D[i, j] += X[i, j] - 2 * new + fit[i, j]
            fit[i, j] = new
