"""Testing whether the data splits into k clusters more easily than data without clusters.

The data without clusters (the null reference) comes from a rotation test: the samples are mixed by
a random orthogonal matrix. That keeps the covariance exactly, and makes the data one Gaussian.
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
#: The smallest ratio that counts as evidence of clusters. It is above 1 because uniform or skewed
#: noise is not Gaussian either, and so has a ratio above 1.
ENOUGH = 1.45
#: The smallest such ratio if the columns are independent. It is higher, because only the
#: distributions of the single columns can then raise the ratio.
ENOUGH_IF_INDEPENDENT = 2.5
#: Added to the eigenvalues, which are 0 for a graph with k connected components.
FLOOR = 1e-4
#: A sample has at most MOST_COPIES near-copies. Their distance from the sample is less than
#: NEARNESS times the distance of any other sample.
MOST_COPIES, NEARNESS = 10, 0.5
#: Near-copies count only if at least this share of the samples has some. In few dimensions, a
#: smaller share arises by chance.
COPIED_SHARE = 0.3


class Separation(NamedTuple):
    """How much more easily the data splits into k clusters than random data without clusters."""

    #: The mean of the k smallest Laplacian eigenvalues for the null reference, divided by that mean
    #: for the data. These eigenvalues bound the normalised cut into k clusters.
    ratio: float
    #: The smallest `ratio` that distinguishes the data from noise.
    needed: float

    @property
    def is_like_noise(self) -> bool:
        """Whether the clusters are separated too weakly to be distinguished from noise."""
        return self.ratio < self.needed


def copy_groups(points: Array, n_clusters: int) -> Array:
    """Return a group number for each sample, such that near-copies of a sample share a number.

    Near-copies are, for example, repeated measurements. They are detected so that they are not
    mistaken for evidence of clusters. If few samples have near-copies, every sample gets its own
    number. `n_clusters` limits the group size, so that a tight cluster does not count as copies.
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
    """Measure how much more easily the data splits into `count` clusters than random data does.

    `fusion` holds the data's neighbour graph. Return the measure as a ratio, together with the
    threshold that the ratio must reach to indicate real clusters. The threshold is higher if
    `are_independent()` says that the features are independent. That function is called only when
    its answer matters.
    """
    joined, random = np.hstack(fusion.coordinates), np.random.default_rng(0)
    mean, edges = joined.mean(axis=0), np.cumsum([view.shape[1] for view in fusion.coordinates])
    # The centred samples in an orthonormal basis, which has a vector fewer than there are samples.
    basis = (joined[1:] - mean) - (joined[0] - mean) / (1 + len(joined) ** 0.5)
    basis = np.linalg.qr(basis, "r") if basis.shape[1] < len(basis) else basis

    def cut(coordinates: list[Array]) -> float:
        """Return how hard the neighbour graph of these views is to split into clusters.

        The measure is the mean of the graph's smallest Laplacian eigenvalues.
        """
        graph = fusion.with_coordinates(coordinates, count).graph
        return FLOOR + max(1 - graph_spectrum(graph, count, FLOOR)[0][1:].mean(), 0)

    def rotated() -> list[Array]:
        """Return random data for each view, with the real covariance but without clusters.

        The data is made by mixing the samples with a random rotation.
        """
        mixing = random.standard_normal((len(joined), len(basis)), np.float32)
        return np.hsplit(np.linalg.qr(mixing - mixing.mean(axis=0))[0] @ basis + mean, edges[:-1])

    nulls = np.array([cut(rotated()) for _ in range(ROTATIONS)])
    typical = float(np.median(nulls))
    # The data must also be easier to cut than every single rotation, because the rotations vary
    # widely when there are few samples.
    ratio, needed = typical / cut(fusion.coordinates), max(ENOUGH, 1.1 * typical / nulls.min())
    if ratio < ENOUGH_IF_INDEPENDENT and are_independent():
        needed = max(needed, ENOUGH_IF_INDEPENDENT)
    return Separation(ratio, float(needed))
