"""UR-ETLMSC's decomposition: the DFT runs over the views, and each slice is N × N.

It equals `solve_plain(..., rotated=False)`, but shrinks the slices by partial decompositions
and does the rest in blocks of rows that stay in the cache.
"""

from collections.abc import Iterable
from functools import partial

import numpy as np

from etlbench.numerics.arrays import Array, largest_entry
from etlbench.numerics.low_rank import WarmShrinker
from etlbench.numerics.plain_solver import Settings, Solution
from etlbench.numerics.proximal import shrink_groups
from etlbench.numerics.threads import blocks, thread_map


def solve_unrotated(P: Array, settings: Settings) -> Solution:
    views, n, _ = P.shape
    Z, E, Y = np.zeros((3, *P.shape))
    # Slice 0 is real, and so is the last if the number of views is even.
    slices = [np.empty((n, n), complex if 2 * f % views else float) for f in range(views // 2 + 1)]
    shrinkers = [WarmShrinker() for _ in slices]
    row_blocks = blocks(n, 8)
    # So short a DFT is quickest as a product with a matrix, which yields the M real parts.
    forward = np.array(_real_parts(np.fft.rfft(np.eye(views), axis=0), views))
    backward = np.linalg.inv(forward)

    def transform(mu: float, rows: slice) -> None:
        spectrum = np.tensordot(forward, P[:, rows] - E[:, rows] + Y[:, rows] / mu, 1)
        for target, part in zip(_real_parts(slices, views), spectrum, strict=True):
            target[rows] = part

    def update(mu: float, rows: slice) -> float:
        new_Z = np.tensordot(backward, [part[rows] for part in _real_parts(slices, views)], 1)
        new_E = shrink_groups(P[:, rows] - new_Z + Y[:, rows] / mu, settings.lam / mu, axis=0)
        residual = P[:, rows] - new_Z - new_E
        error = max(map(largest_entry, (new_Z - Z[:, rows], new_E - E[:, rows], residual)))
        Z[:, rows], E[:, rows] = new_Z, new_E
        Y[:, rows] += mu * residual
        return error

    errors = []
    for mu, _ in settings.penalties():
        thread_map(partial(transform, mu), row_blocks)
        for f, shrink in enumerate(shrinkers):
            slices[f] = shrink(slices[f], 1 / mu)
        errors.append(max(thread_map(partial(update, mu), row_blocks)))
        if errors[-1] < settings.tol:
            break
    return Solution(Z.sum(axis=0), errors, errors[-1] < settings.tol)


def _real_parts(half_spectrum: Iterable[Array], length: int) -> list[Array]:
    """Views of the real and imaginary parts, without those that are always zero."""
    return [
        part
        for f, values in enumerate(half_spectrum)
        for part in ([values.real, values.imag] if 2 * f % length else [values.real])
    ]
