"""Fitting one estimator, built in or plugged in, and drawing partitions from it."""

import warnings
from collections.abc import Generator
from contextlib import closing
from dataclasses import dataclass
from itertools import chain, cycle
from typing import Any, NamedTuple

from etlbench.datasets.dataset import Dataset
from etlbench.errors import InputError, MethodError, naming
from etlbench.fitting.setting import Setting
from etlbench.methods.outside.results import (
    checked_affinity,
    checked_embedding,
    checked_labels,
    embed_affinity,
)
from etlbench.numerics.graph.kmeans import kmeans, kmeans_for_seeds
from etlbench.numerics.linalg.arrays import Array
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


class _Result(NamedTuple):
    """An embedding or labels; the other is None."""

    embedding: Any
    labels: Any


@dataclass
class Fit:
    views: Views
    n_clusters: int
    seeds: range
    #: As fitted with the first seed.
    estimator: Any
    #: To learn the affinity, and for the whole fit.
    seconds: float
    fit_seconds: float
    warnings: list[str]
    #: One for each seed; or one for all, if the method is not random.
    results: list[_Result]

    @property
    def kmeans_starts(self) -> int:
        return getattr(self.estimator, "kmeans_starts", 1)

    @property
    def ends_in_kmeans(self) -> bool:
        return self.results[0].embedding is not None

    def partitions(self, starts: int, greedy: bool) -> list[Array]:
        """One for each seed."""
        shared = self.results[0].embedding if len(self.results) == 1 else None
        if shared is not None:
            return kmeans_for_seeds(shared, self.n_clusters, self.seeds, starts, greedy)
        return [
            labels
            if labels is not None
            else kmeans(embedding, self.n_clusters, seed, starts, greedy)
            for seed, (embedding, labels) in zip(self.seeds, cycle(self.results))
        ]


def fit(setting: Setting, views: Views, n_clusters: int, seeds: range) -> Fit:
    """`views` have had the setting's `preprocess` already."""
    with (
        warnings.catch_warnings(record=True) as caught,
        printing_to_stderr(),
        closing(_fits(setting, views, n_clusters, seeds)) as fits,
    ):
        warnings.simplefilter("always", UserWarning)
        first, whole = next(fits)
        estimators = chain([first], (estimator for estimator, _ in fits))
        results = [_result(estimator, views.n_samples, n_clusters) for estimator in estimators]
    seconds = getattr(first, "affinity_seconds_", None) or whole
    messages = list(dict.fromkeys(str(warning.message) for warning in caught))
    return Fit(views, n_clusters, seeds, first, seconds, whole, messages, results)


def _fits(
    setting: Setting, views: Views, n_clusters: int, seeds: range
) -> Generator[tuple[Any, float], None, None]:
    """A fitted estimator with its seconds, for each seed that may give another result."""
    if setting.method.is_matlab:  # its time is the function's own, without start-up and transfer
        with closing(setting.build(n_clusters).fit_for_seeds(views, seeds)) as estimators:
            yield from ((estimator, estimator.affinity_seconds_) for estimator in estimators)
        return
    for seed in seeds:
        # A plug-in may change its input, which later runs share.
        X = views if setting.is_built_in else [view.copy() for view in views]
        estimator = setting.build(n_clusters, seed)
        start = working_time() + views.seconds_saved
        estimator.fit(X)
        yield estimator, working_time() + views.seconds_saved - start
        # A built-in method's embedding is not random, though its own k-means is.
        if not setting.is_random or (setting.is_built_in and not estimator.assigns_labels):
            return


def _result(estimator: Any, n_samples: int, n_clusters: int) -> _Result:
    embedding, labels = (getattr(estimator, name, None) for name in ("embedding_", "labels_"))
    if embedding is not None and not getattr(estimator, "assigns_labels", False):
        return _Result(checked_embedding(embedding, n_samples), None)
    if labels is not None:
        return _Result(None, checked_labels(labels, n_samples))
    if (affinity := getattr(estimator, "affinity_matrix_", None)) is None:
        raise MethodError("its fit set none of embedding_, labels_ and affinity_matrix_.")
    return _Result(embed_affinity(checked_affinity(affinity, n_samples), n_clusters), None)
