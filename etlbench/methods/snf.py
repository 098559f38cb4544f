"""SNF: similarity network fusion."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from etlbench.errors import InputError
from etlbench.methods.base import MultiViewClusterer, require_samples
from etlbench.methods.parameters import Count, Positive, with_scalings
from etlbench.numerics.graph.kernels import squared_distances
from etlbench.numerics.graph.spectral import embed, normalise_degrees
from etlbench.numerics.linalg.arrays import Array, Matrix, indicator, smallest_in_rows, standardised
from etlbench.runtime.iterations import counted
from etlbench.runtime.threads import cached_rows, thread_map
from etlbench.views import Views

EPS = np.finfo(float).eps
ROTATIONS = 20


@dataclass(repr=False, eq=False, kw_only=True)
class SNF(MultiViewClusterer):
    """SNF: similarity network fusion.

    The method has no objective function. Each view v has a similarity matrix P_v and a neighbour
    graph S_v. Each iteration diffuses the mean of the other views' similarities along S_v: P_v ←
    S_v (mean of the other P) S_vᵀ.

    Parameters
    ----------
    n_clusters : int, default=8
        The number of clusters.
    n_neighbors : int, default=20
        The number of neighbours of each sample in S_v.
    mu : float, default=0.5
        The factor by which the kernels' local bandwidths are multiplied.
    iterations : int, default=20
        The number of diffusion steps.
    distance : {"euclidean", "squared"}, default="euclidean"
        Whether the kernel is a function of the distances or of their squares. The authors' package
        is used in both ways.
    standardise : bool, default=True
        Whether to give each feature mean 0 and standard deviation 1.
    preprocess : {"none", "l2", "zscore", "log", "counts"}, default="none"
        How each view is transformed first. "l2" scales each row to length 1, "zscore" standardises
        each feature, and "log" takes log(1 + x). "counts" scales the rows to equal totals, and then
        takes log(1 + x).
    random_state : int, RandomState or None, default=None
        Not used, because the method makes no random choices.

    Attributes
    ----------
    labels_ : ndarray of shape (n_samples,)
        The cluster of each sample. The clusters are numbered from 0.
    affinity_matrix_ : ndarray of shape (n_samples, n_samples)
        The fused network.
    embedding_ : ndarray of shape (n_samples, n_clusters)
        The spectral embedding, which Yu and Shi's discretisation turns into labels.

    References
    ----------
    .. [1] B. Wang et al., "Similarity network fusion for aggregating data types on a genomic
       scale", Nature Methods, 2014.

    Examples
    --------
    >>> from sklearn import datasets, metrics
    >>> from etlbench import make_estimator
    >>> X, y = datasets.make_blobs(90, 40, centers=3, shuffle=False, random_state=0)
    >>> model = make_estimator("snf", n_clusters=3, random_state=0)
    >>> metrics.adjusted_rand_score(y, model.fit_predict([X[:, :20], X[:, 20:]]))
    1.0
    """

    order_dependent = False
    assigns_labels = order_breaks_ties = True
    is_random = False
    _replaceable = ("learn_affinity",)  # the clusters do not come from k-means
    # These are the ranges that the authors' package documents.
    search_space = with_scalings(
        {"n_neighbors": (10, 20, 30), "mu": (0.3, 0.5, 0.8), "standardise": (True, False)}
    )

    n_neighbors: Count = 20
    mu: Positive = 0.5
    iterations: Count = 20
    distance: Literal["euclidean", "squared"] = "euclidean"
    standardise: bool = True

    def peak_bytes(self, n_samples: int, dims: list[int]) -> float:
        """Estimate a fit's peak memory in bytes. `dims` has each view's number of features."""
        return 8 * n_samples * ((len(dims) + 4) * n_samples + 4 * max(dims))

    def _learn_affinity(self, views: Views) -> Array:
        """Run SNF, which fuses the views' similarity matrices, and return the N × N result."""
        if len(views) < 2:
            raise InputError("SNF fuses two views or more, and there is one. Try the method knn.")
        require_samples(views, self.n_neighbors + 1, "n_neighbors")
        from etlbench.numerics.solvers.diffusion import (
            diffuse,  # imports Numba
            mean_of_others,
            normalise,
        )

        P = np.empty((len(views), views.n_samples, views.n_samples))
        for matrix, view in zip(P, views, strict=True):
            matrix[:] = self.kernel_of(view)
        normalise(P)
        graphs = [_neighbour_graph(matrix, self.n_neighbors) for matrix in P]
        scratch = np.empty_like(P[0])
        self.n_iter_ = self.iterations
        for _ in counted(range(self.iterations)):
            mean_of_others(P)
            for matrix, graph in zip(P, graphs, strict=True):
                diffuse(*graph, matrix, scratch)
            normalise(P)
        fused = P.mean(axis=0, out=scratch)
        normalise(fused[None])
        return fused

    def kernel_of(self, view: Matrix) -> Array:
        """Return SNF's N × N similarity matrix of one view.

        Each entry is a normal density at the distance between two samples. The density's bandwidth
        depends on how far the two samples are from their nearest neighbours.
        """
        rho, unit = squared_distances(standardised(view, 0) if self.standardise else view)
        rho *= unit**2
        rho = rho if self.distance == "squared" else np.sqrt(rho, out=rho)
        k, parts = self.n_neighbors, cached_rows(*rho.shape)
        sums = thread_map(lambda rows: np.partition(rho[rows], k)[:, : k + 1].sum(axis=1), parts)
        local_scales = np.hstack(sums) / k + EPS

        def fill(rows: slice) -> None:
            """Replace the distances in these rows of `rho` by similarities."""
            bandwidths = self.mu * ((local_scales[rows, None] + local_scales + rho[rows]) / 3 + EPS)
            rho[rows] = np.exp(-0.5 * np.square(rho[rows] / bandwidths)) / (
                bandwidths * np.sqrt(2 * np.pi)
            )

        thread_map(fill, parts)
        return rho

    def _embed(self, affinity: Array) -> Array:
        """Return the spectral embedding of the affinity, of shape (n_samples, n_clusters)."""
        return embed(normalise_degrees(affinity), self.n_clusters)

    def _assign(self, embedding: Array) -> Array:
        """Return each sample's cluster, found by Yu and Shi's discretisation and not by k-means.

        The embedding is rotated until each row lies near a coordinate axis. That axis is the
        cluster.
        """
        axes, overlap = [embedding[max(round(len(embedding) / 2) - 1, 0)]], 0
        while len(axes) < self.n_clusters:
            overlap += abs(embedding @ axes[-1])
            axes.append(embedding[np.argmin(overlap)])
        rotation, labels = np.column_stack(axes), np.empty(0)
        for _ in range(ROTATIONS):
            before, labels = labels, (embedding @ rotation).argmax(axis=1)
            if np.array_equal(before, labels):
                break
            left, _, right = np.linalg.svd(indicator(labels, self.n_clusters).T @ embedding)
            rotation = (left @ right).T
        return labels


def _neighbour_graph(matrix: Array, count: int) -> tuple[Array, Array]:
    """Return the columns of each row's `count` largest entries, and their weights.

    Both arrays are (N, count), and each row of weights sums to 1. Ties go to the later column.
    """
    from_the_end = thread_map(
        lambda rows: smallest_in_rows(-matrix[rows, ::-1], count), cached_rows(*matrix.shape)
    )
    columns = len(matrix) - 1 - np.vstack(from_the_end)
    weights = np.take_along_axis(matrix, columns, axis=1)
    return columns, weights / weights.sum(axis=1, keepdims=True)
