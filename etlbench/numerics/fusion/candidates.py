"""Unlike embeddings of the same views, and their combination by a score that needs no labels."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from etlbench.numerics.fusion.coordinates import principal, spreads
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
#: Of the eigenvectors. k-means sees no finer digits.
TOLERANCE = 1e-4
#: The global directions' pull on the graph: enough to outweigh a few strays' cheap cut.
BLEND = 0.03
#: A candidate that scores this much less counts e times less. k-means's luck moves a score as much.
TEMPERATURE = 0.03
#: The graph is clearly cut if one more cluster would leak this many times more. A line gives 4.
CLEAR_GAP = 5
#: A cluster below this part of an even share is tiny.
TINY = 0.1
#: It is far from the rest at this many times the usual squared distance from the centre.
FAR = 4


class Candidate(NamedTuple):
    name: str
    score: float
    share: float


def combine(fusion: Fusion, count: int, starts: int = 3) -> tuple[Array, list[Candidate]]:
    """The (samples, count) points for k-means, and what they were made of, best first."""
    graph, axes = fusion.graph, principal(fusion.side_by_side(), max(2 * count, 12))
    local = embed_graph(graph, count, axes, TOLERANCE)
    labels = kmeans(local, count, 0, starts, greedy=True)
    if count == 1 or _is_clearly_cut(fusion, labels, count):
        return local, [Candidate(GRAPH, _score([graph], labels), 1.0)]

    leading = (axes / spreads(axes))[:, :count].astype(float)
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
    mixed = _mixed([local, *others.values()], shares, count)
    return mixed, sorted(candidates, key=lambda candidate: -candidate.score)


def has_tiny_cluster(labels: Array, count: int) -> bool:
    return bool(np.bincount(labels, minlength=count).min() < TINY * len(labels) / count)


def _score(graphs: list[sparse.csr_array], labels: Array) -> float:
    """Modularity favours even clusters, and its share of the most possible favours a few strays.

    This is the geometric mean of the two.
    """
    found = [modularity(graph, labels) for graph in graphs]
    return float(np.mean([value / np.sqrt(max(most, 1e-9)) for value, most in found]))


def _is_clearly_cut(fusion: Fusion, labels: Array, count: int) -> bool:
    """Then the others could only blur it. A tiny cluster must also lie far from the rest."""
    if len(labels) <= count:
        return True
    last, following = 1 - graph_spectrum(fusion.graph, count + 1, TOLERANCE)[0][-2:]
    if following <= CLEAR_GAP * last + TOLERANCE:
        return False
    if not has_tiny_cluster(labels, count):
        return True
    # Copies of one document are close to each other, but no further from the rest than any other.
    is_small = (np.bincount(labels) < TINY * len(labels) / count)[labels]
    lengths = np.array([squared_row_lengths(own - own.mean(axis=0)) for own in fusion.coordinates])
    remoteness = fusion.weights @ (lengths / np.maximum(lengths.mean(axis=1, keepdims=True), 1e-30))
    return bool(is_small.any() and np.median(remoteness[is_small]) > FAR * np.median(remoteness))


def _mixed(embeddings: list[Array], shares: Array, count: int) -> Array:
    """The principal coordinates of the weighted mean of their inner products."""
    centred = [(points - points.mean(axis=0)).astype(np.float32) for points in embeddings]
    sizes = [np.linalg.norm(points) or 1 for points in centred]
    parts = zip(centred, sizes, np.sqrt(shares * len(centred[0])), strict=True)
    mixed = principal(np.hstack([points * float(w / size) for points, size, w in parts]), count)
    return np.pad(mixed.astype(float), [(0, 0), (0, count - mixed.shape[1])])
