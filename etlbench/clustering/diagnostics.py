"""Judging clusters without labels: confidence, stability, separation and the role of each view."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from etlbench.clustering.separation import Separation, copy_groups, separation
from etlbench.clustering.stability import first_of_each, stability
from etlbench.methods.auto import Auto
from etlbench.methods.families.neighbour import NeighbourClusterer, UniqueSamples
from etlbench.numerics.fusion.coordinates import principal_coordinates
from etlbench.numerics.fusion.dependence import shared_variance
from etlbench.numerics.fusion.fused_views import Fusion, fuse
from etlbench.numerics.graph.layout import force_layout
from etlbench.numerics.graph.neighbours import nearest_neighbours
from etlbench.numerics.linalg.arrays import Array, dense, indicator
from etlbench.views import Views, is_constant, take_samples

#: The approximate number of samples that are drawn on the map (MAPPED), and that are used to judge
#: stability and separation (RESAMPLED).
MAPPED, RESAMPLED = 2000, 400
#: Those subsamples aim at this many samples or more from each cluster, even from a small one.
AT_LEAST = 10


class ViewFacts(NamedTuple):
    """How much one view contributed to the clusters, and how well the view agrees with them."""

    #: The view's share in the method's graph, or None if the method does not weigh the views.
    weight: float | None
    #: How often a sample's neighbours in this view are in the sample's cluster: 0 means as often as
    #: by chance, and 1 means always. None if that cannot be measured.
    agreement: float | None
    #: Whether the view agrees with some other view more than by chance.
    is_related: bool


@dataclass
class Diagnostics:
    """Measures of the quality of clusters that need no labels, and a 2-D map of the samples."""

    #: For each sample, the share of its edges in the neighbour graph that stay in its cluster.
    confidence: Array
    #: The indices of the samples that are on the map.
    mapped: Array
    #: The coordinates of those samples on the map, with shape (len(mapped), 2).
    places: Array
    #: The stability of each cluster, from 0 to 1. `stability` and `separation` are None if they
    #: cannot be measured, as for a single cluster.
    stability: Array | None
    separation: Separation | None
    views: list[ViewFacts]


def diagnose(views: Views, is_kernel: bool, estimator: Any, clusters: Array) -> Diagnostics:
    """Measure the quality of the clusters without labels, and lay out a 2-D map of the samples.

    `estimator` is the fitted method, and `clusters` holds the cluster of each sample. Large data is
    judged on a subsample. `is_kernel` says that the views are N × N similarity matrices instead of
    features.
    """
    labels = np.unique(clusters, return_inverse=True)[1]
    count = labels.max() + 1
    # The fusion holds only unique samples, sorted by a hash. `unique_index` is each mapped row's
    # index among them. Every subsample follows that order, so that the order of the rows changes
    # nothing.
    if isinstance(estimator, NeighbourClusterer):
        graph, copy_of = estimator.affinity_matrix_, estimator.copy_of_
    else:
        fusion, samples, used = fuse_rows(views, np.arange(len(labels)), is_kernel, count)
        graph, copy_of = samples.with_copies(fusion.graph), samples.copy_of
    mapped = _subsample(labels, MAPPED, np.argsort(copy_of, kind="stable"))
    unique_index = copy_of[mapped]
    if isinstance(estimator, Auto):
        fusion, used = estimator.fusion_, list(range(len(views)))
    elif isinstance(estimator, NeighbourClusterer):
        fusion, samples, used = fuse_rows(views, mapped, is_kernel, count)
        unique_index = samples.copy_of
    kept, firsts, copy_of = np.unique(unique_index, return_index=True, return_inverse=True)
    fusion, rows = fusion.among(kept, count), mapped[firsts]
    cluster_of = np.unique(labels[rows], return_inverse=True)[1]

    def are_independent() -> bool:
        """Return whether the views are unrelated and each view's columns are independent."""
        tested = rows[distinct]
        parts = (views[v][tested[~views.absent[v, tested]]] for v in used)
        is_linked = is_kernel or (len(used) > 1 and fusion.agreement.is_related.any())
        return not (is_linked or any(shared_variance(part) != 0 for part in parts))

    stable = separated = None
    if cluster_of.max() + 1 == count > 1:  # a cluster may hold only copies of samples in others
        # Of near-copies that share a cluster, only the first is tested.
        group_and_cluster = copy_groups(fusion.concatenated(), count) * count + cluster_of
        distinct = np.sort(np.unique(group_and_cluster, return_index=True)[1])
        about = max(RESAMPLED, AT_LEAST * count)
        some = distinct[_subsample(cluster_of[distinct], about, np.arange(len(distinct)))]
        stable = stability(part := fusion.among(some, count), cluster_of[some])
        separated = separation(part, count, are_independent) if len(some) > 2 * count else None
    agreements = {
        v: _agreement(points[has], cluster_of[has], count)
        for v, points in zip(used, fusion.coordinates, strict=True)
        if (has := ~views.absent[v, rows]).any()
    }
    related = dict(zip(used, fusion.agreement.is_related | (len(used) == 1), strict=True))
    return Diagnostics(
        _confidence(graph, labels),
        mapped,
        force_layout(fusion.graph, principal_coordinates(fusion.concatenated(), 2))[copy_of],
        stable,
        separated,
        [
            ViewFacts(weight, agreements.get(v), bool(related.get(v, True)))
            for v, weight in enumerate(_weights(estimator, len(views)))
        ],
    )


def fuse_rows(
    views: Views, rows: Array, is_kernel: bool, n_clusters: int, by_tendency: bool = False
) -> tuple[Fusion, UniqueSamples, list[int]]:
    """Build one neighbour graph from all views, for the samples with the indices `rows`.

    Identical samples count once. Return the Fusion object that holds the graph, the distinct
    samples, and the indices of the views that were used. Constant and empty views are left out
    where possible. With `by_tendency`, a view's weight also depends on how strongly the view tends
    to form clusters. `is_kernel` says that the views are N × N similarity matrices.
    """
    if len(rows) < views.n_samples:
        views = Views(take_samples(view, rows, is_kernel=is_kernel) for view in views)
    used = [v for v, view in enumerate(views) if not (views.absent[v].all() or is_constant(view))]
    if not used or views.absent[used].all(axis=0).any():  # or some sample would be in no view
        used = [v for v in range(len(views)) if not views.absent[v].all()]
    samples = UniqueSamples(Views(views[v] for v in used), is_kernel)
    return fuse(samples.parts, samples.present, n_clusters, is_kernel, by_tendency), samples, used


def _subsample(labels: Array, about: int, order: Array) -> Array:
    """Return the sorted indices of a subsample of roughly `about` samples that covers all clusters.

    `labels` holds each sample's cluster, and `order` lists all sample indices. The subsample takes
    the first `about` entries of `order`, and then a few more for any cluster that got too few.
    """
    sizes = np.bincount(labels[order[:about]], minlength=labels.max() + 1)
    least = max(min(AT_LEAST, 2 * about // len(sizes)), 2)
    return first_of_each(labels, np.maximum(sizes, least), order)


def _confidence(graph: Any, labels: Array) -> Array:
    """Return, for each sample, the share of its edge weight that stays within its cluster.

    `graph` is the N × N weighted neighbour graph, and `labels` holds each sample's cluster.
    """
    members = indicator(labels, labels.max() + 1)
    within, totals = (graph @ members).multiply(members).sum(axis=1), graph.sum(axis=1)
    # If a sample has very many copies, only one copy has edges. The others get confidence 1.
    return np.divide(dense(within), totals, out=np.ones(len(labels)), where=totals > 0)


def _agreement(points: Array, labels: Array, count: int) -> float | None:
    """Measure how often a point's nearest neighbours are in the same cluster as the point.

    0 means as often as by chance, and 1 means always. `labels` holds each point's cluster, and
    `count` is the number of clusters. Return None if there are fewer than three points, or if all
    are in one cluster.
    """
    n = len(labels)
    chance = (np.bincount(labels)[labels] - 1).mean() / max(n - 1, 1)
    if chance == 1 or n < 3:
        return None
    near = nearest_neighbours([points], int(np.clip(n // count // 2, 1, 10)))
    return float(((labels[near] == labels[:, None]).mean() - chance) / (1 - chance))


def _weights(estimator: Any, n_views: int) -> list[float | None]:
    """Return the weight that the fitted method gave to each view, scaled so that the sum is 1.

    If the method does not weigh the views, return a list of `n_views` times None.
    """
    if not isinstance(estimator, NeighbourClusterer):
        return [None] * n_views
    weights = estimator.view_weights_ if isinstance(estimator, Auto) else estimator.view_trust_
    return (weights / weights.sum()).tolist()
