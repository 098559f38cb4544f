"""What the methods that start from one kernel per view share."""

from typing import Any, Literal

from etlbench.errors import InputError
from etlbench.methods.base import MultiViewClusterer
from etlbench.numerics.arrays import Array, is_symmetric
from etlbench.numerics.kernels import Width
from etlbench.numerics.spectral import markov_embedding
from etlbench.views import Views


def check_kernels(views: Views) -> None:
    for number, view in enumerate(views, 1):
        if not is_symmetric(view):
            raise InputError(
                f"view {number} is not a symmetric N × N matrix, so it is no kernel. "
                "For features, use kernel='gaussian'."
            )


class KernelClusterer(MultiViewClusterer):
    """σ is `sigma` if set, else `sigma_ratio` × a typical distance of the view.

    With `kernel="precomputed"` the views are N × N kernels, used as they are.
    """

    sigma_ratio: float
    sigma: float | None
    kernel: str

    def _width(self, views: Views, rule: Literal["mean", "median"] = "median") -> Width:
        if self.kernel != "precomputed":
            return Width(rule, self.sigma_ratio, self.sigma)
        check_kernels(views)
        return Width("precomputed")


class MarkovClusterer(KernelClusterer):
    """Learns one transition matrix from those of the views, and clusters its Markov chain."""

    #: Which eigenvalues lead: the largest in "magnitude", as in RMSC's code, or the "algebraic".
    eigenvalues: str = "magnitude"

    def _embed(self, affinity: Any) -> Array:
        magnitude = self.eigenvalues == "magnitude"
        embedding, in_use = markov_embedding(affinity, self.n_clusters, magnitude)
        if in_use < min(2, self.n_clusters):
            self._report_collapse(
                f"the learned matrix {'has rank one' if in_use else 'is zero'}. Raise lambda."
            )
            embedding[:] = 0  # or k-means would split the samples by their rounding errors
        return embedding
