"""What the methods that write each sample as a combination of the others share."""

from typing import Any

from etlbench.methods.base import MultiViewClusterer
from etlbench.numerics.graph.spectral import embed, normalise_degrees
from etlbench.numerics.linalg.arrays import Array


class SubspaceClusterer(MultiViewClusterer):
    """Clusters Σ_v (|Z_v| + |Z_v|ᵀ) as Ng, Jordan and Weiss do."""

    kmeans_starts = 20

    def _embed(self, affinity: Any) -> Array:
        if not affinity.any():
            self._report_collapse("the learned matrix is zero. Raise lambda.")
        return embed(normalise_degrees(affinity), self.n_clusters)
