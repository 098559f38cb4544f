"""Gaussian kernels and their transition matrices, built in blocks of rows."""

from itertools import product
from typing import Literal, NamedTuple

import numpy as np

from etlbench.numerics.linalg.arrays import Array, Matrix, dense, largest_entry, squared_row_lengths
from etlbench.runtime.threads import blocks, cached_rows, thread_map

BLOCK = 256


class Bandwidth(NamedTuple):
    """How a view's σ is set: `sigma` if given, else `ratio` × a statistic of all N² distances.

    "mean" is the paper's exp(−d²/σ²), "median" the released code's exp(−d²/(2σ²)), and
    "precomputed" takes the view itself as the kernel.
    """

    rule: Literal["mean", "median", "precomputed"]
    ratio: float = 1.0
    sigma: float | None = None


def squared_distances(
    view: Matrix, dtype: str = "float64", anchors: Array | None = None, precise: bool = True
) -> tuple[Array, float]:
    """Squared distances from the `anchors`, or all rows, to all rows; and their unit of length.

    The unit keeps very large or very small features within the range of float32. Unless
    `precise`, the products are in `dtype` too, which loses distances far below the mean.
    """
    is_dense = isinstance(view, np.ndarray)
    # Without centring, a large offset would cancel the digits that matter.
    view = view - view.mean(axis=0) if is_dense else view.copy()
    scale = largest_entry(view)
    view /= scale
    view = view if precise else view.astype(dtype, copy=False)
    lengths = squared_row_lengths(view)
    n = len(lengths)
    origins = np.arange(n) if anchors is None else anchors
    sources = view if anchors is None else view[anchors]
    squares = np.empty((len(origins), n), dtype)

    def fill(pair: tuple[slice, slice]) -> None:
        rows, columns = pair
        block = dense(sources[rows] @ view[columns].T)
        block *= -2
        block += lengths[origins[rows], None]
        block += lengths[columns]
        squares[rows, columns] = np.maximum(block, 0, out=block)
        if anchors is None and rows != columns:
            squares[columns, rows] = block.T

    pairs = product(blocks(len(origins), 2 * BLOCK), blocks(n, 2 * BLOCK))
    thread_map(fill, [(a, b) for a, b in pairs if anchors is not None or a.start <= b.start])
    squares[range(len(origins)), origins] = 0
    return squares, scale


def kernel(
    view: Matrix, bandwidth: Bandwidth, dtype: str = "float64", anchors: Array | None = None
) -> Array:
    """The N × N similarities of one view, with the diagonal kept; or only the anchors' rows."""
    if bandwidth.rule == "precomputed":
        return _as_similarities(view, dtype, anchors)
    is_near_the_mean = bandwidth.rule == "mean" and not bandwidth.sigma and bandwidth.ratio > 0.1
    squares, scale = squared_distances(view, dtype, anchors, precise=not is_near_the_mean)
    sigma = (
        bandwidth.sigma / scale
        if bandwidth.sigma
        else bandwidth.ratio * _typical(squares, bandwidth.rule)
    )
    denominator = sigma * sigma * (1 if bandwidth.rule == "mean" else 2)
    factor = -1 / max(denominator, float(np.finfo(dtype).tiny) ** 0.5)

    def exponentiate(rows: slice) -> None:
        block = squares[rows]
        np.exp(np.multiply(block, factor, out=block), out=block)

    thread_map(exponentiate, cached_rows(*squares.shape))
    return squares


def inverse_degrees(similarities: Array) -> Array:
    """One over each sample's summed similarities, estimated from the rows that are there."""
    rows, n = similarities.shape
    if rows == n:
        degrees = np.hstack(thread_map(lambda some: similarities[some].sum(1), blocks(n, BLOCK)))
    else:
        degrees = similarities.sum(axis=0) * (n / rows)
    # A sample may lie so far from all anchors that its similarities vanish.
    return 1 / np.maximum(degrees, np.finfo(degrees.dtype).tiny ** 0.5)


def transition_matrices(
    views: list[Matrix], bandwidth: Bandwidth, dtype: str = "float64", anchors: Array | None = None
) -> Array:
    """P[m, i, j]: each view's kernel with its rows scaled to sum 1. j runs over the anchors."""
    n = views[0].shape[0]
    stack = np.empty((len(views), n, n if anchors is None else len(anchors)), dtype)
    for view, transitions in zip(views, stack, strict=True):
        similarities = kernel(view, bandwidth, dtype, anchors)
        columns = similarities if anchors is None else similarities.T
        np.multiply(columns, inverse_degrees(similarities)[:, None], out=transitions)
    return stack


def _typical(squares: Array, rule: str) -> float:
    if rule == "median":
        median = _median_root(squares.flatten())
        # Where most pairs are duplicates the median is zero, up to rounding.
        floor = 1e-12 * squares.max()
        return median if median**2 > floor else _median_root(squares[squares > floor])
    sums = thread_map(
        lambda rows: np.sqrt(squares[rows]).sum(dtype=np.float64), cached_rows(*squares.shape)
    )
    return float(sum(sums)) / squares.size


def _median_root(squares: Array) -> float:
    """It reorders its input. np.median partitions about several places, which is far slower."""
    middle = len(squares) // 2
    squares.partition(middle)
    below = squares[middle] if len(squares) % 2 else squares[:middle].max()
    return (float(below) ** 0.5 + float(squares[middle]) ** 0.5) / 2


def _as_similarities(given: Matrix, dtype: str, anchors: Array | None) -> Array:
    """A random walk needs weights that are not negative, and a way out of every sample."""
    origins = np.arange(given.shape[0]) if anchors is None else anchors
    similarities = np.maximum(dense(given if anchors is None else given[anchors]), 0, dtype=dtype)
    isolated = np.flatnonzero(similarities.sum(axis=1) == 0)
    similarities[isolated, origins[isolated]] = 1
    return similarities
