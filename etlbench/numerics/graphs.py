"""Sparse neighbour graphs, and their spectral embedding."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import LinearOperator, eigsh

from etlbench.numerics.arrays import Array, dense, unit_rows
from etlbench.numerics.spectral import DENSE_LIMIT, embed, fix_signs, normalise_degrees
from etlbench.numerics.threads import blocks, thread_map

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


def embed_graph(graph: sparse.csr_array, count: int, points: Array) -> Array:
    """The spectral embedding of a graph that may be in pieces.

    Each piece's eigenvector is known, and Lanczos would miss some of them. With more pieces than
    clusters the graph cannot say which belong together, so their centres among `points` do.
    """
    n = len(points)
    pieces, piece = connected_components(graph, directed=False)
    members = sparse.csr_array((np.ones(n), (np.arange(n), piece)))
    if pieces >= count:
        from sklearn.cluster import KMeans  # slow to import

        sizes = members.sum(axis=0)
        model = KMeans(count, n_init=10, random_state=0)
        groups = model.fit_predict(members.T @ points / sizes[:, None], sample_weight=sizes)
        return np.eye(count)[groups[piece]]
    if n <= max(DENSE_LIMIT, 8 * count):
        return embed(normalise_degrees(dense(graph)), count)

    roots = np.sqrt(graph.sum(axis=1))
    known = sparse.csr_array(unit_rows(members.T * roots))
    scale = sparse.diags_array(1 / roots)
    normalised = scale @ graph @ scale
    deflated = LinearOperator((n, n), lambda x: normalised @ x - known.T @ (known @ x), dtype=float)
    start = np.random.default_rng(0).standard_normal(n)
    size = min(n, max(3 * count, 40))
    vectors = eigsh(deflated, count - pieces, which="LA", v0=start, ncv=size, tol=1e-6)[1]
    return dense(unit_rows(np.hstack([dense(known.T), fix_signs(vectors[:, ::-1])])))
