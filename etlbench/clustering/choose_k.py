"""Choosing the number of clusters from the eigenvalues of the neighbour graph.

The k-th smallest eigenvalue of the graph's normalised Laplacian is small if the graph can be cut
into k parts by removing few edges. The eigenvalues are compared with those of a null reference:
random data with the same variances and no clusters.
"""

from typing import Literal, NamedTuple

import numpy as np

from etlbench.numerics.fusion.candidates import CLEAR_EIGENGAP, TOLERANCE
from etlbench.numerics.fusion.coordinates import principal_coordinates
from etlbench.numerics.fusion.fused_views import COORDINATES, NEIGHBOURS, Fusion, null_reference
from etlbench.numerics.fusion.joint_graph import graph_of
from etlbench.numerics.graph.sparse_graphs import graph_spectrum
from etlbench.numerics.linalg.arrays import Array

MOST_CLUSTERS = 120
#: The number of clusters that is assumed while the real number is unknown. The graph needs one,
#: because its number of neighbours depends on the number of clusters.
PROVISIONAL = 10
#: Two margins that differ by less than this count as equal.
SMALL_MARGIN = 0.1


class ClusterCount(NamedTuple):
    """A possible number of clusters, k, with two measures of the evidence for it."""

    k: int
    #: The null reference's eigenvalue k minus the data's eigenvalue k, plus the data's gap between
    #: the eigenvalues k and k + 1. A larger margin is stronger evidence.
    margin: float
    #: The data's eigenvalue k + 1 divided by its eigenvalue k.
    eigengap_ratio: float


class Proposal(NamedTuple):
    """The proposed number of clusters, the next best numbers, and the strength of the evidence."""

    #: The chosen number of clusters first, then up to three runners-up.
    counts: list[ClusterCount]
    evidence: Literal["clear", "weak", "none"]


def laplacian_eigenvalues(fusion: Fusion) -> tuple[Array, Array]:
    """Return the smallest Laplacian eigenvalues of the data's graph, and of a graph of random data.

    The random data has the same variances and no clusters. Both arrays are in ascending order.
    `fusion` holds the data's graph, which links neighbouring samples across all views.
    """
    n = fusion.graph.shape[0]
    null = graph_of(
        [null_reference(principal_coordinates(fusion.concatenated(), COORDINATES))],
        NEIGHBOURS,
        PROVISIONAL,
    )
    count = min(max(n // 4, 2), MOST_CLUSTERS) + 1
    of_data, of_null = (1 - graph_spectrum(g, count, TOLERANCE)[0] for g in (fusion.graph, null))
    return np.maximum(of_data, 0), of_null


def propose(fusion: Fusion) -> Proposal:
    """Propose a number of clusters k from the eigenvalues of the views' joint neighbour graph.

    The eigenvalues are those of the graph's Laplacian, in ascending order. The choice is the
    largest k with a clear gap between eigenvalues k and k + 1. Another k wins if its evidence,
    compared with random data, is much stronger. Without any evidence, the choice is 2.
    """
    of_data, of_null = laplacian_eigenvalues(fusion)
    counts = [
        ClusterCount(
            k,
            float(of_null[k - 1] + of_data[k] - 2 * of_data[k - 1]),
            float(of_data[k] / (of_data[k - 1] + TOLERANCE)),
        )
        for k in range(2, len(of_data))
    ]
    by_margin = sorted(counts, key=lambda count: -count.margin)
    clear = [count for count in counts[::-1] if count.eigengap_ratio >= CLEAR_EIGENGAP]
    is_clear = bool(clear) and clear[0].margin > by_margin[0].margin - SMALL_MARGIN
    if is_clear or by_margin[0].margin > SMALL_MARGIN:
        first = (clear if is_clear else [by_margin[0], *clear])[:2]
        return Proposal(list(dict.fromkeys(first + by_margin))[:4], "clear" if is_clear else "weak")
    return Proposal(
        list(dict.fromkeys(counts[:1] + by_margin))[:4], "none"
    )  # with no evidence, propose the smallest k
