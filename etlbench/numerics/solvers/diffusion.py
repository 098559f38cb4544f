"""The steps of similarity network fusion, on N × N matrices that are changed in place."""

from functools import partial

import numpy as np

from etlbench.numerics.linalg.arrays import Array, aligned
from etlbench.runtime.compiled import compiled
from etlbench.runtime.simd import WIDTH, broadcast, load, prefetch, store
from etlbench.runtime.threads import blocks, thread_map

#: A panel of this many columns stays in a core's cache while the sparse product reads its rows.
PANEL = 4 * WIDTH
TASK = 8 * PANEL


def diffuse(columns: Array, weights: Array, matrix: Array, scratch: Array) -> None:
    """Replace the N × N `matrix`, in place, by S · matrix · Sᵀ for a sparse graph S.

    `columns` and `weights` are (N, k): row i of S has `weights[i]` at `columns[i]`. `scratch` is an
    N × N array that is overwritten.
    """

    def multiply(source: Array, target: Array, part: slice) -> None:
        """Write the rows `part` of (S · source)ᵀ into `target`, where S is the sparse graph."""
        panel = aligned((len(matrix), PANEL))
        _transposed_product(columns, weights, source, target, panel, part.start, part.stop)

    thread_map(partial(multiply, matrix, scratch), blocks(len(matrix), TASK))
    thread_map(partial(multiply, scratch, matrix), blocks(len(matrix), TASK))


@compiled()
def _transposed_product(
    columns: Array,
    weights: Array,
    source: Array,
    target: Array,
    panel: Array,
    start: int,
    stop: int,
) -> None:
    """Write the rows `start` to `stop` of (S · source)ᵀ into `target`.

    S is a sparse N × N matrix whose row i has `weights[i]` at `columns[i]`. `panel` is scratch
    space of shape (N, PANEL).
    """
    n, k = columns.shape
    sums = np.zeros((WIDTH, PANEL))
    for first in range(start, stop, PANEL):
        width = min(PANEL, stop - first)
        for i in range(n):
            for j in range(0, PANEL, WIDTH):
                prefetch(source, (i + 16, first + j))
            segment, copy = source[i, first:], panel[i]
            for j in range(width):
                copy[j] = segment[j]
        for top in range(0, n, WIDTH):
            height = min(WIDTH, n - top)
            for i in range(height):
                a = b = c = d = broadcast(0.0)
                for h in range(k):
                    weight, row = broadcast(weights[top + i, h]), columns[top + i, h]
                    a = a + weight * load(panel, (row, 0))
                    b = b + weight * load(panel, (row, WIDTH))
                    c = c + weight * load(panel, (row, 2 * WIDTH))
                    d = d + weight * load(panel, (row, 3 * WIDTH))
                for j, value in enumerate((a, b, c, d)):
                    store(sums, (i, j * WIDTH), value)
            for j in range(width):
                prefetch(target, (first + j, top + 4 * WIDTH))
                segment = target[first + j, top:]
                for i in range(height):
                    segment[i] = sums[i, j]


def normalise(matrices: Array) -> None:
    """Apply SNF's normalisation, in place, to each symmetric matrix of an (M, N, N) array.

    Each row's off-diagonal entries are scaled to sum ½, and the diagonal is set to ½. The matrix is
    then replaced by its symmetric part.
    """
    n = matrices.shape[1]
    matrices[:, range(n), range(n)] = 0
    parts = blocks(n, TASK)
    sums = np.hstack(thread_map(lambda rows: matrices[:, rows].sum(axis=2), parts))
    scales = 0.25 / np.where(sums > np.finfo(float).tiny, sums, 1)
    thread_map(lambda rows: _scale(matrices, scales, rows.start, rows.stop), parts)


@compiled()
def _scale(matrices: Array, scales: Array, start: int, stop: int) -> None:
    """Multiply entry [v, i, j] by scales[v, i] + scales[v, j], and set the diagonal to ½.

    Only the rows `start` to `stop` are changed.
    """
    for v in range(len(matrices)):
        for i in range(start, stop):
            row, own = matrices[v, i], scales[v, i]
            for j in range(len(row)):
                row[j] *= own + scales[v, j]
            row[i] = 0.5


def mean_of_others(matrices: Array) -> None:
    """Replace each matrix of an (M, N, N) array, in place, by the mean of the other matrices."""
    thread_map(lambda rows: _swap(matrices, rows.start, rows.stop), blocks(matrices.shape[1], TASK))


@compiled()
def _swap(matrices: Array, start: int, stop: int) -> None:
    """Replace the rows `start` to `stop` of each matrix by their mean in the other matrices."""
    count, n, _ = matrices.shape
    before, after = np.zeros((count + 1, n)), np.zeros(n)
    for i in range(start, stop):
        # Use prefix and suffix sums. Subtracting a matrix from the total would lose small entries
        # to rounding.
        for v in range(count):
            row, known, new = matrices[v, i], before[v], before[v + 1]
            for j in range(n):
                new[j] = known[j] + row[j]
        after[:] = 0
        for v in range(count - 1, -1, -1):
            row, known = matrices[v, i], before[v]
            for j in range(n):
                row[j], after[j] = (known[j] + after[j]) / (count - 1), after[j] + row[j]
