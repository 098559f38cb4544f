"""GMC: graph-based multi-view clustering."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.linalg
from scipy import sparse
from scipy.sparse.csgraph import connected_components, laplacian
from scipy.sparse.linalg import LinearOperator, eigsh, splu

from etlbench.errors import MethodError
from etlbench.methods.base import MultiViewClusterer, require_samples
from etlbench.methods.parameters import Count, Positive, with_scalings
from etlbench.numerics.linalg.arrays import (
    Array,
    Matrix,
    dense,
    indicator,
    smallest_in_rows,
    squared_row_lengths,
    standardised,
)
from etlbench.numerics.linalg.eigen import DENSE_LIMIT
from etlbench.numerics.linalg.proximal import project_on_simplex
from etlbench.runtime.compiled import compiled
from etlbench.runtime.iterations import counted
from etlbench.runtime.threads import blocks, thread_map
from etlbench.views import Views

EPS = np.finfo(float).eps
#: This is added to a Laplacian's diagonal, to make the matrix invertible. It is far below the
#: eigenvalues that must be distinguished.
SHIFT = 1e-9


@dataclass(repr=False, eq=False, kw_only=True)
class GMC(MultiViewClusterer):
    """GMC: graph-based multi-view clustering.

    The method learns a neighbour graph S_v for each view, and a unified graph U with the Laplacian
    L_U. It solves

        min Σ_v Σ_ij ‖x_i − x_j‖² S_v[i, j] + β‖S_v‖² + w_v ‖U − S_v‖² + 2λ tr(Fᵀ L_U F),

    over row-stochastic S_v and U, and orthonormal F. λ is doubled or halved until U has
    `n_clusters` connected components, which are the clusters.

    Parameters
    ----------
    n_clusters : int, default=8
        The number of clusters.
    n_neighbors : int, default=15
        The number of neighbours of each sample in each view. This number determines β.
    lam : float, default=1.0
        The initial value of λ.
    standardise : bool, default=True
        Whether to give each sample mean 0 and standard deviation 1.
    max_iter : int, default=20
        The maximum number of iterations.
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
    affinity_matrix_ : sparse array of shape (n_samples, n_samples)
        The symmetric part of the unified graph, (U + Uᵀ)/2.
    embedding_ : ndarray of shape (n_samples, n_clusters)
        The clusters' indicator matrix.
    n_iter_ : int
        The number of iterations that were run.

    References
    ----------
    .. [1] H. Wang, Y. Yang and B. Liu, "GMC: Graph-based Multi-view Clustering", TKDE 2020.

    Examples
    --------
    >>> from sklearn import datasets, metrics
    >>> from etlbench import make_estimator
    >>> X, y = datasets.make_blobs(90, 40, centers=3, shuffle=False, random_state=0)
    >>> model = make_estimator("gmc", n_clusters=3, random_state=0)
    >>> metrics.adjusted_rand_score(y, model.fit_predict([X[:, :20], X[:, 20:]]))
    1.0
    """

    order_dependent = False
    assigns_labels = order_breaks_ties = True
    is_random = False
    _replaceable = ("learn_affinity",)  # the clusters do not come from k-means
    # λ is left out, as the method adjusts it.
    search_space = with_scalings({"n_neighbors": (10, 15, 20), "standardise": (True, False)})

    n_neighbors: Count = 15
    lam: Positive = 1.0
    standardise: bool = True
    max_iter: Count = 20

    def peak_bytes(self, n_samples: int, dims: list[int]) -> float:
        """Estimate a fit's peak memory in bytes. `dims` has each view's number of features."""
        edges = len(dims) * (self.n_neighbors + 1)
        factors = 6 * n_samples**2  # the worst case of the sparse LU factors, as on text data
        return factors + 8 * n_samples * (3 * max(dims) + edges * (20 + self.n_clusters))

    def _learn_affinity(self, views: Views) -> Matrix:
        """Run GMC, and return the sparse N × N graph that fuses the views' neighbour graphs.

        GMC stops when the graph has `n_clusters` connected components, or after `max_iter` passes.
        """
        require_samples(views, self.n_neighbors + 2, "n_neighbors")
        if self.standardise and min(view.shape[1] for view in views) <= 2:
            message = "GMC standardises each sample, which wipes out a view of one or two features."
            warnings.warn(f"{message} Set standardise to false.", stacklevel=2)
        by_view = [
            _neighbours(standardised(view, 1) if self.standardise else view, self.n_neighbors + 1)
            for view in views
        ]
        neighbours, distances = map(np.array, zip(*by_view, strict=True))
        pattern = _Pattern(neighbours)
        S = pattern.scatter(_weights(distances))
        U = S.sum(axis=0) / np.maximum(S.sum(axis=(0, 2)), EPS)[:, None]
        w, lam = np.full((len(views), 1, 1), 1 / len(views)), self.lam
        F = _lowest_vectors(pattern.graph(U), self.n_clusters)
        self.converged_ = False
        for _ in counted(range(self.max_iter)):
            self.n_iter_ += 1
            S = pattern.scatter(_weights(distances - 2 * w * pattern.gather(U)))
            norms = np.linalg.norm(U - S, axis=(1, 2), keepdims=True)
            w = 0.5 / np.where(norms > 0, norms, np.sqrt(EPS))
            separations = np.square(F[:, None] - F[pattern.columns]).sum(axis=2)
            wanted = S.mean(axis=0) - lam * separations * np.mean(0.5 / w) / len(views)
            U = _projected(wanted, (S > 0).any(axis=0))
            graph = pattern.graph(U)
            n_components = connected_components(graph, directed=False, return_labels=False)
            if n_components == self.n_clusters:
                self.converged_ = True
                break
            if n_components < self.n_clusters:
                F = _lowest_vectors(graph, self.n_clusters)
            lam *= 2 if n_components < self.n_clusters else 0.5
        else:
            message = f"GMC found {n_components} clusters, not {self.n_clusters}."
            warnings.warn(message, stacklevel=2)
        return graph

    def _embed_overridden(self, affinity: Any) -> Array:
        """Return a 0/1 matrix that marks each sample's connected component in the affinity.

        The affinity comes from a subclass. A MethodError is raised if GMC converged, but the number
        of components is not `n_clusters`.
        """
        embedding = self._embed(sparse.csr_array(affinity))
        if self.converged_ and embedding.shape[1] != self.n_clusters:
            raise MethodError(
                "GMC's clusters are the connected components of its affinity, but learn_affinity "
                f"gave {embedding.shape[1]} for {self.n_clusters} clusters. For spectral "
                "clustering, derive the class from etlbench.MultiViewClusterer."
            )
        return embedding

    def _embed(self, affinity: Any) -> Array:
        """Return the indicator matrix of the graph's connected components."""
        n_components, component = connected_components(affinity, directed=False)
        return dense(indicator(component, n_components))

    def _assign(self, embedding: Array) -> Array:
        """Return each sample's cluster, which is the column of the 1 in its row of `embedding`."""
        return embedding.argmax(axis=1)


class _Pattern:
    """The positions at which a graph may have edges.

    The row of each sample has a slot for each of the sample's neighbours in any view.
    """

    def __init__(self, neighbours: Array) -> None:
        """List each sample's neighbours from all views together, sorted by index.

        `neighbours[view, sample]` has the indices of a sample's neighbours, nearest first. A
        position in the joint list is called a slot. A neighbour that several views share uses a
        single slot.
        """
        self.columns = np.sort(np.hstack(list(neighbours)), axis=1)
        n, width = self.columns.shape
        offsets = n * np.arange(n)[:, None]
        self.slots = np.searchsorted((self.columns + offsets).ravel(), neighbours + offsets) % width

    def scatter(self, weights: Array) -> Array:
        """Move each view's edge weights to their positions in the joint list of neighbours.

        `weights` is [view, sample, neighbour], nearest neighbour first. The result is [view,
        sample, position in the sample's list of neighbours from all views], and is zero elsewhere.
        """
        scatter = np.zeros((len(weights), *self.columns.shape))
        np.put_along_axis(scatter, self.slots, weights, axis=2)
        return scatter

    def gather(self, U: Array) -> Array:
        """Return the weights in the fused graph U of the edges to each view's neighbours.

        U is [sample, position in the sample's list of neighbours from all views]. The result is
        [view, sample, neighbour], nearest neighbour first.
        """
        return np.take_along_axis(U[None], self.slots, axis=2)

    def graph(self, U: Array) -> sparse.csr_array:
        """Return the fused graph U as the sparse, symmetric N × N matrix (U + Uᵀ)/2.

        U is given as [sample, position in the sample's list of neighbours from all views].
        """
        rows, slots = np.nonzero(U)
        edges = (U[rows, slots] / 2, (rows, self.columns[rows, slots]))
        half = sparse.csr_array(edges, (len(U), len(U)))
        return half + half.T


def _neighbours(view: Matrix, count: int) -> tuple[Array, Array]:
    """Return the indices of each sample's nearest neighbours, and their squared distances.

    Both arrays are (N, count). The nearest sample of all, which is the sample itself, is left out.
    """
    lengths = squared_row_lengths(view)

    def search(rows: slice) -> tuple[Array, Array]:
        """Return the indices and squared distances of the nearest neighbours of these rows."""
        squares = np.maximum(lengths[rows, None] + lengths - 2 * dense(view[rows] @ view.T), 0)
        np.fill_diagonal(squares[:, rows], 0)
        nearest = smallest_in_rows(squares, count + 1)[:, 1:]
        return nearest, np.take_along_axis(squares, nearest, axis=1)

    nearest, squares = zip(*thread_map(search, blocks(len(lengths), 256)), strict=True)
    return np.vstack(nearest), np.vstack(squares)


def _weights(costs: Array) -> Array:
    """Turn the costs (such as distances) of each sample's neighbours into weights that sum to 1.

    The last axis of `costs` runs over the neighbours, nearest first. A neighbour's weight is
    proportional to the last neighbour's cost minus its own cost.
    """
    savings = costs[..., -1:] - costs
    return np.maximum(savings / (savings.sum(axis=-1, keepdims=True) + EPS), 0)


@compiled(project_on_simplex)
def _projected(wanted: Array, allowed: Array) -> Array:
    """Return the matrix nearest to `wanted` whose rows are not negative and sum to 1.

    `allowed` is a boolean mask of the same shape. The result is zero wherever the mask is False.
    """
    projected = np.zeros_like(wanted)
    for i in range(len(wanted)):
        row = wanted[i][allowed[i]]
        if len(row):
            project_on_simplex(row)
            projected[i][allowed[i]] = row
    return projected


def _lowest_vectors(graph: sparse.csr_array, count: int) -> Array:
    """Return the (N, count) eigenvectors of the graph's Laplacian with the smallest eigenvalues.

    The indicator vector of each connected component is such an eigenvector. Every other eigenvector
    is zero outside one component.
    """
    n_components, component = connected_components(graph, directed=False)
    sizes = np.bincount(component)
    largest = np.argsort(-sizes, kind="stable")[:count]
    constant = (component[:, None] == largest) / np.sqrt(sizes[largest])
    eigenpairs = []
    for members in (
        np.flatnonzero(component == p) for p in range(n_components) if n_components < count
    ):
        wanted = min(count - n_components + 1, len(members))
        values, vectors = _lowest_pairs(laplacian(graph[members][:, members]), wanted)
        eigenpairs += [(values[i], members, vectors[:, i]) for i in range(1, wanted)]
    others = np.zeros((len(component), count - len(largest)))
    for column, (_, members, vector) in zip(
        others.T, sorted(eigenpairs, key=lambda f: f[0]), strict=False
    ):
        column[members] = vector
    return np.hstack([constant, others])


def _lowest_pairs(matrix: Any, count: int) -> tuple[Array, Array]:
    """Return the `count` smallest eigenvalues of a connected graph's Laplacian `matrix`.

    The second result has their eigenvectors as columns.
    """
    n = matrix.shape[0]
    if n <= max(DENSE_LIMIT, 8 * count):
        return scipy.linalg.eigh(matrix.toarray(), subset_by_index=(0, count - 1))
    shifted = sparse.csc_array(matrix + SHIFT * sparse.eye_array(n))
    factors = splu(shifted, "MMD_AT_PLUS_A", 0, options={"SymmetricMode": True})

    def solve(x: Array) -> Array:
        """Return the solution y of (Laplacian + SHIFT · I) y = x, with x and y centred.

        Centring removes the constant eigenvector, which would dominate the result.
        """
        y = factors.solve(x - x.mean())
        return y - y.mean()

    start = np.random.default_rng(0).standard_normal(n)
    inverses, vectors = eigsh(LinearOperator((n, n), solve, dtype=float), count - 1, v0=start)
    return np.append(0, 1 / inverses[::-1]), np.c_[np.full(n, n**-0.5), vectors[:, ::-1]]
