"""The base classes of the methods that start from one kernel for each view."""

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

#: Above this `sigma_ratio`, all entries of a kernel have the same leading digits.
WIDE_RATIO = 4


def check_kernels(views: list[Matrix], n_clusters: int | None) -> None:
    """Raise an InputError unless every view is a symmetric N × N matrix.

    Also warn if the kernels together have more connected components than `n_clusters`. With
    `n_clusters=None`, the components are not checked.
    """
    for number, view in enumerate(views, 1):
        if not is_symmetric(view):
            raise InputError(
                f"view {number} is not a symmetric N × N matrix, so it is not a kernel. "
                "For features, use kernel='gaussian'."
            )
    is_full = any(isinstance(view, np.ndarray) and view[0].min() > 0 for view in views)
    if n_clusters and not is_full:
        linked = sum(sparse.csr_array(view > 0) for view in views)
        warn_of_components(
            linked, n_clusters, "The kernels do not say which of them belong together."
        )


def warn_of_components(graph: Matrix, n_clusters: int, consequence: str) -> None:
    """Warn if the graph has more connected components than there are clusters.

    `consequence` is a sentence for the warning, which says what this means for the result.
    """
    count = connected_components(graph, directed=False, return_labels=False)
    if count > n_clusters:
        message = f"The graph has {count} connected components, for {n_clusters} clusters."
        warnings.warn(f"{message} {consequence} Try {count} clusters.", stacklevel=2)


class KernelClusterer(MultiViewClusterer):
    """The base class of methods that compute a Gaussian kernel of each view.

    The bandwidth σ is `sigma` if that is set, and otherwise `sigma_ratio` times the view's mean or
    median distance. With `kernel="precomputed"`, the views are N × N kernels already.
    """

    order_dependent = False
    is_random = False
    overridden_by: ClassVar[Mapping[str, str]] = {"sigma_ratio": "sigma"}

    sigma_ratio: float
    sigma: float | None
    kernel: str

    def _bandwidth(self, views: Views, rule: Literal["mean", "median"] = "median") -> Bandwidth:
        """Return the rule that sets the bandwidth σ of each view's Gaussian kernel.

        `rule` says whether σ follows the mean or the median distance. If the views are precomputed
        kernels, they are validated instead.
        """
        if self.kernel != "precomputed":
            return Bandwidth(rule, self.sigma_ratio, self.sigma)
        check_kernels(views, self.n_clusters)
        return Bandwidth("precomputed")


class MarkovClusterer(KernelClusterer):
    """The base class of methods that combine the views' transition matrices into one matrix.

    The combined matrix is then clustered as a Markov chain.
    """

    lambda_grid = (0.0001, 0.0002, 0.0005, 0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1)
    #: Which eigenvalues count as the largest: by absolute value ("magnitude"), as in RMSC's code,
    #: or by signed value ("algebraic").
    eigenvalues: str = "magnitude"

    def __getattr__(self, name: str) -> Array:
        """Compute `affinity_matrix_` from its two stored factors, when it is first read."""
        # This is not a property, because scikit-learn's `dir` evaluates all properties, and would
        # then build an N × N array.
        if name != "affinity_matrix_" or "_factors" not in vars(self):
            raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")
        self.affinity_matrix_ = self.__dict__.pop("_factors").toarray()
        return self.affinity_matrix_

    def _keep_affinity(self, affinity: Any) -> None:
        """Store the learned matrix, which may be given whole or as two low-rank factors.

        The product of the factors is computed only when `affinity_matrix_` is read.
        """
        for name in ("affinity_matrix_", "_factors"):  # left by an earlier fit
            self.__dict__.pop(name, None)
        if isinstance(affinity, Factored):
            self._factors = affinity
        else:
            self.affinity_matrix_ = affinity

    def _learned_matrix(self) -> Array | Factored | None:
        """Return the learned transition matrix, whole or as two low-rank factors.

        The result is None if no matrix was learned, as when a subclass learns an embedding
        directly.
        """
        return vars(self).get("affinity_matrix_", vars(self).get("_factors"))

    def _affinity_columns(self, n_samples: int) -> int:
        """Return the number of columns that the learned matrix must have."""
        return n_samples

    def _checked_affinity(self, learned: Any, n_samples: int) -> Array:
        """Validate the matrix that a subclass returned, and return it as a dense array.

        A matrix of zeros is accepted here. `_embed` later warns that it holds no clusters.
        """
        return checked_matrix(learned, n_samples, self._affinity_columns(n_samples))

    def _embed_overridden(self, affinity: Any) -> Array:
        """Return the embedding of the transition matrix that a subclass learned."""
        return self._embed(affinity)

    def _embed(self, affinity: Any) -> Array:
        """Return the (n_samples, n_clusters) spectral embedding of a learned transition matrix.

        If the matrix is zero or has rank one, warn that it holds no clusters, and return zeros.
        """
        if affinity.shape[1] < affinity.shape[0]:
            embedding, in_use = anchor_embedding(affinity, self.n_clusters)
        else:
            magnitude = self.eigenvalues == "magnitude"
            embedding, in_use = markov_embedding(affinity, self.n_clusters, magnitude)
        if in_use < min(2, self.n_clusters):
            self._report_collapse(
                f"the learned matrix {'has rank one' if in_use else 'is zero'}. Raise lambda."
            )
            embedding[:] = 0  # otherwise k-means would split the samples by rounding errors
        return embedding


class SettlingClusterer(MarkovClusterer):
    """The base class of the Markov chain methods that accept `stop="settled"`.

    The solver stops at `tol`. With `stop="settled"`, the solver stops earlier, once the leading
    singular vectors no longer change.
    """

    stop: str

    @property
    def _settle(self) -> int | None:
        """How many leading singular vectors must stop changing for the solver to stop early.

        This is `n_clusters` with `stop="settled"`. None means that the solver runs to its
        tolerance.
        """
        return self.n_clusters if self.stop == "settled" else None

    @property
    def _dtype(self) -> str:
        """The solver's precision: float32 with `stop="settled"`, and otherwise float64.

        float64 is also used if the kernel's entries may be nearly equal.
        """
        is_usual = self.kernel == "gaussian" and not self.sigma and self.sigma_ratio <= WIDE_RATIO
        return "float32" if self._settle and is_usual else "float64"

    def _bytes_for(self, matrices: int, n_samples: int) -> float:
        """Estimate a solver's memory in bytes, if it keeps `matrices` arrays of size N × N.

        The estimate includes the work space for thresholding singular values.
        """
        vectors = followed_vectors(self._settle, n_samples) if self._settle else 0
        thresholding = 160 * vectors if self._settle else 8 * 8 * n_samples
        return n_samples * (np.dtype(self._dtype).itemsize * matrices * n_samples + thresholding)
