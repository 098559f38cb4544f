"""The candidate embeddings of the method `auto`, and their weighted consensus.

The weights come from a score that needs no labels.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from etlbench.numerics.fusion.coordinates import column_norms, principal_coordinates
from etlbench.numerics.fusion.fused_views import NEIGHBOURS, Fusion
from etlbench.numerics.fusion.joint_graph import graph_of
from etlbench.numerics.graph.kmeans import kmeans
from etlbench.numerics.graph.sparse_graphs import (
    blended_vectors,
    embed_graph,
    graph_spectrum,
    modularity,
)
from etlbench.numerics.linalg.arrays import Array, dense, squared_row_lengths, unit_rows

GRAPH = "the neighbour graph"
#: The eigensolver's tolerance. A smaller tolerance would not change the result of k-means.
TOLERANCE = 1e-4
#: The weight of the leading principal directions when they are added to the graph. This weight is
#: enough to outweigh the cheap cut that splits off a few outliers.
BLEND = 0.03
#: The temperature of the softmax that turns scores into weights. Another seed of k-means changes a
#: score by about this much.
TEMPERATURE = 0.03
#: k clusters are clear if the Laplacian's eigenvalue k + 1 is this many times its eigenvalue k.
#: Points spread evenly along a line have no clusters, and yet reach a ratio of 4.
CLEAR_EIGENGAP = 5
#: A cluster is tiny if its size is below this fraction of the mean size of a cluster.
TINY = 0.1
#: A tiny cluster is far away if its squared distance to the centre of the data is this many times
#: the median over all samples.
FAR = 4


class Candidate(NamedTuple):
    """The name of a candidate embedding, its modularity score, and its weight in the consensus."""

    name: str
    score: float
    share: float


def combine(fusion: Fusion, count: int, starts: int = 3) -> tuple[Array, list[Candidate]]:
    """Compute several candidate embeddings of the fused views, and combine them into one.

    Return the (N, count) embedding for `count` clusters, and each candidate's name, score and
    weight, best first. A candidate is scored on the clusters that k-means finds in `starts` starts.
    If the neighbour graph already has clear clusters, its embedding is the only candidate.
    """
    graph, axes = fusion.graph, principal_coordinates(fusion.concatenated(), max(2 * count, 12))
    local = embed_graph(graph, count, axes, TOLERANCE)
    labels = kmeans(local, count, 0, starts, greedy=True)
    if count == 1 or _has_clear_eigengap(fusion, labels, count):
        return local, [Candidate(GRAPH, _score([graph], labels), 1.0)]

    leading = (axes / column_norms(axes))[:, :count].astype(float)
    subspaces = graph_of([fusion.whitened(max(2 * count, 20))], NEIGHBOURS, count)
    blend = blended_vectors(graph, np.sqrt(BLEND) * leading, count, TOLERANCE)
    others = {
        "the graph blended with the leading directions": dense(unit_rows(blend)),
        "the leading directions, weighted alike": dense(unit_rows(leading)),
        "the principal components": dense(unit_rows(axes[:, : 2 * count])),
        "the graph of shared subspaces": embed_graph(subspaces, count, axes, TOLERANCE),
    }
    partitions = [labels, *(kmeans(points, count, 0, starts, True) for points in others.values())]
    scores = np.array([_score([graph, subspaces], partition) for partition in partitions])
    shares = np.exp((scores - scores.max()) / TEMPERATURE)
    shares /= shares.sum()
    candidates = map(Candidate, [GRAPH, *others], scores.tolist(), shares.tolist())
    consensus = _consensus([local, *others.values()], shares, count)
    return consensus, sorted(candidates, key=lambda candidate: -candidate.score)


def has_tiny_cluster(labels: Array, count: int) -> bool:
    """Return whether any of the `count` clusters has less than a tenth of the mean size.

    `labels` has the cluster of each sample.
    """
    return bool(np.bincount(labels, minlength=count).min() < TINY * len(labels) / count)


def _score(graphs: list[sparse.csr_array], labels: Array) -> float:
    """Return a modularity score of the clusters `labels`, averaged over the graphs.

    The score is the geometric mean of two numbers: the modularity, and the modularity divided by
    its upper bound. The first favours clusters of equal size, and the second favours splitting off
    outliers.
    """
    modularities = [modularity(graph, labels) for graph in graphs]
    return float(np.mean([value / np.sqrt(max(most, 1e-9)) for value, most in modularities]))


def _has_clear_eigengap(fusion: Fusion, labels: Array, count: int) -> bool:
    """Return whether the graph's eigenvalues show `count` clear clusters.

    `labels` has the cluster that was found for each sample. A tiny cluster is accepted only if it
    lies far from the other samples.
    """
    if len(labels) <= count:
        return True
    last, following = 1 - graph_spectrum(fusion.graph, count + 1, TOLERANCE)[0][-2:]
    if following <= CLEAR_EIGENGAP * last + TOLERANCE:
        return False
    if not has_tiny_cluster(labels, count):
        return True
    # Copies of one document are close to each other, but they are no further from the other samples
    # than any document is.
    is_small = (np.bincount(labels) < TINY * len(labels) / count)[labels]
    lengths = np.array(
        [squared_row_lengths(view - view.mean(axis=0)) for view in fusion.coordinates]
    )
    distances = fusion.weights @ (lengths / np.maximum(lengths.mean(axis=1, keepdims=True), 1e-30))
    return bool(is_small.any() and np.median(distances[is_small]) > FAR * np.median(distances))


def _consensus(embeddings: list[Array], shares: Array, count: int) -> Array:
    """Return (N, count) principal coordinates that combine several embeddings.

    They come from the mean of the embeddings' inner products, weighted by `shares`.
    """
    centred = [(points - points.mean(axis=0)).astype(np.float32) for points in embeddings]
    sizes = [np.linalg.norm(points) or 1 for points in centred]
    parts = zip(centred, sizes, np.sqrt(shares * len(centred[0])), strict=True)
    consensus = principal_coordinates(
        np.hstack([points * float(w / size) for points, size, w in parts]), count
    )
    return np.pad(consensus.astype(float), [(0, 0), (0, count - consensus.shape[1])])
