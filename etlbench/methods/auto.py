"""An ensemble of graph and low-rank embeddings, with nothing to tune."""

from dataclasses import dataclass

from etlbench.methods.families.neighbour import NeighbourClusterer, UniqueSamples
from etlbench.methods.parameters import Kernel, with_scalings
from etlbench.numerics.fusion.candidates import Candidate, combine
from etlbench.numerics.fusion.fused_views import COORDINATES, Fusion, fuse
from etlbench.numerics.linalg.arrays import Array


@dataclass(repr=False, eq=False, kw_only=True)
class Auto(NeighbourClusterer):
    """An ensemble of graph and low-rank embeddings, with nothing to tune.

    The method clusters five candidate embeddings, and scores each result by its modularity. It then
    combines the embeddings, with weights that come from the scores. The method was designed for
    etlbench, and does not depend on the order of the samples. A view may lack samples: give a row
    of NaN for each missing sample.

    Parameters
    ----------
    n_clusters : int, default=8
        The number of clusters.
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
    view_weights_ : ndarray of shape (n_views,)
        The weight of each view in the graph. The weights sum to 1.
    candidates_ : list of (name, score, share)
        The name, the score and the weight of each candidate embedding, best first.

    References
    ----------
    .. [1] A. Ng, M. Jordan and Y. Weiss, "On Spectral Clustering: Analysis and an Algorithm", NIPS
       2002.
    .. [2] M. Newman and M. Girvan, "Finding and evaluating community structure in networks",
       Physical Review E, 2004.

    Examples
    --------
    >>> from sklearn import datasets, metrics
    >>> from etlbench import make_estimator
    >>> X, y = datasets.make_blobs(90, 40, centers=3, shuffle=False, random_state=0)
    >>> model = make_estimator("auto", n_clusters=3, random_state=0)
    >>> metrics.adjusted_rand_score(y, model.fit_predict([X[:, :20], X[:, 20:]]))
    1.0
    """

    version = 2
    # The method has no parameter to tune.
    search_space = with_scalings({})

    kernel: Kernel = "gaussian"

    def peak_bytes(self, n_samples: int, dims: list[int]) -> float:
        """Estimate a fit's peak memory in bytes. `dims` has each view's number of features."""
        kernels = 8 * (len(dims) + 4) * n_samples**2 if self.kernel == "precomputed" else 0
        coordinates = sum(min(d, max(COORDINATES, 2 * self.n_clusters)) for d in dims)
        return 3e8 + kernels + n_samples * (6000 + 24 * coordinates + 200 * self.n_clusters)

    def _learn(self, samples: UniqueSamples) -> Fusion:
        """Fuse the views into one graph, and store the reliability and weight of each view."""
        fusion = fuse(samples.parts, samples.present, self.n_clusters, samples.is_kernel)
        self.view_trust_, self.view_weights_ = fusion.agreement.reliability, fusion.weights
        self.candidates_: list[Candidate] = []
        #: The fused views. They hold each distinct sample only once.
        self.fusion_ = fusion
        return fusion

    def _embed_unique(self, learned: Fusion) -> Array:
        """Return an embedding with a row for each distinct sample, from the fused views.

        The embedding is a weighted combination of several candidates, which `candidates_` lists.
        """
        embedding, self.candidates_ = combine(learned, self.n_clusters)
        return embedding
