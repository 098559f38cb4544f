"""A method of one's own: spectral embedding of the views' averaged Gaussian kernels."""

import numpy as np
from sklearn.base import BaseEstimator
from sklearn.manifold import spectral_embedding
from sklearn.metrics import euclidean_distances
from sklearn.preprocessing import normalize


class KernelAverage(BaseEstimator):
    display_name = "Kernel average"
    order_dependent = False
    search_space = {"width": [0.25, 0.5, 1, 2], "preprocess": ["none", "l2", "zscore"]}

    def __init__(self, n_clusters=8, width=1.0):
        self.n_clusters = n_clusters
        self.width = width

    def fit(self, X, y=None):
        distances = [euclidean_distances(view) for view in X]
        kernel = np.mean([np.exp(-((d / d.mean() / self.width) ** 2)) for d in distances], axis=0)
        vectors = spectral_embedding(kernel, n_components=self.n_clusters, random_state=0)
        self.embedding_ = normalize(vectors)
        return self
