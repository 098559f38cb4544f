"""Sparse neighbour graphs, and their spectral embedding."""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import LinearOperator, eigsh

from etlbench.numerics.graph.spectral import normalise_degrees
from etlbench.numerics.linalg.arrays import Array, dense, indicator, unit_rows
from etlbench.numerics.linalg.eigen import DENSE_LIMIT, fix_signs, leading_eigenpairs
from etlbench.runtime.threads import blocks, thread_map

#: The weight of the last neighbour is about exp(−DECAY) times the weight of the first.
DECAY = 4


def neighbour_graph(neighbours: Array) -> sparse.csr_array:
    """Return a symmetric, sparse N × N graph from the (N, k) indices of nearest neighbours.

    An edge's weight decays with the neighbour's rank. The weight is also multiplied by how much the
    neighbourhoods of the two samples overlap, which weakens the edges between clusters.
    """
    n, k = neighbours.shape
    weights = np.tile(np.exp(-DECAY * np.arange(k) / k), n)
    directed = sparse.csr_array((weights, (np.repeat(np.arange(n), k), neighbours.ravel())), (n, n))
    neighbourhoods = unit_rows(directed + sparse.eye_array(n, format="csr"))
    edges = directed.tocoo()

    def overlap(some: slice) -> Array:
        """Return how similar the neighbourhoods of the two ends are, for a slice of the edges."""
        return sparse.csr_array(
            neighbourhoods[edges.row[some]] * neighbourhoods[edges.col[some]]
        ).sum(axis=1)

    directed.data = edges.data * np.concatenate(thread_map(overlap, blocks(edges.nnz, 2**16)))
    return directed + directed.T


def embed_graph(graph: sparse.csr_array, count: int, points: Array, tol: float = 1e-6) -> Array:
    """Return the (N, count) spectral embedding of a graph that may be disconnected.

    If the graph has `count` connected components or more, it cannot say which components belong
    together. k-means then groups the components by their centres in the samples' (N, d) coordinates
    `points`. The result then has a 1 in the column of each sample's group.
    """
    n_components, component = connected_components(graph, directed=False)
    members = indicator(component, n_components)
    if n_components >= count:
        from sklearn.cluster import KMeans  # slow to import

        sizes = members.sum(axis=0)
        model = KMeans(count, n_init=10, random_state=0)
        groups = model.fit_predict(members.T @ points / sizes[:, None], sample_weight=sizes)
        return np.eye(count)[groups[component]]
    return dense(unit_rows(graph_spectrum(graph, count, tol)[1]))


def graph_spectrum(graph: sparse.csr_array, count: int, tol: float = 1e-6) -> tuple[Array, Array]:
    """Return the `count` largest eigenvalues of D^−½ W D^−½, and their (N, count) eigenvectors.

    W is the graph, and D holds its degrees. Each connected component has the eigenvalue 1. The
    iterative eigensolver would miss some of these repeated eigenvalues, so their vectors are
    computed directly. The solver finds the rest, to the tolerance `tol`.
    """
    n = graph.shape[0]
    if n <= max(DENSE_LIMIT, 8 * count):
        return leading_eigenpairs(normalise_degrees(dense(graph)), count)
    n_components, component = connected_components(graph, directed=False)
    known = sparse.csr_array(
        unit_rows(indicator(component, n_components).T * np.sqrt(graph.sum(axis=1)))
    )
    if n_components >= count:
        return np.ones(count), dense(
            known[np.argsort(-np.bincount(component), kind="stable")[:count]].T
        )
    normalised = _normalised(graph)
    values, vectors = _lanczos(
        lambda x: normalised @ x - known.T @ (known @ x), n, count, count - n_components, tol
    )
    return np.append(np.ones(n_components), values), np.hstack([dense(known.T), vectors])


def blended_vectors(graph: sparse.csr_array, basis: Array, count: int, tol: float) -> Array:
    """Return the (N, count) leading eigenvectors of D^−½ W D^−½ + basis · basisᵀ.

    W is the graph, D holds its degrees, and `basis` has a row for each sample.
    """
    normalised, n = _normalised(graph), len(basis)
    if n <= max(DENSE_LIMIT, 8 * count):
        return leading_eigenpairs(dense(normalised) + basis @ basis.T, count)[1]
    return _lanczos(lambda x: normalised @ x + basis @ (x @ basis), n, count, count, tol)[1]


def modularity(graph: sparse.csr_array, labels: Array) -> tuple[float, float]:
    """Return Newman's modularity of the clusters `labels` in the graph, and its upper bound.

    The bound holds for any clusters with the same volumes (sums of degrees).
    """
    members = indicator(labels, labels.max() + 1)
    shares = dense(members.T @ graph @ members) / graph.sum()
    chance = np.square(shares.sum(axis=1)).sum()
    return float(np.trace(shares) - chance), float(1 - chance)


def _normalised(graph: sparse.csr_array) -> sparse.csr_array:
    """Return the sparse matrix D^−½ W D^−½, where W is the graph and D holds its degrees."""
    scale = sparse.diags_array(1 / np.sqrt(graph.sum(axis=1)))
    return scale @ graph @ scale


def _lanczos(
    multiply: Callable[[Array], Array], n: int, count: int, wanted: int, tol: float
) -> tuple[Array, Array]:
    """Return the `wanted` largest eigenvalues of a symmetric n × n matrix, and the eigenvectors.

    `multiply` multiplies a vector by the matrix. The values are in descending order. `count` only
    sets the work space: the Lanczos solver keeps about 3 × `count` vectors, and at least 40.
    """
    start, size = np.random.default_rng(0).standard_normal(n), min(n, max(3 * count, 40))
    operator = LinearOperator((n, n), multiply, dtype=float)
    values, vectors = eigsh(operator, wanted, which="LA", v0=start, ncv=size, tol=tol)
    return values[::-1], fix_signs(vectors[:, ::-1])
