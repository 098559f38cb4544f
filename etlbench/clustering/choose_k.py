"""How many clusters there are, from the spectrum of the neighbour graph.

The k-th least eigenvalue of its normalised Laplacian is small if the graph has a small k-way cut.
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
#: The number of neighbours depends on that of the clusters. Until that is known, this stands in.
PROVISIONAL = 10
#: Margins that differ by less are taken for equal.
SMALL_MARGIN = 0.1


class ClusterCount(NamedTuple):
    k: int
    #: The null reference's eigenvalue k less the data's, plus the eigengap from k to k + 1.
    margin: float
    #: Eigenvalue k + 1 over eigenvalue k.
    eigengap_ratio: float


class Proposal(NamedTuple):
    #: The chosen one, and the runners-up.
    counts: list[ClusterCount]
    evidence: Literal["clear", "weak", "none"]


def laplacian_eigenvalues(fusion: Fusion) -> tuple[Array, Array]:
    """The least ones of the data's graph, and those of its null reference."""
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
    """The largest k with a clear eigengap, unless another k has a much greater margin."""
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
    )  # with no evidence, the least k
