"""Whether the data falls into k clusters more readily than data without any.

The null reference is a rotation test: the samples are mixed by a random orthogonal matrix. That
keeps the covariance exactly, and makes the data one Gaussian.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from etlbench.numerics.fusion.fused_views import Fusion
from etlbench.numerics.graph.neighbours import nearest_neighbours
from etlbench.numerics.graph.sparse_graphs import graph_spectrum
from etlbench.numerics.linalg.arrays import Array

ROTATIONS = 5
#: The ratio that counts as clusters. Flat or skewed noise is no Gaussian either, and exceeds 1.
ENOUGH = 1.45
#: Where the columns are independent, it is only their own shapes that raise the ratio.
ENOUGH_IF_INDEPENDENT = 2.5
#: Added to the eigenvalues, which are 0 for a graph with k connected components.
FLOOR = 1e-4
#: A sample's near-copies are at most this many, and this much closer to it than any other sample.
MOST_COPIES, NEARNESS = 10, 0.5
#: Fewer samples than this share have near-copies by chance, in few dimensions.
COPIED_SHARE = 0.3


class Separation(NamedTuple):
    #: The null reference's mean of the least k Laplacian eigenvalues, over the data's. Those
    #: eigenvalues bound the normalised cut into k clusters.
    ratio: float
    #: What it takes to tell the data from noise.
    needed: float

    @property
    def is_like_noise(self) -> bool:
        return self.ratio < self.needed


def copy_groups(points: Array, n_clusters: int) -> Array:
    """A number for each sample, which near-copies share, such as repeated measurements of it.

    Their links make any graph easy to cut, and no rotation has them.
    """
    n = len(points)
    most = min(MOST_COPIES, n // n_clusters // 3)  # or a tight cluster would pass for copies
    if most < 1:
        return np.arange(n)
    near = nearest_neighbours([points], most + 1)
    distances = np.array([np.linalg.norm(points - points[column], axis=1) for column in near.T]).T
    is_before_gap = distances[:, :-1] < NEARNESS * distances[:, 1:]
    # A sample's copies are its neighbours up to the last such gap, if they count it as one too.
    is_copy = np.logical_or.accumulate(is_before_gap[:, ::-1], axis=1)[:, ::-1]
    rows, ranks = np.nonzero(is_copy)
    links = sparse.csr_array((np.ones(len(rows)), (rows, near[rows, ranks])), (n, n))
    groups = connected_components(links.multiply(links.T), directed=False)[1]
    is_copied = np.bincount(groups)[groups] > 1
    return groups if is_copied.mean() >= COPIED_SHARE else np.arange(n)


def separation(fusion: Fusion, count: int, are_independent: Callable[[], bool]) -> Separation:
    """`are_independent` says so of the views' columns. It is asked only if that decides."""
    joined, random = np.hstack(fusion.coordinates), np.random.default_rng(0)
    mean, edges = joined.mean(axis=0), np.cumsum([view.shape[1] for view in fusion.coordinates])
    # The centred samples in an orthonormal basis, which has a vector fewer than there are samples.
    basis = (joined[1:] - mean) - (joined[0] - mean) / (1 + len(joined) ** 0.5)
    basis = np.linalg.qr(basis, "r") if basis.shape[1] < len(basis) else basis

    def cut(coordinates: list[Array]) -> float:
        graph = fusion.with_coordinates(coordinates, count).graph
        return FLOOR + max(1 - graph_spectrum(graph, count, FLOOR)[0][1:].mean(), 0)

    def rotated() -> list[Array]:
        mixing = random.standard_normal((len(joined), len(basis)), np.float32)
        return np.hsplit(np.linalg.qr(mixing - mixing.mean(axis=0))[0] @ basis + mean, edges[:-1])

    nulls = np.array([cut(rotated()) for _ in range(ROTATIONS)])
    typical = float(np.median(nulls))
    # It must also lie beyond every rotation, as those vary widely on few samples.
    ratio, needed = typical / cut(fusion.coordinates), max(ENOUGH, 1.1 * typical / nulls.min())
    if ratio < ENOUGH_IF_INDEPENDENT and are_independent():
        needed = max(needed, ENOUGH_IF_INDEPENDENT)
    return Separation(ratio, float(needed))
