"""Wang et al., "Similarity network fusion for aggregating data types on a genomic scale", 2014."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from etlbench.errors import InputError
from etlbench.methods.base import MultiViewClusterer, require_samples
from etlbench.methods.parameters import Count, Positive, Seed
from etlbench.numerics.graph.kernels import squared_distances
from etlbench.numerics.graph.spectral import embed, normalise_degrees
from etlbench.numerics.linalg.arrays import Array, Matrix, indicator, smallest_in_rows, standardised
from etlbench.runtime.iterations import counted
from etlbench.runtime.threads import cached_rows, thread_map
from etlbench.views import Views

EPS = np.finfo(float).eps
ROTATIONS = 20


class SNF(MultiViewClusterer):
    """Diffuses the other views' similarities along each view's own neighbour graph.

    `mu` scales the kernels' local widths. The authors' package is used with either `distance`.
    """

    assigns_labels = order_breaks_ties = True
    is_random = False

    def __init__(
        self,
        n_clusters: Count = 8,
        *,
        n_neighbors: Count = 20,
        mu: Positive = 0.5,
        iterations: Count = 20,
        distance: Literal["euclidean", "squared"] = "euclidean",
        standardise: bool = True,
        random_state: Seed = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.n_neighbors = n_neighbors
        self.mu = mu
        self.iterations = iterations
        self.distance = distance
        self.standardise = standardise
        self.random_state = random_state

    def peak_bytes(self, n_samples: int, dims: Sequence[int]) -> float:
        return 8 * n_samples * ((len(dims) + 4) * n_samples + 4 * max(dims))

    def _learn_affinity(self, views: Views) -> Array:
        if len(views) < 2:
            raise InputError("SNF fuses two views or more, and there is one. Try the method knn.")
        require_samples(views, self.n_neighbors + 1, "n_neighbors")
        from etlbench.numerics.solvers.diffusion import (
            diffuse,  # imports Numba
            halve,
            swap_for_others,
        )

        P = np.empty((len(views), views.n_samples, views.n_samples))
        for matrix, view in zip(P, views, strict=True):
            matrix[:] = self.kernel_of(view)
        halve(P)
        graphs = [_strongest(matrix, self.n_neighbors) for matrix in P]
        scratch = np.empty_like(P[0])
        self.n_iter_ = self.iterations
        for _ in counted(range(self.iterations)):
            swap_for_others(P)
            for matrix, graph in zip(P, graphs, strict=True):
                diffuse(*graph, matrix, scratch)
            halve(P)
        fused = P.mean(axis=0, out=scratch)
        halve(fused[None])
        return fused

    def kernel_of(self, view: Matrix) -> Array:
        """A normal density of the distances, as wide as the two samples' neighbourhoods."""
        rho, unit = squared_distances(standardised(view, 0) if self.standardise else view)
        rho *= unit**2
        rho = rho if self.distance == "squared" else np.sqrt(rho, out=rho)
        k, parts = self.n_neighbors, cached_rows(*rho.shape)
        sums = thread_map(lambda rows: np.partition(rho[rows], k)[:, : k + 1].sum(axis=1), parts)
        reach = np.hstack(sums) / k + EPS

        def fill(rows: slice) -> None:
            widths = self.mu * ((reach[rows, None] + reach + rho[rows]) / 3 + EPS)
            rho[rows] = np.exp(-0.5 * np.square(rho[rows] / widths)) / (widths * np.sqrt(2 * np.pi))

        thread_map(fill, parts)
        return rho

    def _embed(self, affinity: Array) -> Array:
        return embed(normalise_degrees(affinity), self.n_clusters)

    def _assign(self, embedding: Array) -> Array:
        """Yu and Shi's rotation of the embedding towards an indicator matrix."""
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


def _strongest(matrix: Array, count: int) -> tuple[Array, Array]:
    """The columns and weights of each row's largest entries. Of equals the last goes first."""
    from_the_end = thread_map(
        lambda rows: smallest_in_rows(-matrix[rows, ::-1], count), cached_rows(*matrix.shape)
    )
    columns = len(matrix) - 1 - np.vstack(from_the_end)
    weights = np.take_along_axis(matrix, columns, axis=1)
    return columns, weights / weights.sum(axis=1, keepdims=True)
