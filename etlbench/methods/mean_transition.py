"""The mean of the views' transition matrices, clustered as a Markov chain."""

from dataclasses import dataclass

from etlbench.methods.families.kernel import MarkovClusterer
from etlbench.methods.parameters import Kernel, Positive, with_scalings
from etlbench.numerics.graph.kernels import transition_matrices
from etlbench.numerics.linalg.arrays import Array
from etlbench.views import Views


@dataclass(repr=False, eq=False, kw_only=True)
class MeanTransition(MarkovClusterer):
    """The mean of the views' transition matrices, clustered as a Markov chain.

    This method is the control in the audit of the samples' order. It has the same input and the
    same spectral step as ETLMSC, but learns nothing in between.

    Parameters
    ----------
    n_clusters : int, default=8
        The number of clusters.
    sigma_ratio : float, default=1.0
        The kernel's bandwidth σ, as a multiple of the view's mean distance.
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
        The mean transition matrix.
    embedding_ : ndarray of shape (n_samples, n_clusters)
        The points that k-means clusters.

    References
    ----------
    .. [1] J. Wu, Z. Lin and H. Zha, "Essential Tensor Learning for Multi-view Spectral Clustering",
       IEEE Transactions on Image Processing, 2019.

    Examples
    --------
    >>> from sklearn import datasets, metrics
    >>> from etlbench import make_estimator
    >>> X, y = datasets.make_blobs(90, 40, centers=3, shuffle=False, random_state=0)
    >>> model = make_estimator("mean-p", n_clusters=3, random_state=0)
    >>> metrics.adjusted_rand_score(y, model.fit_predict([X[:, :20], X[:, 20:]]))
    1.0
    """

    search_space = with_scalings({"sigma_ratio": (0.5, 1, 2)})

    sigma_ratio: Positive = 1.0
    sigma: Positive | None = None
    kernel: Kernel = "gaussian"

    def peak_bytes(self, n_samples: int, dims: list[int]) -> float:
        """Estimate a fit's peak memory in bytes. `dims` has each view's number of features."""
        return 8 * (len(dims) + 2) * n_samples**2

    def _learn_affinity(self, views: Views) -> Array:
        """Return the mean of the views' N × N transition matrices."""
        return transition_matrices(views, self._bandwidth(views, "mean")).mean(axis=0)
