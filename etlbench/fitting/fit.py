"""Fitting one estimator, built in or plugged in, and drawing partitions from it."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np

from etlbench.datasets.dataset import Dataset
from etlbench.errors import InputError, naming
from etlbench.fitting.setting import Setting
from etlbench.numerics.graph.kmeans import kmeans, kmeans_for_seeds
from etlbench.numerics.graph.spectral import embed, normalise_degrees
from etlbench.numerics.linalg.arrays import Array, dense
from etlbench.runtime.compiled import working_time
from etlbench.runtime.printing import printing_to_stderr
from etlbench.views import Views, check_views, require_every_view


def checked_views(data: Dataset, n_clusters: int, where: str) -> Views:
    with naming(where):
        return check_views(data.views, n_clusters, data.view_names)


def suited(setting: Setting, data: Dataset, where: str) -> Setting:
    """The setting as this data needs it, or an InputError if it cannot serve."""
    with naming(where):
        view = setting.given.get("view") if setting.is_built_in else None
        if view and view > len(data.views):
            raise InputError(f"it has {len(data.views)} views, so there is no view {view}.")
        if data.incomplete and not getattr(setting.estimator_class, "takes_missing_views", False):
            require_every_view(Views(data.views), setting.label, data.view_names)
        return setting.for_kernels() if data.kernels else setting


@dataclass
class Fit:
    setting: Setting
    views: Views
    n_clusters: int
    seed: int
    estimator: Any
    #: To learn the affinity, and for the whole fit.
    seconds: float
    fit_seconds: float
    warnings: list[str]
    #: None for a method that assigns the labels itself.
    embedding: Array | None

    @property
    def kmeans_starts(self) -> int:
        return getattr(self.estimator, "kmeans_starts", 1)

    @property
    def varies_with_seed(self) -> bool:
        """Whether another seed needs another fit. A built-in method's embedding is not random."""
        return self.setting.is_random and (self.embedding is None or not self.setting.is_built_in)

    def partition(self, seed: int, starts: int, greedy: bool) -> Array:
        own = self
        if self.varies_with_seed and seed != self.seed:
            own = fit(self.setting, self.views, self.n_clusters, seed)
        if own.embedding is None:
            return np.asarray(own.estimator.labels_)
        return kmeans(own.embedding, self.n_clusters, seed, starts, greedy)

    def partitions(self, seeds: range, starts: int, greedy: bool) -> list[Array]:
        """The protocol's, one for each seed."""
        if self.embedding is None or self.varies_with_seed:
            return [self.partition(seed, starts, greedy) for seed in seeds]
        return kmeans_for_seeds(self.embedding, self.n_clusters, seeds, starts, greedy)


def fit(setting: Setting, views: Views, n_clusters: int, seed: int = 0) -> Fit:
    """`views` have had the setting's `preprocess` already."""
    # A plug-in may change its input, which later runs share.
    X = views if setting.is_built_in else [view.copy() for view in views]
    with warnings.catch_warnings(record=True) as caught, printing_to_stderr():
        estimator = setting.build(n_clusters, seed)
        warnings.simplefilter("always", UserWarning)
        start = working_time() + views.seconds_saved
        estimator.fit(X)
        whole = working_time() + views.seconds_saved - start
    seconds = getattr(estimator, "affinity_seconds_", None) or whole
    messages = list(dict.fromkeys(str(warning.message) for warning in caught))
    embedding = _embedding(estimator, n_clusters)
    result = estimator.labels_ if embedding is None else embedding
    if len(result) != views.n_samples:
        raise ValueError(f"its result has {len(result)} rows for {views.n_samples} samples")
    return Fit(setting, views, n_clusters, seed, estimator, seconds, whole, messages, embedding)


def _embedding(estimator: Any, n_clusters: int) -> Array | None:
    if getattr(estimator, "assigns_labels", False):
        return None
    if getattr(estimator, "embedding_", None) is not None:
        return np.asarray(estimator.embedding_)
    if getattr(estimator, "labels_", None) is not None:
        return None
    if getattr(estimator, "affinity_matrix_", None) is None:
        raise ValueError("its fit set none of embedding_, labels_ and affinity_matrix_")
    affinity = abs(dense(estimator.affinity_matrix_))
    return embed(normalise_degrees(affinity + affinity.T), n_clusters)
