"""Spectral clustering of one k-nearest-neighbour graph over all views."""

from dataclasses import dataclass

from etlbench.methods.families.kernel import warn_of_components
from etlbench.methods.families.neighbour import NeighbourClusterer, UniqueSamples
from etlbench.methods.parameters import Count, Kernel, with_scalings
from etlbench.numerics.fusion.joint_graph import JointGraph, joint_graph
from etlbench.numerics.fusion.view_weights import normalise
from etlbench.numerics.graph.sparse_graphs import embed_graph
from etlbench.numerics.linalg.arrays import Array


@dataclass(repr=False, eq=False, kw_only=True)
class KNN(NeighbourClusterer):
    """Spectral clustering of one k-nearest-neighbour graph over all views.

    The distances are summed over the views, and the views are weighted without labels. The method
    was designed for etlbench, and does not depend on the order of the samples. A view may lack
    samples: give a row of NaN for each missing sample.

    Parameters
    ----------
    n_clusters : int, default=8
        The number of clusters.
    n_neighbors : int, default=20
        The number of neighbours of each sample. Fewer are used if the mean size of a cluster is
        smaller than this number.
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
    affinity_matrix_ : sparse array of shape (n_samples, n_samples)
        The neighbour graph.
    embedding_ : ndarray of shape (n_samples, n_clusters)
        The points that k-means clusters.
    view_trust_ : ndarray of shape (n_views,)
        The reliability of each view, from 0 to 1. A view is reliable if it agrees with another view
        on which samples are neighbours.

    References
    ----------
    .. [1] A. Ng, M. Jordan and Y. Weiss, "On Spectral Clustering: Analysis and an Algorithm", NIPS
       2002.

    Examples
    --------
    >>> from sklearn import datasets, metrics
    >>> from etlbench import make_estimator
    >>> X, y = datasets.make_blobs(90, 40, centers=3, shuffle=False, random_state=0)
    >>> model = make_estimator("knn", n_clusters=3, random_state=0)
    >>> metrics.adjusted_rand_score(y, model.fit_predict([X[:, :20], X[:, 20:]]))
    1.0
    """

    search_space = with_scalings({"n_neighbors": (5, 10, 20, 30, 50)})

    n_neighbors: Count = 20
    kernel: Kernel = "gaussian"

    def peak_bytes(self, n_samples: int, dims: list[int]) -> float:
        """Estimate a fit's peak memory in bytes. `dims` has each view's number of features."""
        kernels = 8 * (len(dims) + 4) * n_samples**2 if self.kernel == "precomputed" else 0
        return 2e8 + kernels + n_samples * (200 * self.n_neighbors + 80 * self.n_clusters)

    def _learn(self, samples: UniqueSamples) -> JointGraph:
        """Return one neighbour graph over all views. Store their reliability in `view_trust_`."""
        parts = samples.parts if samples.is_kernel else [*map(normalise, samples.parts)]
        joint = joint_graph(parts, samples.present, self.n_neighbors, self.n_clusters)
        self.view_trust_ = joint.agreement.reliability
        return joint

    def _embed_unique(self, learned: JointGraph) -> Array:
        """Return the graph's spectral embedding, with a row for each distinct sample."""
        advice = "The components with the closest centres were joined."
        warn_of_components(learned.graph, self.n_clusters, advice)
        return embed_graph(learned.graph, self.n_clusters, learned.points)
