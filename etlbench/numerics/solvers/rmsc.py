"""RMSC's solver: min ‖P‖_* + λ Σ_v ‖E_v‖₁ subject to T_v = P + E_v, P ≥ 0 and P1 = 1.

The ADMM puts the nuclear norm on a copy Q of P. Only the singular value thresholding of Q couples
the rows, so the rest of a step is done row by row, within the CPU's cache.
"""

from functools import partial
from itertools import islice

import numpy as np

from etlbench.numerics.linalg.arrays import Array, largest_entry, largest_row_sum
from etlbench.numerics.linalg.low_rank import norm_bound, shrinker
from etlbench.numerics.linalg.proximal import project_on_simplex
from etlbench.numerics.solvers.admm import AdmmOptions, Solution
from etlbench.runtime.compiled import compiled
from etlbench.runtime.iterations import counted
from etlbench.runtime.threads import cached_rows, thread_map

#: P stays at the views' mean for some steps, until E absorbs the views' differences. That must not
#: be mistaken for settling, so the error must also have fallen to this share of the first error.
ERROR_DROP = 0.1


def solve_rmsc(T: Array, options: AdmmOptions, settle: int | None = None) -> Solution:
    """Learn RMSC's N × N transition matrix P from the views' (M, N, N) transition matrices T.

    If `settle` is a number k, the solver also stops once the k leading singular vectors of Q no
    longer change. Q is P with its singular values thresholded.
    """
    views, n, _ = T.shape
    row_blocks = cached_rows(n, n)
    Y = np.empty_like(T)
    # `target` is the views' part of the P step, Σ_v (T_v − E_v − Y_v/μ).
    P, Q, multiplier, target = (np.zeros((n, n), T.dtype) for _ in range(4))
    shrink = shrinker(settle)

    def first_step(rows: slice) -> tuple[float, float]:
        """Compute some rows of the learned matrix P as they are after the first ADMM step.

        Return the largest entry and the largest row sum of |P − T_v|, over the views' inputs T_v.
        """
        P[rows] = (T[:, rows].sum(axis=0) + 1 / n) / (views + 1)
        gaps = np.subtract(P[rows], T[:, rows], out=Y[:, rows])
        return largest_entry(gaps), largest_row_sum(gaps)

    def start(rows: slice) -> None:
        """Initialise some rows of the solver's variables, as if the skipped first steps had run."""
        Y[:, rows] *= total
        multiplier[rows] = total * P[rows]
        target[rows] = (T[:, rows] - Y[:, rows] / penalties[0][0]).sum(axis=0)

    def update(mus: tuple[float, float, float], rows: slice) -> float:
        """Run one ADMM step in some rows, and return their error.

        `mus` has the penalties μ of the previous, this and the next step.
        """
        arrays = (T, Y, P, Q, multiplier, target)
        return _update_rows(rows.start, rows.stop, *arrays, float(options.lam), *mus)

    # While Q and E are zero, P stays the first step's, and the multipliers grow with the sum of μ.
    gap, error = np.max(thread_map(first_step, row_blocks), axis=0).tolist()
    idle, total = options.idle_steps(norm_bound(P), gap) if error >= options.tol else (0, 0.0)
    errors = [error] * idle
    penalties = list(islice(options.penalties(), idle, None))
    thread_map(start, row_blocks)
    last_mu = 0.0
    for mu, next_mu in counted(penalties, 26 if settle else 33, idle + 1):
        errors.append(max(thread_map(partial(update, (last_mu, mu, next_mu)), row_blocks)))
        settled = shrink.settled and errors[-1] < ERROR_DROP * errors[0]
        converged = errors[-1] < options.tol or settled
        if converged or len(errors) == options.max_iter:
            break
        Q, last_mu = shrink(Q, 1 / mu), mu
    return Solution(P, errors, converged)


@compiled(project_on_simplex)
def _update_rows(
    start: int,
    stop: int,
    T: Array,
    Y: Array,
    P: Array,
    Q: Array,
    multiplier: Array,
    target: Array,
    lam: float,
    last_mu: float,
    mu: float,
    next_mu: float,
) -> float:
    """Run RMSC's ADMM step in the rows `start` to `stop`, in place, and return their error.

    The error is the largest row sum of |T_v − P − E_v|. T has the views' transition matrices, P is
    the learned matrix, and E_v is view v's errors. Y is the multiplier of T_v = P + E_v, and
    `multiplier` that of P = Q. `target` holds Σ_v (T_v − E_v − Y_v/μ), from which P is computed.
    The three μ are the penalties of the previous, this and the next step.

    T and Y are (M, N, N), and the other arrays are N × N. On entry, Q is the low-rank copy of P. On
    return, Q holds the next matrix whose singular values are to be thresholded.
    """
    largest, step, next_step, threshold = 0.0, 1 / mu, 1 / next_mu, lam / mu
    share = 1 / (len(T) + 1)
    for i in range(start, stop):
        p, q, own, goal = P[i], Q[i], multiplier[i], target[i]
        for j in range(len(p)):
            own[j] += last_mu * (p[j] - q[j])
            p[j] = share * (q[j] - step * own[j] + goal[j])
        project_on_simplex(p)
        for j in range(len(p)):
            q[j], goal[j] = p[j] + step * own[j], 0.0
        for v in range(len(T)):
            t, y, row_sum = T[v, i], Y[v, i], 0.0
            for j in range(len(p)):
                excess = t[j] - p[j] - step * y[j]
                E = excess - min(max(excess, -threshold), threshold)
                residual = p[j] + E - t[j]
                y[j] += mu * residual
                goal[j] += t[j] - E - next_step * y[j]
                row_sum += abs(residual)
            largest = max(largest, row_sum)
    return largest
