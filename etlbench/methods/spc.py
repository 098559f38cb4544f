"""SPC: spectral clustering of one view's Gaussian kernel K."""

from dataclasses import dataclass

from etlbench.methods.base import pick_view
from etlbench.methods.families.kernel import KernelClusterer
from etlbench.methods.parameters import Count, Kernel, Positive, with_scalings
from etlbench.numerics.graph.kernels import kernel
from etlbench.numerics.graph.spectral import embed, normalise_degrees
from etlbench.numerics.linalg.arrays import Array
from etlbench.views import Views


@dataclass(repr=False, eq=False, kw_only=True)
class SPC(KernelClusterer):
    """SPC: spectral clustering of one view's Gaussian kernel K.

    With D as the diagonal matrix of K's degrees, the method solves max tr(Uᵀ D^−½ K D^−½ U) subject
    to UᵀU = I. It scales the rows of U to length 1, and clusters them.

    Parameters
    ----------
    n_clusters : int, default=8
        The number of clusters.
    view : int or None, default=None
        The number of the view to cluster, counted from 1. None means the first view.
    sigma_ratio : float, default=1.0
        The kernel's bandwidth σ, as a multiple of the view's median distance.
    sigma : float or None, default=None
        The bandwidth σ as an absolute distance. If `sigma` is set, `sigma_ratio` is ignored.
    kernel : {"gaussian", "precomputed"}, default="gaussian"
        With "precomputed", each view is an N × N kernel.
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
        K, the view's kernel.
    embedding_ : ndarray of shape (n_samples, n_clusters)
        The points that k-means clusters.

    References
    ----------
    .. [1] A. Ng, M. Jordan and Y. Weiss, "On Spectral Clustering: Analysis and an Algorithm", NIPS
       2002.

    Examples
    --------
    >>> from sklearn import datasets, metrics
    >>> from etlbench import make_estimator
    >>> X, y = datasets.make_blobs(90, 40, centers=3, shuffle=False, random_state=0)
    >>> model = make_estimator("spc", n_clusters=3, random_state=0)
    >>> metrics.adjusted_rand_score(y, model.fit_predict([X[:, :20], X[:, 20:]]))
    1.0
    """

    single_view = True
    search_space = with_scalings({"sigma_ratio": (0.25, 0.5, 1, 2, 4)})

    view: Count | None = None
    sigma_ratio: Positive = 1.0
    sigma: Positive | None = None
    kernel: Kernel = "gaussian"

    def peak_bytes(self, n_samples: int, dims: list[int]) -> float:
        """Estimate a fit's peak memory in bytes, which depends only on the number of samples."""
        return 8 * 4 * n_samples**2

    def _learn_affinity(self, views: Views) -> Array:
        """Return the N × N kernel (the similarities of the samples) of the chosen view."""
        return kernel(pick_view(views, self.view), self._bandwidth(views))

    def _embed(self, affinity: Array) -> Array:
        """Return the spectral embedding of the affinity, of shape (n_samples, n_clusters)."""
        return embed(normalise_degrees(affinity), self.n_clusters)
