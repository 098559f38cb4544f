"""Fusion of all views into one neighbour graph and one set of coordinates.

The views are weighted without labels.
"""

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

#: The number of neighbours of each sample. This is the default of the method knn.
NEIGHBOURS = 20
#: The number of principal coordinates that are kept of a view. Further coordinates cost time, and
#: hold mostly noise.
COORDINATES = 256
#: A view's cluster tendency is judged on this many samples, by at least this many eigenvalues.
SAMPLE, EIGENVALUES = 2000, 10
#: A sparse view counts as dense if more than this share of its entries is not zero. The view's
#: neighbours then come from its principal coordinates, which is far quicker.
DENSE_SHARE = 0.1
#: Added to a mean Laplacian eigenvalue, so that a disconnected graph gets no unbounded weight.
EIGENVALUE_FLOOR = 0.02
#: The exponent that turns a view's quality, relative to the best view, into its weight. A view with
#: three quarters of the best quality gets a third of the weight.
SHARPNESS = 4
#: A view gets full weight if its shared variance equals the variance of this many columns, however
#: much structure the other views have.
AMPLE_STRUCTURE = 10
#: Above this mean agreement the views measure nearly the same thing, as sensors on one machine do.
CLOSE_AGREEMENT = 2 / 3


class Fusion(NamedTuple):
    """The fused views: an N × N neighbour graph, and each view's coordinates and weight."""

    graph: sparse.csr_array
    #: For each view, its principal coordinates as [sample, coordinate]. Missing samples are filled
    #: in.
    coordinates: list[Array]
    agreement: ViewAgreement
    #: Each view's share of the total weight.
    weights: Array

    def concatenated(self) -> Array:
        """Return the weighted coordinates of all views side by side, with a row for each sample.

        Each view's rows are first scaled to length 1, or to about 1 on average if it has few
        columns.
        """
        return self._joined([directions(view) for view in self.coordinates])

    def whitened(self, rank: int) -> Array:
        """Return the weighted, whitened coordinates of all views side by side.

        The result has a row for each sample. In each view, the leading `rank` coordinates get about
        the same variance.
        """
        return self._joined(
            [whitened(view[:, : max(100, 3 * rank // 2)], rank) for view in self.coordinates]
        )

    def among(self, rows: Array, n_clusters: int) -> "Fusion":
        """Return a copy of the fused views that has only the samples with the indices `rows`.

        The neighbour graph is built again, and the views keep their weights. `rows` must be in
        ascending order.
        """
        if len(rows) == self.graph.shape[0]:
            return self
        return self.with_coordinates([view[rows] for view in self.coordinates], n_clusters)

    def with_coordinates(self, coordinates: list[Array], n_clusters: int) -> "Fusion":
        """Return a copy that has these coordinates for the views, and a graph built from them."""
        changed = self._replace(coordinates=coordinates)
        return changed._replace(graph=graph_of([changed.concatenated()], NEIGHBOURS, n_clusters))

    def _joined(self, parts: list[Array]) -> Array:
        """Return the views' arrays side by side, each times the square root of its weight."""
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
    """Weight the views, and return their joint neighbour graph and their coordinates.

    `present` is an (M, N) boolean array. `views[v]` has a row for each sample that `present[v]`
    marks, and the samples should be in random order. `is_kernel` says that the features were
    computed from kernels. With `by_tendency`, a view that looks more clustered gets more weight.
    """
    prepared = [_prepared(view, is_kernel) for view in views]
    coordinates = [
        principal_coordinates(view, max(COORDINATES, 2 * n_clusters)) for view in prepared
    ]
    # A sparse view's rare words make good neighbours, and are in no leading coordinate.
    parts = [v if sparse.issparse(v) else c for v, c in zip(prepared, coordinates, strict=True)]
    del prepared
    tendencies = np.ones(len(parts))
    if by_tendency and len(parts) > 1:
        tendencies = np.array([cluster_tendency(part, n_clusters) for part in parts])
    weigh = partial(_weights, tendencies, [] if is_kernel else views)
    graph, _, agreement, weights = joint_graph(parts, present, NEIGHBOURS, n_clusters, weigh)
    filled = [_filled(view, mask, graph) for view, mask in zip(coordinates, present, strict=True)]
    return Fusion(graph, filled, agreement, weights / weights.sum())


def _weights(tendencies: Array, views: list[Matrix], agreement: ViewAgreement) -> Array:
    """Return each view's weight: its reliability times how clustered it looks (`tendencies`).

    A view gets less weight if its neighbours disagree with the other views' neighbours, as measured
    in `agreement`. The largest weight is 1.
    """
    if len(tendencies) == 1:
        return tendencies
    weights = agreement.reliability * tendencies
    if agreement.is_related.sum() > 2 and agreement.mutual > CLOSE_AGREEMENT:
        # If the views nearly repeat each other, clusters that only one view has are a peculiarity
        # of that view. In other cases this factor would favour views with few features, in which
        # more pairs are close.
        others = agreement.is_related.sum() - agreement.is_related
        support = agreement.matrix[:, agreement.is_related].sum(axis=1) / others
        weights *= np.maximum(1 + support - support.max(), 0) ** SHARPNESS
    if views and agreement.best.min() < STRONG_AGREEMENT:
        weights = _by_own_structure(weights, tendencies, views, agreement)
    return weights / weights.max()


def _by_own_structure(
    weights: Array, tendencies: Array, views: list[Matrix], agreement: ViewAgreement
) -> Array:
    """Return the views' `weights`, lowered for views whose columns are hardly correlated.

    Such a view may be noise, so it counts only as far as its neighbours agree with another view's
    (`agreement`). If no views agree, the weights start from `tendencies` instead, which says how
    clustered each view looks.
    """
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
    # No two views agree, so the view with the most structure leads. A view with half as much
    # structure gets full weight too.
    return np.minimum(shared / min(shared.max() / 2, AMPLE_STRUCTURE), 1) ** SHARPNESS * tendencies


def cluster_tendency(view: Matrix, n_clusters: int) -> float:
    """Return how clustered a view looks. About 1 means no clusters, and more means clearer ones.

    This is a ratio of the mean of the smallest Laplacian eigenvalues: the mean for data without
    clusters (`null_reference`), divided by the mean for the view. Small eigenvalues mean small
    normalised cuts. Without the reference, a view with fewer dimensions would seem more clustered.
    """
    view = view[:SAMPLE]
    view = view[squared_row_lengths(view) > 0]  # empty documents would all be neighbours
    count = max(n_clusters, EIGENVALUES)
    if view.shape[0] <= 2 * count:
        return 1.0

    def mean_eigenvalue(points: Matrix) -> float:
        """Return the mean of the smallest Laplacian eigenvalues of the points' neighbour graph.

        The first eigenvalue, 0, is left out, and EIGENVALUE_FLOOR is added.
        """
        graph = graph_of([points.astype(np.float32)], NEIGHBOURS, n_clusters)
        return EIGENVALUE_FLOOR + 1 - graph_spectrum(graph, count, 1e-3)[0][1:].mean()

    return mean_eigenvalue(null_reference(view)) / mean_eigenvalue(view)


def null_reference(view: Matrix) -> Matrix:
    """Return random data without clusters that has the view's shape and resembles the view.

    For a dense view, this is Gaussian noise with the same variance in each column. For a sparse
    view, each column is permuted.
    """
    if not isinstance(view, np.ndarray):
        return permute_columns(view)
    return np.random.default_rng(0).standard_normal(view.shape, np.float32) * view.std(axis=0)


def _prepared(view: Matrix, is_kernel: bool) -> Matrix:
    """Return the view scaled for PCA: centred if it is dense, and with unit rows if it is sparse.

    A sparse view with no negative entry is weighted by tf-idf. `is_kernel` says that the features
    were computed from a kernel; such a view is only centred.
    """
    if is_kernel:
        return view - view.mean(axis=0)
    if isinstance(view, np.ndarray):
        return normalise(view) if np.ptp(view, axis=0).any() else np.zeros((len(view), 1))
    view = tf_idf(view) if view.min() >= 0 else unit_rows(view)
    return dense(view) if view.size > DENSE_SHARE * view.shape[0] * view.shape[1] else view


def _filled(coordinates: Array, present: Array, graph: sparse.csr_array) -> Array:
    """Return a view's coordinates with a row for all N samples, filling in the missing samples.

    A missing sample gets the weighted mean of its neighbours in the graph. This is repeated, to
    reach samples whose neighbours are missing too. Any remaining sample gets the mean of all
    samples.
    """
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
