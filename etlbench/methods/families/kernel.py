"""What the methods that start from one kernel per view share."""

import warnings
from collections.abc import Mapping
from typing import Any, ClassVar, Literal

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from etlbench.errors import InputError
from etlbench.methods.base import MultiViewClusterer
from etlbench.methods.plugins.results import checked_matrix
from etlbench.numerics.graph.kernels import Bandwidth
from etlbench.numerics.graph.spectral import anchor_embedding, markov_embedding
from etlbench.numerics.linalg.arrays import Array, Factored, Matrix, is_symmetric
from etlbench.numerics.linalg.settling import followed_vectors
from etlbench.views import Views

#: Beyond this `sigma_ratio` a kernel's entries share their first digits.
WIDE_RATIO = 4


def check_kernels(views: list[Matrix], n_clusters: int | None) -> None:
    for number, view in enumerate(views, 1):
        if not is_symmetric(view):
            raise InputError(
                f"view {number} is not a symmetric N × N matrix, so it is no kernel. "
                "For features, use kernel='gaussian'."
            )
    is_full = any(isinstance(view, np.ndarray) and view[0].min() > 0 for view in views)
    if n_clusters and not is_full:
        linked = sum(sparse.csr_array(view > 0) for view in views)
        warn_of_components(
            linked, n_clusters, "The kernels do not say which of them belong together."
        )


def warn_of_components(graph: Matrix, n_clusters: int, consequence: str) -> None:
    count = connected_components(graph, directed=False, return_labels=False)
    if count > n_clusters:
        message = f"The graph has {count} connected components, for {n_clusters} clusters."
        warnings.warn(f"{message} {consequence} Try {count} clusters.", stacklevel=2)


class KernelClusterer(MultiViewClusterer):
    """σ is `sigma` if set, else `sigma_ratio` × a typical distance of the view.

    With `kernel="precomputed"` the views are N × N kernels, used as they are.
    """

    order_dependent = False
    is_random = False
    overridden_by: ClassVar[Mapping[str, str]] = {"sigma_ratio": "sigma"}

    sigma_ratio: float
    sigma: float | None
    kernel: str

    def _bandwidth(self, views: Views, rule: Literal["mean", "median"] = "median") -> Bandwidth:
        if self.kernel != "precomputed":
            return Bandwidth(rule, self.sigma_ratio, self.sigma)
        check_kernels(views, self.n_clusters)
        return Bandwidth("precomputed")


class MarkovClusterer(KernelClusterer):
    """Learns one transition matrix from those of the views, and clusters its Markov chain."""

    lambda_grid = (0.0001, 0.0002, 0.0005, 0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1)
    #: Which eigenvalues lead: the largest in "magnitude", as in RMSC's code, or the "algebraic".
    eigenvalues: str = "magnitude"

    def __getattr__(self, name: str) -> Array:
        # Not a property: scikit-learn's `dir` evaluates those, and this one is N × N.
        if name != "affinity_matrix_" or "_factors" not in vars(self):
            raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")
        self.affinity_matrix_ = self.__dict__.pop("_factors").toarray()
        return self.affinity_matrix_

    def _keep_affinity(self, affinity: Any) -> None:
        """Keep the learned matrix. Factors become `affinity_matrix_` when that is first read."""
        for name in ("affinity_matrix_", "_factors"):  # of an earlier fit
            self.__dict__.pop(name, None)
        setattr(
            self, "_factors" if isinstance(affinity, Factored) else "affinity_matrix_", affinity
        )

    def _learned_matrix(self) -> Array | Factored | None:
        """Return the learned matrix as it is kept; or None if a subclass has learned none."""
        return vars(self).get("affinity_matrix_", vars(self).get("_factors"))

    def _affinity_columns(self, n_samples: int) -> int:
        return n_samples

    def _checked_affinity(self, learned: Any, n_samples: int) -> Array:
        """A matrix of zeros passes, as `_embed` reports it as a collapse."""
        return checked_matrix(learned, n_samples, self._affinity_columns(n_samples))

    def _embed_overridden(self, affinity: Any) -> Array:
        return self._embed(affinity)

    def _embed(self, affinity: Any) -> Array:
        if affinity.shape[1] < affinity.shape[0]:
            embedding, in_use = anchor_embedding(affinity, self.n_clusters)
        else:
            magnitude = self.eigenvalues == "magnitude"
            embedding, in_use = markov_embedding(affinity, self.n_clusters, magnitude)
        if in_use < min(2, self.n_clusters):
            self._report_collapse(
                f"the learned matrix {'has rank one' if in_use else 'is zero'}. Raise lambda."
            )
            embedding[:] = 0  # or k-means would split the samples by their rounding errors
        return embedding


class SettlingClusterer(MarkovClusterer):
    """Stops at `tol`; with `stop="settled"`, already once the leading vectors no longer move."""

    stop: str

    @property
    def _settle(self) -> int | None:
        return self.n_clusters if self.stop == "settled" else None

    @property
    def _dtype(self) -> str:
        """float32 serves until the vectors settle, unless the kernel may be nearly flat."""
        is_usual = self.kernel == "gaussian" and not self.sigma and self.sigma_ratio <= WIDE_RATIO
        return "float32" if self._settle and is_usual else "float64"

    def _bytes_for(self, matrices: int, n_samples: int) -> float:
        """For this many N × N matrices, and the thresholding's own arrays."""
        vectors = followed_vectors(self._settle, n_samples) if self._settle else 0
        own = 160 * vectors if self._settle else 8 * 8 * n_samples
        return n_samples * (np.dtype(self._dtype).itemsize * matrices * n_samples + own)
