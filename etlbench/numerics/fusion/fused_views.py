"""All views as one neighbour graph and one set of coordinates, each weighted without labels."""

from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import sparse

from etlbench.numerics.fusion.coordinates import directions, principal_coordinates, tf_idf, whitened
from etlbench.numerics.fusion.dependence import is_discrete, shared_variance
from etlbench.numerics.fusion.joint_graph import LEAST_WEIGHT, graph_of, joint_graph
from etlbench.numerics.fusion.view_weights import (
    STRONG_AGREEMENT,
    ViewAgreement,
    normalise,
    permute_columns,
)
from etlbench.numerics.graph.sparse_graphs import graph_spectrum
from etlbench.numerics.linalg.arrays import Array, Matrix, dense, squared_row_lengths, unit_rows

#: The default of the method knn.
NEIGHBOURS = 20
#: Principal coordinates kept of a view. More cost time, and hold little but noise.
COORDINATES = 256
#: A view's cluster tendency is judged on this many samples, by at least this many eigenvalues.
SAMPLE, EIGENVALUES = 2000, 10
#: With more than this share of its entries set, a sparse view counts as dense: its neighbours then
#: come from its principal coordinates, which is far quicker.
DENSE_SHARE = 0.1
#: Added to a mean Laplacian eigenvalue, so that a disconnected graph gets no unbounded weight.
EIGENVALUE_FLOOR = 0.02
#: The power that turns a view's standing beside the best one into its weight. At three quarters
#: of the best, a view counts for a third.
SHARPNESS = 4
#: A view whose columns share the variance of this many counts in full, whatever the others have.
AMPLE_STRUCTURE = 10
#: Above this mean agreement the views measure nearly the same thing, as sensors on one machine do.
CLOSE_AGREEMENT = 2 / 3


class Fusion(NamedTuple):
    graph: sparse.csr_array
    #: For each view, [sample, coordinate], with what it lacks filled in.
    coordinates: list[Array]
    agreement: ViewAgreement
    #: Each view's share of the total weight.
    weights: Array

    def concatenated(self) -> Array:
        return self._joined([directions(own) for own in self.coordinates])

    def whitened(self, rank: int) -> Array:
        return self._joined(
            [whitened(own[:, : max(100, 3 * rank // 2)], rank) for own in self.coordinates]
        )

    def among(self, rows: Array, n_clusters: int) -> "Fusion":
        """The fusion of these samples alone, given in ascending order."""
        if len(rows) == self.graph.shape[0]:
            return self
        return self.with_coordinates([own[rows] for own in self.coordinates], n_clusters)

    def with_coordinates(self, coordinates: list[Array], n_clusters: int) -> "Fusion":
        changed = self._replace(coordinates=coordinates)
        return changed._replace(graph=graph_of([changed.concatenated()], NEIGHBOURS, n_clusters))

    def _joined(self, parts: list[Array]) -> Array:
        scales = np.sqrt(self.weights).tolist()
        return np.hstack(
            [s * part for s, part in zip(scales, parts, strict=True) if s], dtype=np.float32
        )


def fuse(
    views: list[Matrix],
    present: Array,
    n_clusters: int,
    is_kernel: bool = False,
    by_tendency: bool = True,
) -> Fusion:
    """`views[v]` has a row for each sample that `present[v]` marks, in random order."""
    prepared = [_prepared(view, is_kernel) for view in views]
    coordinates = [principal_coordinates(own, max(COORDINATES, 2 * n_clusters)) for own in prepared]
    # A sparse view's rare words make good neighbours, and are in no leading coordinate.
    parts = [v if sparse.issparse(v) else c for v, c in zip(prepared, coordinates, strict=True)]
    del prepared
    tendencies = np.ones(len(parts))
    if by_tendency and len(parts) > 1:
        tendencies = np.array([cluster_tendency(part, n_clusters) for part in parts])
    weigh = partial(_weights, tendencies, [] if is_kernel else views)
    graph, _, agreement, weights = joint_graph(parts, present, NEIGHBOURS, n_clusters, weigh)
    filled = [_filled(own, has, graph) for own, has in zip(coordinates, present, strict=True)]
    return Fusion(graph, filled, agreement, weights / weights.sum())


def _weights(tendencies: Array, views: list[Matrix], agreement: ViewAgreement) -> Array:
    """Each view's reliability × its cluster tendency, less where the others do not confirm it."""
    if len(tendencies) == 1:
        return tendencies
    weights = agreement.reliability * tendencies
    if agreement.is_related.sum() > 2 and agreement.mutual > CLOSE_AGREEMENT:
        # Where views nearly repeat each other, clusters that only one has are a trait of that view.
        # Elsewhere this factor would favour narrow views, which find more pairs close.
        others = agreement.is_related.sum() - agreement.is_related
        held = agreement.matrix[:, agreement.is_related].sum(axis=1) / others
        weights *= np.maximum(1 + held - held.max(), 0) ** SHARPNESS
    if views and agreement.best.min() < STRONG_AGREEMENT:
        weights = _by_own_structure(weights, tendencies, views, agreement)
    return weights / weights.max()


def _by_own_structure(
    weights: Array, tendencies: Array, views: list[Matrix], agreement: ViewAgreement
) -> Array:
    """A view whose columns are independent counts only as far as another confirms it."""
    shared = np.array([*map(shared_variance, views)])
    shared[np.isnan(shared)] = np.fmax.reduce(shared, initial=1)
    has_structure = shared > 0 if shared.any() else ~np.array([*map(is_discrete, views)])
    if not has_structure.any():
        return weights
    if agreement.is_related.any():
        confirmed = (
            np.clip(agreement.best / STRONG_AGREEMENT, 0, 1) ** SHARPNESS * agreement.is_related
        )
        capped = confirmed * np.minimum(weights, weights[has_structure].max() or np.inf)
        return np.where(has_structure, weights, capped)
    if not shared.any():
        return np.where(has_structure, np.maximum(weights, LEAST_WEIGHT), 0)
    # No two agree, so the view with most structure leads. Half as much as that is ample too.
    return np.minimum(shared / min(shared.max() / 2, AMPLE_STRUCTURE), 1) ** SHARPNESS * tendencies


def cluster_tendency(view: Matrix, n_clusters: int) -> float:
    """The mean of the least Laplacian eigenvalues of a null reference, over that of the view.

    Small eigenvalues mean small normalised cuts. Without the reference, a view would seem the more
    clustered, the fewer dimensions it has.
    """
    view = view[:SAMPLE]
    view = view[squared_row_lengths(view) > 0]  # empty documents would all be neighbours
    count = max(n_clusters, EIGENVALUES)
    if view.shape[0] <= 2 * count:
        return 1.0

    def mean_eigenvalue(points: Matrix) -> float:
        graph = graph_of([points.astype(np.float32)], NEIGHBOURS, n_clusters)
        return EIGENVALUE_FLOOR + 1 - graph_spectrum(graph, count, 1e-3)[0][1:].mean()

    return mean_eigenvalue(null_reference(view)) / mean_eigenvalue(view)


def null_reference(view: Matrix) -> Matrix:
    """Data like it, but without clusters: a Gaussian of its variances, or its columns permuted."""
    if not isinstance(view, np.ndarray):
        return permute_columns(view)
    return np.random.default_rng(0).standard_normal(view.shape, np.float32) * view.std(axis=0)


def _prepared(view: Matrix, is_kernel: bool) -> Matrix:
    if is_kernel:
        return view - view.mean(axis=0)
    if isinstance(view, np.ndarray):
        return normalise(view) if np.ptp(view, axis=0).any() else np.zeros((len(view), 1))
    view = tf_idf(view) if view.min() >= 0 else unit_rows(view)
    return dense(view) if view.size > DENSE_SHARE * view.shape[0] * view.shape[1] else view


def _filled(coordinates: Array, present: Array, graph: sparse.csr_array) -> Array:
    """A sample that the view lacks gets the mean of its neighbours, or of theirs, or of all."""
    if present.all():
        return coordinates
    filled = np.tile(coordinates.mean(axis=0), (len(present), 1))
    filled[present], known = coordinates, present.copy()
    for _ in range(3):
        links = graph[~known][:, known]
        reached = np.flatnonzero(~known)[(sums := links.sum(axis=1)) > 0]
        filled[reached] = dense(links @ filled[known])[sums > 0] / sums[sums > 0, None]
        known[reached] = True
    return filled
