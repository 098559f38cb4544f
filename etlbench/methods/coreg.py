"""Co-reg: co-regularised multi-view spectral clustering."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from etlbench.methods.families.kernel import KernelClusterer
from etlbench.methods.parameters import Count, Kernel, Positive, with_scalings
from etlbench.numerics.graph.kernels import kernel
from etlbench.numerics.graph.spectral import normalise_degrees
from etlbench.numerics.linalg.arrays import Array, dense, unit_rows
from etlbench.numerics.linalg.eigen import leading_eigenpairs
from etlbench.runtime.iterations import counted
from etlbench.views import Views


@dataclass(repr=False, eq=False, kw_only=True)
class CoReg(KernelClusterer):
    """Co-reg: co-regularised multi-view spectral clustering.

    Let K_v be the kernel of view v, D its diagonal matrix of degrees, and L_v = D^−½ K_v D^−½. The
    pairwise form solves

        max Σ_v tr(U_vᵀ L_v U_v) + λ Σ_{v<w} ‖U_vᵀ U_w‖²  subject to  U_vᵀ U_v = I,

    for the embedding U_v of one view at a time. The centroid form compares each U_v with a
    consensus embedding instead.

    Parameters
    ----------
    n_clusters : int, default=8
        The number of clusters.
    lam : float, default=0.01
        λ, the weight of the agreement between the views. λ must be on the scale of the eigenvalues
        of L_v.
    sigma_ratio : float, default=1.0
        The kernel's bandwidth σ, as a multiple of the view's median distance.
    sigma : float or None, default=None
        The bandwidth σ as an absolute distance. If `sigma` is set, `sigma_ratio` is ignored.
    kernel : {"gaussian", "precomputed"}, default="gaussian"
        With "precomputed", each view is an N × N kernel.
    variant : {"pairwise", "centroid"}, default="pairwise"
        The form of the objective. The pairwise form clusters the first view's U_v, and the centroid
        form clusters the consensus embedding.
    sweeps : int, default=5
        The number of passes over the views.
    preprocess : {"none", "l2", "zscore", "log", "counts"}, default="none"
        How each view is transformed first. "l2" scales each row to length 1, "zscore" standardises
        each feature, and "log" takes log(1 + x). "counts" scales the rows to equal totals, and then
        takes log(1 + x).
    random_state : int, RandomState or None, default=None
        The seed of k-means.

    Attributes
    ----------
    labels_ : ndarray of shape (n_samples,)
        The cluster of each sample. The clusters are numbered from 0.
    affinity_matrix_ : ndarray of shape (n_samples, n_samples)
        F Fᵀ, where F is the embedding.
    embedding_ : ndarray of shape (n_samples, n_clusters)
        The points that k-means clusters.

    References
    ----------
    .. [1] A. Kumar, P. Rai and H. Daumé III, "Co-regularized Multi-view Spectral Clustering", NIPS
       2011.

    Examples
    --------
    >>> from sklearn import datasets, metrics
    >>> from etlbench import make_estimator
    >>> X, y = datasets.make_blobs(90, 40, centers=3, shuffle=False, random_state=0)
    >>> model = make_estimator("coreg", n_clusters=3, random_state=0)
    >>> metrics.adjusted_rand_score(y, model.fit_predict([X[:, :20], X[:, 20:]]))
    1.0
    """

    # The authors of Co-reg try λ from 0.01 to 0.05.
    search_space = with_scalings(
        {"lambda": (0.005, 0.01, 0.02, 0.05, 0.1), "sigma_ratio": (0.5, 1, 2)}
    )
    _replaceable = ("learn_embedding",)  # the affinity is computed from the embedding

    lam: Positive = 0.01
    sigma_ratio: Positive = 1.0
    sigma: Positive | None = None
    kernel: Kernel = "gaussian"
    variant: Literal["pairwise", "centroid"] = "pairwise"
    sweeps: Count = 5

    def peak_bytes(self, n_samples: int, dims: list[int]) -> float:
        """Estimate a fit's peak memory in bytes. `dims` has each view's number of features."""
        return 8 * (len(dims) + 4) * n_samples**2

    def _learn_affinity(self, views: Views) -> Array:
        """Run Co-reg, set `embedding_`, and return the N × N inner products of its rows."""
        bandwidth = self._bandwidth(views)
        graphs = [normalise_degrees(kernel(view, bandwidth)) for view in views]
        U = [self._leading_vectors(graph) for graph in graphs]
        for _ in counted(range(self.sweeps)):
            if self.variant == "centroid":
                chosen = np.linalg.svd(np.hstack(U), full_matrices=False)[0][:, : self.n_clusters]
                U = [self._leading_vectors(graph, chosen) for graph in graphs]
            else:
                for v in [*range(1, len(U)), 0]:
                    U[v] = self._leading_vectors(graphs[v], *U[:v], *U[v + 1 :])
                chosen = U[0]
        self.n_iter_ = self.sweeps
        self.embedding_ = dense(unit_rows(chosen))
        return self.embedding_ @ self.embedding_.T

    def _embed(self, affinity: Array) -> Array:
        """Return the `embedding_` that `_learn_affinity` stored. The affinity is not used."""
        return self.embedding_

    def _leading_vectors(self, graph: Array, *others: Array) -> Array:
        """Return the `n_clusters` leading eigenvectors of the N × N matrix graph + λ Σ U Uᵀ.

        The sum is over the matrices U in `others`, which are embeddings to agree with.
        """
        if others:
            stacked = np.hstack(others)
            graph = graph + (self.lam * stacked) @ stacked.T
        return leading_eigenpairs(graph, self.n_clusters)[1]
