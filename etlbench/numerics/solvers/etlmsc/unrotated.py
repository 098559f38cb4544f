"""UR-ETLMSC's solver for min ‖Z‖_⊛ + λ‖E‖₂,₁ subject to P = Z + E, with the DFT over the views.

The result equals `solve_plain(..., rotated=False)`. But this solver thresholds the N × N slices by
partial SVDs, and does the other work in blocks of rows that stay in the CPU's cache. With D = P − Z
+ Y/μ, each fibre of E and of the next Y/μ is a multiple of the fibre of D. So only D is stored.
"""

from collections.abc import Iterable
from functools import partial
from itertools import islice

import numpy as np

from etlbench.numerics.linalg.arrays import Array
from etlbench.numerics.linalg.low_rank import norm_bound, shrinker
from etlbench.numerics.solvers.admm import AdmmOptions, Solution
from etlbench.runtime.compiled import compiled
from etlbench.runtime.iterations import counted
from etlbench.runtime.threads import cached_rows, thread_map


def solve_unrotated(P: Array, options: AdmmOptions, settle: int | None = None) -> Solution:
    """Run UR-ETLMSC's solver, and return the learned N × N matrix in a `Solution`.

    The (M, N, N) transition matrices P are split into a low-rank Z and errors E. The learned matrix
    is Z summed over the views. If `settle` is a number k, the solver also stops once the k leading
    singular vectors of that matrix no longer change.
    """
    views, n, _ = P.shape
    Z, D = np.zeros(P.shape, P.dtype), np.empty_like(P)
    # Slice 0 is real, and so is the last if the number of views is even.
    types = [P.dtype, np.result_type(P, np.complex64)]
    slices = [np.empty((n, n), types[2 * f % views > 0]) for f in range(views // 2 + 1)]
    shrinkers = [shrinker(settle) for _ in slices]
    row_blocks = cached_rows(n, n)
    # A DFT this short is quickest as a product with a matrix. The product has M real numbers: the
    # real and imaginary parts that are not always zero.
    forward = np.array(_real_parts(np.fft.rfft(np.eye(views), axis=0), views))
    forward, backward = forward.astype(P.dtype), np.linalg.inv(forward).astype(P.dtype)
    parts = _real_parts(slices, views)

    def transform(rows: slice, block: Array) -> None:
        """Apply the Fourier transform along the views to `block`, and store it in `slices`.

        `block` holds the `rows` of each view's matrix. `slices` has a matrix for each frequency.
        """
        for part, values in zip(parts, np.tensordot(forward, block, 1), strict=True):
            part[rows] = values

    def start(rows: slice) -> None:
        """Initialise some rows of the solver's variables, as if the skipped first steps had run."""
        np.multiply(P[:, rows], total / last_mu, out=D[:, rows])
        transform(rows, P[:, rows] * (1 + total / penalties[0][0]))

    def update(mus: tuple[float, float, float], rows: slice) -> float:
        """Finish an ADMM step in some rows, and return their largest error.

        The singular values must have been thresholded already. `mus` has the penalties μ of the
        previous, this and the next step.
        """
        block = np.tensordot(backward, [part[rows] for part in parts], 1)
        # Numba takes a second to compile code that allocates arrays, so they are allocated here.
        fibres, per_column = np.empty((2, views, n), P.dtype), np.zeros((3, n))
        _update_rows(block, rows.start, P, Z, D, fibres, per_column, float(options.lam), *mus)
        transform(rows, block)
        return float(per_column[2].max())

    # While Z and E are zero, Y is P times the sum of the μ, and the error is P's largest entry.
    peaks = P.max(axis=(1, 2))
    idle, total = options.idle_steps(sum(map(norm_bound, P)), float(np.linalg.norm(peaks)))
    errors = [float(peaks.max())] * idle
    penalties = list(islice(options.penalties(), idle, None))
    last_mu = penalties[0][0] / options.growth
    thread_map(start, row_blocks)
    for mu, next_mu in counted(penalties, 20 if settle else 27, idle + 1):
        for matrix, shrink in zip(slices, shrinkers, strict=True):
            matrix[:] = shrink(matrix, 1 / mu)
        errors.append(max(thread_map(partial(update, (last_mu, mu, next_mu)), row_blocks)))
        if converged := errors[-1] < options.tol or shrinkers[0].settled:  # slice 0 is Z*
            break
        last_mu = mu
    return Solution(Z.sum(axis=0, out=slices[0]), errors, converged)


def _kept_shares(fibres: Array, threshold: float, shares: Array) -> None:
    """Write into `shares[j]` the factor that shortens the vector `fibres[:, j]` by `threshold`."""
    for j in range(len(shares)):
        shares[j] = 0.0
    for m in range(len(fibres)):
        for j in range(len(shares)):
            shares[j] += fibres[m, j] * fibres[m, j]
    for j in range(len(shares)):
        shares[j] = 1 - threshold / max(np.sqrt(shares[j]), threshold)


@compiled(_kept_shares)
def _update_rows(
    block: Array,
    first: int,
    P: Array,
    Z: Array,
    D: Array,
    fibres: Array,
    per_column: Array,
    lam: float,
    last_mu: float,
    mu: float,
    next_mu: float,
) -> None:
    """Finish one ADMM step of P = Z + E, in place, in the rows from `first` on.

    P is the input, Z its low-rank part, and E the errors. D is P − Z + Y/μ, where Y is the
    multiplier. The three μ are the penalties of the previous, this and the next step.

    `block` is (M, rows, N) and has these rows' new Z. It is overwritten with the next step's P − E
    + Y/μ. `fibres` and `per_column` are scratch space, but `per_column[2]` gets each column's
    largest error.
    """
    views, rows, n = block.shape
    last, new = fibres[0], fibres[1]
    last_c, c, errors = per_column[0], per_column[1], per_column[2]
    carried, next_carried = last_mu / mu, mu / next_mu
    for r in range(rows):
        i = first + r
        for m in range(views):
            d = D[m, i]
            for j in range(n):
                last[m, j] = d[j]
        _kept_shares(last, lam / last_mu, last_c)
        for m in range(views):
            p, z = P[m, i], block[m, r]
            for j in range(n):
                new[m, j] = p[j] - z[j] + carried * (1 - last_c[j]) * last[m, j]
        _kept_shares(new, lam / mu, c)
        for m in range(views):
            p, z, last_z, d = P[m, i], block[m, r], Z[m, i], D[m, i]
            for j in range(n):
                e = c[j] * new[m, j]
                change = max(abs(z[j] - last_z[j]), abs(e - last_c[j] * last[m, j]))
                errors[j] = max(errors[j], max(change, abs(p[j] - z[j] - e)))
            for j in range(n):
                last_z[j] = z[j]
            for j in range(n):
                d[j] = new[m, j]
            for j in range(n):
                z[j] = p[j] + (next_carried * (1 - c[j]) - c[j]) * new[m, j]


def _real_parts(half_spectrum: Iterable[Array], length: int) -> list[Array]:
    """Return the real and imaginary parts of each frequency, as arrays that share its memory.

    Imaginary parts that are always zero for a real signal of this `length` are left out.
    """
    return [
        part
        for f, values in enumerate(half_spectrum)
        for part in ([values.real, values.imag] if 2 * f % length else [values.real])
    ]
