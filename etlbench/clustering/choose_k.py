"""How many clusters there are, from the spectrum of the neighbour graph.

The k-th eigenvalue of its Laplacian says how much the best k clusters leak into each other.
"""

from typing import Literal, NamedTuple

import numpy as np

from etlbench.numerics.fusion.candidates import CLEAR_GAP, TOLERANCE
from etlbench.numerics.fusion.coordinates import principal
from etlbench.numerics.fusion.fused_views import COORDINATES, NEIGHBOURS, Fusion, like_noise
from etlbench.numerics.fusion.joint_graph import graph_of
from etlbench.numerics.graph.sparse_graphs import graph_spectrum
from etlbench.numerics.linalg.arrays import Array

MOST_CLUSTERS = 120
#: The graph is built as for this many.
PROVISIONAL = 10
#: Leads that differ by less are taken for equal.
SMALL_LEAD = 0.1


class Count(NamedTuple):
    k: int
    #: How much less k clusters leak than those of like noise, plus how much less than k + 1.
    lead: float
    #: How many times more k + 1 clusters leak than k.
    gap: float


class Proposal(NamedTuple):
    #: The chosen one, and the runners-up.
    counts: list[Count]
    evidence: Literal["clear", "weak", "none"]


def leaks(fusion: Fusion) -> tuple[Array, Array]:
    """From one cluster on: the data's, and those of noise with its spreads."""
    n = fusion.graph.shape[0]
    noise = graph_of(
        [like_noise(principal(fusion.side_by_side(), COORDINATES))], NEIGHBOURS, PROVISIONAL
    )
    count = min(max(n // 4, 2), MOST_CLUSTERS) + 1
    own, of_noise = (1 - graph_spectrum(g, count, TOLERANCE)[0] for g in (fusion.graph, noise))
    return np.maximum(own, 0), of_noise


def propose(fusion: Fusion) -> Proposal:
    """The finest clear cut, unless another count has a much greater lead."""
    own, of_noise = leaks(fusion)
    counts = [
        Count(
            k,
            float(of_noise[k - 1] + own[k] - 2 * own[k - 1]),
            float(own[k] / (own[k - 1] + TOLERANCE)),
        )
        for k in range(2, len(own))
    ]
    by_lead = sorted(counts, key=lambda count: -count.lead)
    clear = [count for count in counts[::-1] if count.gap >= CLEAR_GAP]
    is_clear = bool(clear) and clear[0].lead > by_lead[0].lead - SMALL_LEAD
    if is_clear or by_lead[0].lead > SMALL_LEAD:
        first = (clear if is_clear else [by_lead[0], *clear])[:2]
        return Proposal(list(dict.fromkeys(first + by_lead))[:4], "clear" if is_clear else "weak")
    return Proposal(list(dict.fromkeys(counts[:1] + by_lead))[:4], "none")  # the fewest claim least
