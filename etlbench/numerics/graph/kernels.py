"""Gaussian kernels and their transition matrices, built in blocks of rows."""

from itertools import product
from typing import Literal, NamedTuple

import numpy as np

from etlbench.numerics.linalg.arrays import Array, Matrix, dense, largest_entry, squared_row_lengths
from etlbench.runtime.threads import blocks, cached_rows, thread_map

BLOCK = 256


class Bandwidth(NamedTuple):
    """The rule that sets the bandwidth σ of a view's Gaussian kernel.

    σ is `sigma` if that is given, and otherwise `ratio` times the mean or median of all N²
    distances d. The rule "mean" gives the paper's kernel exp(−d²/σ²). The rule "median" gives
    exp(−d²/(2σ²)), as in the authors' code. With "precomputed", the view itself is the kernel.
    """

    rule: Literal["mean", "median", "precomputed"]
    ratio: float = 1.0
    sigma: float | None = None


def squared_distances(
    view: Matrix, dtype: str = "float64", anchors: Array | None = None, precise: bool = True
) -> tuple[Array, float]:
    """Return the squared distances between a view's rows, and the unit in which they are given.

    The array is N × N, or (n_anchors, N) if `anchors` has the indices of some rows. Multiply it by
    the square of the unit to get the true values. The unit keeps very large or very small features
    within the range of float32. With `precise=False`, the inner products are computed in `dtype`
    too, which loses distances far below the mean.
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
        """Write the squared distances of one block, given as (rows, columns), into `squares`."""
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
    """Return the N × N Gaussian kernel of one view, including its diagonal.

    If `anchors` has the indices of some samples, return only their rows, as (n_anchors, N).
    """
    if bandwidth.rule == "precomputed":
        return _as_similarities(view, dtype, anchors)
    is_near_the_mean = bandwidth.rule == "mean" and not bandwidth.sigma and bandwidth.ratio > 0.1
    squares, scale = squared_distances(view, dtype, anchors, precise=not is_near_the_mean)
    sigma = (
        bandwidth.sigma / scale
        if bandwidth.sigma
        else bandwidth.ratio * _typical_distance(squares, bandwidth.rule)
    )
    denominator = sigma * sigma * (1 if bandwidth.rule == "mean" else 2)
    factor = -1 / max(denominator, float(np.finfo(dtype).tiny) ** 0.5)

    def exponentiate(rows: slice) -> None:
        """Replace the squared distances in these rows by the values of the Gaussian kernel."""
        block = squares[rows]
        np.exp(np.multiply(block, factor, out=block), out=block)

    thread_map(exponentiate, cached_rows(*squares.shape))
    return squares


def inverse_degrees(similarities: Array) -> Array:
    """Return 1 divided by the sum of each sample's similarities, as a vector of length N.

    `similarities` is an N × N kernel, or only the rows of some random samples (the anchors). In the
    second case the sums are estimates.
    """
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
    """Return the views' transition matrices as an (M, N, N) array.

    A transition matrix is a view's kernel with each row scaled to sum 1. If `anchors` has the
    indices of some samples, only their columns are computed, and the shape is (M, N, n_anchors).
    """
    n = views[0].shape[0]
    stack = np.empty((len(views), n, n if anchors is None else len(anchors)), dtype)
    for view, transitions in zip(views, stack, strict=True):
        similarities = kernel(view, bandwidth, dtype, anchors)
        columns = similarities if anchors is None else similarities.T
        np.multiply(columns, inverse_degrees(similarities)[:, None], out=transitions)
    return stack


def _typical_distance(squares: Array, rule: str) -> float:
    """Return the mean or the median distance, as `rule` says, from the squared distances."""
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
    """Return the median of the square roots of a vector. The vector is reordered in place.

    np.median partitions at several indices, which is far slower.
    """
    middle = len(squares) // 2
    squares.partition(middle)
    below = squares[middle] if len(squares) % 2 else squares[:middle].max()
    return (float(below) ** 0.5 + float(squares[middle]) ** 0.5) / 2


def _as_similarities(given: Matrix, dtype: str, anchors: Array | None) -> Array:
    """Return the user's own N × N kernel `given` as dense edge weights for a random walk.

    Negative entries become zero, and a sample with no edges gets an edge to itself. If `anchors`
    has the indices of some samples, only their rows are returned.
    """
    origins = np.arange(given.shape[0]) if anchors is None else anchors
    similarities = np.maximum(dense(given if anchors is None else given[anchors]), 0, dtype=dtype)
    isolated = np.flatnonzero(similarities.sum(axis=1) == 0)
    similarities[isolated, origins[isolated]] = 1
    return similarities
