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

#: The last neighbour weighs exp(−DECAY) of the first.
DECAY = 4


def neighbour_graph(neighbours: Array) -> sparse.csr_array:
    """All k-nearest-neighbour graphs at once: an edge fades with its rank.

    It is then weighted by how far its ends share their neighbours, which thins stray edges.
    """
    n, k = neighbours.shape
    fading = np.tile(np.exp(-DECAY * np.arange(k) / k), n)
    directed = sparse.csr_array((fading, (np.repeat(np.arange(n), k), neighbours.ravel())), (n, n))
    circles = unit_rows(directed + sparse.eye_array(n, format="csr"))
    edges = directed.tocoo()

    def overlap(some: slice) -> Array:
        return sparse.csr_array(circles[edges.row[some]] * circles[edges.col[some]]).sum(axis=1)

    directed.data = edges.data * np.concatenate(thread_map(overlap, blocks(edges.nnz, 2**16)))
    return directed + directed.T


def embed_graph(graph: sparse.csr_array, count: int, points: Array, tol: float = 1e-6) -> Array:
    """The spectral embedding of a graph that may be in pieces.

    With more pieces than clusters the graph cannot say which belong together, so their centres
    among `points` do.
    """
    pieces, piece = connected_components(graph, directed=False)
    members = indicator(piece, pieces)
    if pieces >= count:
        from sklearn.cluster import KMeans  # slow to import

        sizes = members.sum(axis=0)
        model = KMeans(count, n_init=10, random_state=0)
        groups = model.fit_predict(members.T @ points / sizes[:, None], sample_weight=sizes)
        return np.eye(count)[groups[piece]]
    return dense(unit_rows(graph_spectrum(graph, count, tol)[1]))


def graph_spectrum(graph: sparse.csr_array, count: int, tol: float = 1e-6) -> tuple[Array, Array]:
    """The leading eigenvalues and vectors of D^−½ W D^−½. Lanczos would miss some pieces' own."""
    n = graph.shape[0]
    if n <= max(DENSE_LIMIT, 8 * count):
        return leading_eigenpairs(normalise_degrees(dense(graph)), count)
    pieces, piece = connected_components(graph, directed=False)
    known = sparse.csr_array(unit_rows(indicator(piece, pieces).T * np.sqrt(graph.sum(axis=1))))
    if pieces >= count:
        return np.ones(count), dense(
            known[np.argsort(-np.bincount(piece), kind="stable")[:count]].T
        )
    normalised = _normalised(graph)
    values, vectors = _lanczos(
        lambda x: normalised @ x - known.T @ (known @ x), n, count, count - pieces, tol
    )
    return np.append(np.ones(pieces), values), np.hstack([dense(known.T), vectors])


def blended_vectors(graph: sparse.csr_array, pull: Array, count: int, tol: float) -> Array:
    """The leading eigenvectors of D^−½ W D^−½ + pull · pullᵀ."""
    normalised, n = _normalised(graph), len(pull)
    if n <= max(DENSE_LIMIT, 8 * count):
        return leading_eigenpairs(dense(normalised) + pull @ pull.T, count)[1]
    return _lanczos(lambda x: normalised @ x + pull @ (x @ pull), n, count, count, tol)[1]


def modularity(graph: sparse.csr_array, labels: Array) -> tuple[float, float]:
    """The share of the edges within clusters beyond chance's, and the most that it could be."""
    members = indicator(labels, labels.max() + 1)
    shares = dense(members.T @ graph @ members) / graph.sum()
    chance = np.square(shares.sum(axis=1)).sum()
    return float(np.trace(shares) - chance), float(1 - chance)


def _normalised(graph: sparse.csr_array) -> sparse.csr_array:
    scale = sparse.diags_array(1 / np.sqrt(graph.sum(axis=1)))
    return scale @ graph @ scale


def _lanczos(
    multiply: Callable[[Array], Array], n: int, count: int, wanted: int, tol: float
) -> tuple[Array, Array]:
    start, size = np.random.default_rng(0).standard_normal(n), min(n, max(3 * count, 40))
    operator = LinearOperator((n, n), multiply, dtype=float)
    values, vectors = eigsh(operator, wanted, which="LA", v0=start, ncv=size, tol=tol)
    return values[::-1], fix_signs(vectors[:, ::-1])
