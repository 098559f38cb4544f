"""The steps of similarity network fusion, on N × N matrices that are changed in place."""

from functools import partial

import numpy as np

from etlbench.numerics.linalg.arrays import Array, aligned
from etlbench.runtime.compiled import compiled
from etlbench.runtime.simd import LANES, load, prefetch, repeated, store
from etlbench.runtime.threads import blocks, thread_map

#: So many columns of a matrix stay in a core's cache while the graph's rows pick from them.
PANEL = 4 * LANES
TASK = 8 * PANEL


def diffuse(columns: Array, weights: Array, matrix: Array, scratch: Array) -> None:
    """`matrix` becomes S · matrix · Sᵀ, where row i of S has `weights[i]` at `columns[i]`."""

    def multiply(source: Array, target: Array, part: slice) -> None:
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
    """These rows of (S · source)ᵀ."""
    n, k = columns.shape
    sums = np.zeros((LANES, PANEL))
    for first in range(start, stop, PANEL):
        width = min(PANEL, stop - first)
        for i in range(n):
            for j in range(0, PANEL, LANES):
                prefetch(source, (i + 16, first + j))
            piece, copy = source[i, first:], panel[i]
            for j in range(width):
                copy[j] = piece[j]
        for top in range(0, n, LANES):
            height = min(LANES, n - top)
            for i in range(height):
                a = b = c = d = repeated(0.0)
                for h in range(k):
                    weight, row = repeated(weights[top + i, h]), columns[top + i, h]
                    a = a + weight * load(panel, (row, 0))
                    b = b + weight * load(panel, (row, LANES))
                    c = c + weight * load(panel, (row, 2 * LANES))
                    d = d + weight * load(panel, (row, 3 * LANES))
                for j, value in enumerate((a, b, c, d)):
                    store(sums, (i, j * LANES), value)
            for j in range(width):
                prefetch(target, (first + j, top + 4 * LANES))
                piece = target[first + j, top:]
                for i in range(height):
                    piece[i] = sums[i, j]


def halve(matrices: Array) -> None:
    """Of symmetric matrices: rows that sum to ½ beside a diagonal of ½, then symmetric again."""
    n = matrices.shape[1]
    matrices[:, range(n), range(n)] = 0
    parts = blocks(n, TASK)
    sums = np.hstack(thread_map(lambda rows: matrices[:, rows].sum(axis=2), parts))
    scales = 0.25 / np.where(sums > np.finfo(float).tiny, sums, 1)
    thread_map(lambda rows: _scale(matrices, scales, rows.start, rows.stop), parts)


@compiled()
def _scale(matrices: Array, scales: Array, start: int, stop: int) -> None:
    for v in range(len(matrices)):
        for i in range(start, stop):
            row, own = matrices[v, i], scales[v, i]
            for j in range(len(row)):
                row[j] *= own + scales[v, j]
            row[i] = 0.5


def swap_for_others(matrices: Array) -> None:
    """Each matrix becomes the mean of the others."""
    thread_map(lambda rows: _swap(matrices, rows.start, rows.stop), blocks(matrices.shape[1], TASK))


@compiled()
def _swap(matrices: Array, start: int, stop: int) -> None:
    count, n, _ = matrices.shape
    before, after = np.zeros((count + 1, n)), np.zeros(n)
    for i in range(start, stop):
        # Not the total less its own, which would lose entries far below that.
        for v in range(count):
            row, known, new = matrices[v, i], before[v], before[v + 1]
            for j in range(n):
                new[j] = known[j] + row[j]
        after[:] = 0
        for v in range(count - 1, -1, -1):
            row, known = matrices[v, i], before[v]
            for j in range(n):
                row[j], after[j] = (known[j] + after[j]) / (count - 1), after[j] + row[j]
