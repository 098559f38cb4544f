"""UR-ETLMSC's decomposition: the DFT runs over the views, and each slice is N × N.

It equals `solve_plain(..., rotated=False)`, but shrinks the slices by partial decompositions
and does the rest in blocks of rows that stay in the cache.
"""

from collections.abc import Iterable
from functools import partial

import numpy as np

from etlbench.numerics.arrays import Array
from etlbench.numerics.compiled import compiled
from etlbench.numerics.low_rank import WarmShrinker
from etlbench.numerics.plain_solver import Settings, Solution
from etlbench.numerics.threads import blocks, thread_map


def solve_unrotated(P: Array, settings: Settings) -> Solution:
    views, n, _ = P.shape
    Z, E, Y = np.zeros((3, *P.shape))
    # Slice 0 is real, and so is the last if the number of views is even.
    slices = [np.empty((n, n), complex if 2 * f % views else float) for f in range(views // 2 + 1)]
    shrinkers = [WarmShrinker() for _ in slices]
    row_blocks = blocks(n, 16)
    # So short a DFT is quickest as a product with a matrix, which yields the M real parts.
    forward = np.array(_real_parts(np.fft.rfft(np.eye(views), axis=0), views))
    backward = np.linalg.inv(forward)
    parts = _real_parts(slices, views)

    def transform(rows: slice, block: Array) -> None:
        for part, values in zip(parts, np.tensordot(forward, block, 1), strict=True):
            part[rows] = values

    def update(mu: float, next_mu: float, rows: slice) -> float:
        block = np.tensordot(backward, [part[rows] for part in parts], 1)
        error = _update_rows(block, rows.start, P, Z, E, Y, float(settings.lam), mu, next_mu)
        transform(rows, block)
        return error

    thread_map(lambda rows: transform(rows, P[:, rows]), row_blocks)
    errors = []
    for mu, next_mu in settings.penalties():
        for matrix, shrink in zip(slices, shrinkers, strict=True):
            matrix[:] = shrink(matrix, 1 / mu)
        errors.append(max(thread_map(partial(update, mu, next_mu), row_blocks)))
        if errors[-1] < settings.tol:
            break
    return Solution(Z.sum(axis=0), errors, errors[-1] < settings.tol)


@compiled()
def _update_rows(
    block: Array,
    first: int,
    P: Array,
    Z: Array,
    E: Array,
    Y: Array,
    lam: float,
    mu: float,
    next_mu: float,
) -> float:
    """From some rows' new Z in `block`, update Z, E and Y; leave the next P − E + Y/μ there."""
    error, step, next_step = 0.0, 1 / mu, 1 / next_mu
    for r in range(block.shape[1]):
        i = first + r
        for j in range(block.shape[2]):
            square = 0.0
            for m in range(len(block)):
                square += (P[m, i, j] - block[m, r, j] + step * Y[m, i, j]) ** 2
            factor = 1 - lam * step / max(np.sqrt(square), lam * step)
            for m in range(len(block)):
                z = block[m, r, j]
                e = factor * (P[m, i, j] - z + step * Y[m, i, j])
                residual = P[m, i, j] - z - e
                error = max(error, abs(z - Z[m, i, j]), abs(e - E[m, i, j]), abs(residual))
                Z[m, i, j], E[m, i, j] = z, e
                Y[m, i, j] += mu * residual
                block[m, r, j] = P[m, i, j] - e + next_step * Y[m, i, j]
    return error


def _real_parts(half_spectrum: Iterable[Array], length: int) -> list[Array]:
    """Views of the real and imaginary parts, without those that are always zero."""
    return [
        part
        for f, values in enumerate(half_spectrum)
        for part in ([values.real, values.imag] if 2 * f % length else [values.real])
    ]
