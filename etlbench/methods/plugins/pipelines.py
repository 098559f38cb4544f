"""A wrapper that lets a scikit-learn Pipeline be used as a method."""

from typing import Any, Self

from sklearn.base import BaseEstimator, clone
from sklearn.pipeline import Pipeline

#: The attributes that are copied from the pipeline's last step after a fit.
_RESULTS = (
    "embedding_",
    "labels_",
    "assigns_labels",
    "collapsed_",
    "converged_",
)


def pipeline_class(pipeline: Pipeline) -> type:
    """Return an estimator class that wraps a scikit-learn pipeline as a clustering method.

    The estimator fits a copy of the pipeline, and takes its result from the last step. It passes
    its `n_clusters` to the last step, and its `random_state` to every step.
    """
    template = clone(pipeline)

    class FittedPipeline(BaseEstimator):
        def __init__(self, n_clusters: int = 8, random_state: int | None = None) -> None:
            """Store the number of clusters and the seed, which `fit` passes to the pipeline."""
            self.n_clusters, self.random_state = n_clusters, random_state

        def fit(self, X: Any, y: None = None) -> Self:
            """Fit a copy of the pipeline to the views `X`, and copy its last step's results."""
            steps = clone(template)
            seeds = [name for name in steps.get_params() if name.endswith("__random_state")]
            steps.set_params(**dict.fromkeys(seeds, self.random_state))
            if "n_clusters" in steps[-1].get_params():
                steps[-1].set_params(n_clusters=self.n_clusters)
            last = steps.fit(X)[-1]
            for name in _RESULTS:
                if hasattr(last, name):
                    setattr(self, name, getattr(last, name))
            if not hasattr(self, "embedding_") and not hasattr(self, "labels_"):
                self.affinity_matrix_ = getattr(last, "affinity_matrix_", None)
            return self

    return FittedPipeline
