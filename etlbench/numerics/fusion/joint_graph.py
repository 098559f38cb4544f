"""One neighbour graph from several views, each of which may lack some of the samples."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import sparse

from etlbench.numerics.fusion.view_weights import ViewAgreement, agreement_of, scale_factors
from etlbench.numerics.graph.neighbours import nearest_neighbours, sketch
from etlbench.numerics.graph.sparse_graphs import neighbour_graph
from etlbench.numerics.linalg.arrays import Array, Matrix

#: The views' weights are computed from the samples that all views have, if there are at least this
#: many such samples.
ENOUGH_TO_JUDGE = 30
#: The minimum weight of a view when samples are missing. The view may be the only view that has
#: some pair of samples.
LEAST_WEIGHT = 0.05


class JointGraph(NamedTuple):
    """An N × N neighbour graph over all views, with the views' agreement and weights."""

    graph: sparse.csr_array
    #: The samples as dense points, to show which of the graph's connected components are close.
    points: Array
    agreement: ViewAgreement
    #: Each view's weight, up to a common factor.
    weights: Array


def graph_of(parts: list[Matrix], n_neighbors: int, n_clusters: int) -> sparse.csr_array:
    """Return a sparse N × N nearest-neighbour graph of the samples, over the views `parts`.

    Each view has a row for each sample, and the views' squared distances are summed. A sample gets
    fewer than `n_neighbors` neighbours if the mean cluster size, N / n_clusters, is smaller.
    """
    n = parts[0].shape[0]
    k = min(n_neighbors, max(n // n_clusters, 5), n - 1)
    return neighbour_graph(nearest_neighbours(parts, k)) if k else sparse.eye_array(1, format="csr")


def joint_graph(
    views: list[Matrix],
    present: Array,
    n_neighbors: int,
    n_clusters: int,
    weigh: Callable[[ViewAgreement], Array] = lambda agreement: agreement.reliability,
) -> JointGraph:
    """Weight the views, and return one N × N neighbour graph over all of them.

    `present` is an (M, N) boolean array. `views[v]` has a row for each sample that `present[v]`
    marks, and the samples should be in random order. `weigh` turns the views' agreement into their
    weights.

    Two samples that are in every view are compared by their summed distances. Any other pair gets
    the weighted mean of its edges in the graphs of the views that have both samples.
    """

    def graph_among(samples: Array, parts: list[Matrix]) -> sparse.coo_array:
        """Return the neighbour graph of the samples that a boolean mask marks, padded to N × N.

        `samples` is the mask, and `parts` has the views with only the rows of these samples.
        """
        rows = np.flatnonzero(samples)
        edges = graph_of(parts, n_neighbors, n_clusters).tocoo()
        return sparse.coo_array(
            (edges.data, (rows[edges.row], rows[edges.col])), (len(samples),) * 2
        )

    is_complete = np.asarray(present.all(axis=0))
    has_joint = is_complete.all() or is_complete.sum() >= max(ENOUGH_TO_JUDGE, 5 * n_clusters)
    graph = sparse.csr_array((len(is_complete),) * 2)
    if has_joint:
        pairs = zip(views, present, strict=True)
        parts = views if is_complete.all() else [view[is_complete[mask]] for view, mask in pairs]
        weights = weigh(agreement := agreement_of(parts))
        factors = scale_factors(parts, weights, agreement)
        parts = [(f * part).astype(np.float32) for f, part in zip(factors, parts, strict=True) if f]
        graph = graph_among(is_complete, parts).tocsr()
        if is_complete.all():
            return JointGraph(graph, sketch(parts), agreement, weights)
    else:
        weights = weigh(agreement := ViewAgreement.assumed(len(views)))

    weights, points = np.maximum(weights, LEAST_WEIGHT), []
    for view, mask, weight in zip(views, present, weights, strict=True):
        part = (view / (abs(view).max() or 1)).astype(np.float32)
        edges = graph_among(mask, [part])
        edges.data *= weight / (weights @ (present[:, edges.row] & present[:, edges.col]))
        if has_joint:
            edges.data[is_complete[edges.row] & is_complete[edges.col]] = 0
        graph = graph + edges
        dense_part = sketch([part])
        points.append(np.zeros((len(mask), dense_part.shape[1]), np.float32))
        points[-1][mask] = weight * (dense_part - dense_part.mean(axis=0)) / (dense_part.std() or 1)
    return JointGraph(sparse.csr_array(graph), np.hstack(points), agreement, weights)
