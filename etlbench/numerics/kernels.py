"""Gaussian kernels and their transition matrices, built in blocks of rows."""

from typing import Literal, NamedTuple

import numpy as np

from etlbench.numerics.arrays import Array, Matrix, dense, squared_row_lengths
from etlbench.numerics.threads import blocks, thread_map

BLOCK = 256


class Width(NamedTuple):
    """How a view's σ is set: `sigma` if given, else `ratio` × a statistic of all N² distances.

    "mean" is the paper's exp(−d²/σ²), "median" the released code's exp(−d²/(2σ²)), and
    "precomputed" takes the view itself as the kernel.
    """

    rule: Literal["mean", "median", "precomputed"]
    ratio: float = 1.0
    sigma: float | None = None


def squared_distances(view: Matrix, dtype: str = "float64") -> tuple[Array, float]:
    """Squared distances between all rows in units of `scale`², and `scale`.

    The unit keeps very large or very small features within the range of float32.
    """
    if isinstance(view, np.ndarray):
        view = view - view.mean(axis=0)  # or a large offset would cancel the digits that matter
    scale = float(abs(view).max())
    view = view / scale
    lengths = squared_row_lengths(view)
    n = len(lengths)
    squares = np.empty((n, n), dtype)

    def fill(pair: tuple[slice, slice]) -> None:
        rows, columns = pair
        block = dense(view[rows] @ view[columns].T)
        block *= -2
        block += lengths[rows, None]
        block += lengths[columns]
        squares[rows, columns] = np.maximum(block, 0, out=block)
        if rows != columns:
            squares[columns, rows] = block.T

    ranges = blocks(n, 2 * BLOCK)
    thread_map(fill, [(rows, columns) for i, rows in enumerate(ranges) for columns in ranges[i:]])
    np.fill_diagonal(squares, 0)
    return squares, scale


def kernel(view: Matrix, width: Width, dtype: str = "float64") -> Array:
    """The N × N similarities of one view, with the diagonal kept."""
    if width.rule == "precomputed":
        return _as_similarities(view, dtype)
    squares, scale = squared_distances(view, dtype)
    sigma = width.sigma / scale if width.sigma else width.ratio * _typical(squares, width.rule)
    denominator = sigma * sigma * (1 if width.rule == "mean" else 2)
    factor = -1 / max(denominator, float(np.finfo(dtype).tiny) ** 0.5)

    def exponentiate(rows: slice) -> None:
        block = squares[rows]
        np.exp(np.multiply(block, factor, out=block), out=block)

    thread_map(exponentiate, blocks(len(squares), BLOCK // 4))
    return squares


def transition_matrices(views: list[Matrix], width: Width) -> Array:
    """P[m, i, j]: each view's kernel with its rows scaled to sum 1."""
    n = views[0].shape[0]
    stack = np.empty((len(views), n, n))
    for view, transitions in zip(views, stack, strict=True):
        similarities = kernel(view, width)
        np.divide(similarities, similarities.sum(axis=1, keepdims=True), out=transitions)
    return stack


def _typical(squares: Array, rule: str) -> float:
    if rule == "median":
        distances = np.sqrt(squares)
        median = float(np.median(distances, overwrite_input=True))
        # Where most pairs are duplicates the median is zero, up to rounding.
        floor = 1e-6 * distances.max()
        return median if median > floor else float(np.median(distances[distances > floor]))
    sums = thread_map(
        lambda rows: np.sqrt(squares[rows]).sum(dtype=np.float64), blocks(len(squares), BLOCK // 4)
    )
    return float(sum(sums)) / squares.size


def _as_similarities(given: Matrix, dtype: str) -> Array:
    """A random walk needs weights that are not negative, and a way out of every sample."""
    similarities = np.maximum(dense(given), 0, dtype=dtype)
    isolated = np.flatnonzero(similarities.sum(axis=1) == 0)
    similarities[isolated, isolated] = 1
    return similarities
