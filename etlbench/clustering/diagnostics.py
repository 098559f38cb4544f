"""What can be said of a partition without labels: its confidence, its stability, and the views."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from etlbench.clustering.layout import force_layout
from etlbench.clustering.stability import Stability, sample_by_cluster, stability
from etlbench.methods.auto import Auto
from etlbench.methods.families.neighbour import NeighbourClusterer, UniqueSamples
from etlbench.numerics.fusion.candidates import has_tiny_cluster
from etlbench.numerics.fusion.coordinates import principal_coordinates
from etlbench.numerics.fusion.fused_views import Fusion, fuse
from etlbench.numerics.graph.neighbours import nearest_neighbours
from etlbench.numerics.linalg.arrays import Array, dense, indicator
from etlbench.views import Views, is_constant

#: About this many samples are on the map, and this many judge the stability, to keep both quick.
MAPPED, RESAMPLED = 2000, 400
#: Each cluster gives at least this many of them, even if that is more than its share.
AT_LEAST = 10
#: A partition of three clusters or more is degenerate if one holds this share of the samples.
GIANT = 0.9


class ViewFacts(NamedTuple):
    #: Its share in the method's graph, if the method weighs the views.
    weight: float | None
    #: How far its own neighbours are in the same cluster: 0 by chance, 1 always.
    agreement: float | None


@dataclass
class Diagnostics:
    #: For each sample, the share of its edges in the neighbour graph that stay in its cluster.
    confidence: Array
    #: The rows on the map, and their places.
    mapped: Array
    places: Array
    #: None for a single cluster.
    stability: Stability | None
    views: list[ViewFacts]
    warnings: list[str]


def diagnose(
    views: Views, is_kernel: bool, estimator: Any, clusters: Array, asked: int
) -> Diagnostics:
    labels = np.unique(clusters, return_inverse=True)[1]
    count, mapped = labels.max() + 1, _some(labels, MAPPED)
    # The fusion holds only unique samples. `place` is each mapped row's index among them.
    if isinstance(estimator, Auto):
        fusion, used = estimator.fusion_, [*range(len(views))]
        graph, place = estimator.affinity_matrix_, estimator.copy_of_[mapped]
    elif isinstance(estimator, NeighbourClusterer):
        fusion, samples, used = fuse_rows(views, mapped, is_kernel, count)
        graph, place = estimator.affinity_matrix_, samples.copy_of
    else:
        fusion, samples, used = fuse_rows(views, np.arange(len(labels)), is_kernel, count)
        graph, place = samples.with_copies(fusion.graph), samples.copy_of[mapped]
    kept, firsts, copy_of = np.unique(place, return_index=True, return_inverse=True)
    fusion, rows = fusion.among(kept, count), mapped[firsts]

    own = np.unique(labels[rows], return_inverse=True)[1]
    stable = None
    if own.max() + 1 == count > 1:  # a cluster may hold only copies of samples in others
        some = _some(own, RESAMPLED)
        stable = stability(fusion.among(some, count), own[some])
    agreements = {
        v: _agreement(points[has], own[has], count)
        for v, points in zip(used, fusion.coordinates, strict=True)
        if (has := ~views.absent[v, rows]).any()
    }
    weights = _weights(estimator, len(views))
    return Diagnostics(
        _confidence(graph, labels),
        mapped,
        force_layout(fusion.graph, principal_coordinates(fusion.concatenated(), 2))[copy_of],
        stable,
        [ViewFacts(weight, agreements.get(v)) for v, weight in enumerate(weights)],
        _warnings(labels, asked, stable),
    )


def fuse_rows(
    views: Views, rows: Array, is_kernel: bool, n_clusters: int, by_tendency: bool = False
) -> tuple[Fusion, UniqueSamples, list[int]]:
    """The fusion of the unique samples among these rows; those samples; and the views it used."""
    if len(rows) < views.n_samples:
        views = Views(view[rows][:, rows] if is_kernel else view[rows] for view in views)
    used = [v for v, view in enumerate(views) if not (views.absent[v].all() or is_constant(view))]
    if not used or views.absent[used].all(axis=0).any():  # or some sample would be in no view
        used = [v for v in range(len(views)) if not views.absent[v].all()]
    samples = UniqueSamples(Views(views[v] for v in used), is_kernel)
    return fuse(samples.parts, samples.present, n_clusters, is_kernel, by_tendency), samples, used


def _some(labels: Array, about: int) -> Array:
    sizes = np.ceil(np.bincount(labels) * about / len(labels)).astype(int)
    least = max(min(AT_LEAST, 2 * about // len(sizes)), 2)
    return sample_by_cluster(labels, np.maximum(sizes, least), np.random.default_rng(0))


def _confidence(graph: Any, labels: Array) -> Array:
    members = indicator(labels, labels.max() + 1)
    within, totals = (graph @ members).multiply(members).sum(axis=1), graph.sum(axis=1)
    # Where a sample has very many copies only one has edges. Equal samples leave no doubt.
    return np.divide(dense(within), totals, out=np.ones(len(labels)), where=totals > 0)


def _agreement(points: Array, labels: Array, count: int) -> float | None:
    n = len(labels)
    chance = (np.bincount(labels)[labels] - 1).mean() / max(n - 1, 1)
    if chance == 1 or n < 3:
        return None
    near = nearest_neighbours([points], int(np.clip(n // count // 2, 1, 10)))
    return float(((labels[near] == labels[:, None]).mean() - chance) / (1 - chance))


def _weights(estimator: Any, n_views: int) -> list[float | None]:
    if not isinstance(estimator, NeighbourClusterer):
        return [None] * n_views
    weights = estimator.view_weights_ if isinstance(estimator, Auto) else estimator.view_trust_
    return (weights / weights.sum()).tolist()


def _warnings(labels: Array, asked: int, stable: Stability | None) -> list[str]:
    sizes, found = np.bincount(labels), []
    if len(sizes) < asked:
        found.append(f"Only {len(sizes)} of the {asked} clusters have samples.")
    is_giant = sizes.max() > GIANT * len(labels) and len(sizes) > 2
    if is_giant or has_tiny_cluster(labels, len(sizes)) or 1 == sizes.min() < sizes.mean() / 2:
        found.append(
            f"The partition may be degenerate: its largest cluster has {sizes.max()} samples and "
            f"its smallest {sizes.min()}. Look for outliers, or try another -k."
        )
    if stable and stable.is_like_null:
        found.append(
            "These clusters are no more stable than those found in noise (stability "
            f"{stable.whole:.2f}, against {stable.of_null:.2f}). The data may have none, or "
            "another number of them."
        )
    return found
