"""Fitting one estimator, built in or plugged in, and drawing partitions from it."""

import warnings
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from itertools import cycle
from typing import Any, NamedTuple

import numpy as np

from etlbench.datasets.dataset import Dataset
from etlbench.datasets.missing import with_mean_samples
from etlbench.errors import InputError, MethodError, naming
from etlbench.fitting.adapters import FitLog
from etlbench.fitting.setting import Setting
from etlbench.fitting.traits import Traits
from etlbench.methods.base import MultiViewClusterer
from etlbench.methods.plugins.results import (
    checked_affinity,
    checked_embedding,
    checked_labels,
    embed_affinity,
)
from etlbench.numerics.graph.kmeans import kmeans, kmeans_for_seeds
from etlbench.numerics.linalg.arrays import Array
from etlbench.runtime.printing import printing_to_stderr
from etlbench.views import Views, check_views, require_every_view


def checked_views(data: Dataset, n_clusters: int, where: str) -> Views:
    with naming(where):
        return check_views(data.views, n_clusters, data.view_names)


def needs_means(setting: Setting, data: Dataset) -> bool:
    return data.missing == "as-needed" and not setting.traits.takes_missing_views


def filled_if_needed(setting: Setting, data: Dataset) -> Dataset:
    """The data as the method gets it: under `missing: as-needed`, perhaps without its gaps."""
    if not needs_means(setting, data):
        return data
    return replace(data, views=[with_mean_samples(view, data.kernels) for view in data.views])


def suited(setting: Setting, data: Dataset, where: str) -> Setting:
    """The setting as this data needs it, or an InputError if it cannot serve."""
    with naming(where):
        view = setting.given.get("view") if setting.traits.single_view else None
        if view and view > len(data.views):
            raise InputError(f"it has {len(data.views)} views, so there is no view {view}.")
        if data.incomplete and not (setting.traits.takes_missing_views or data.missing):
            require_every_view(Views(data.views), setting.label, data.view_names)
        return setting.for_kernels() if data.kernels else setting


class _Output(NamedTuple):
    """An embedding or labels; the other is None."""

    embedding: Any
    labels: Any


@dataclass
class Fit:
    views: Views
    n_clusters: int
    seeds: range
    #: As fitted with the first seed, and what that fit tells of its work.
    estimator: Any
    log: FitLog
    #: To learn the affinity, and for the whole fit.
    seconds: float
    fit_seconds: float
    warnings: list[str]
    #: One for each seed; or one for all, if the method is not random.
    outputs: list[_Output]

    @property
    def traits(self) -> Traits:
        """Those of the instance, as a plug-in may make a trait a parameter."""
        return Traits.of(self.estimator)

    @property
    def ends_in_kmeans(self) -> bool:
        return self.outputs[0].embedding is not None

    @property
    def embedding(self) -> Array | None:
        """That of the first seed. A method with its own rule for labels may have one too."""
        if self.ends_in_kmeans:
            return self.outputs[0].embedding
        embedding = getattr(self.estimator, "embedding_", None)
        return None if embedding is None else checked_embedding(embedding, self.views.n_samples)

    @property
    def iterations(self) -> int:
        counts = getattr(self.estimator, "n_iter_", None)  # a plug-in may give one for each view
        return 0 if counts is None else int(np.max(counts, initial=0))

    @property
    def converged(self) -> bool:
        return bool(getattr(self.estimator, "converged_", True))

    @property
    def collapsed(self) -> bool:
        """Whether the method says so, or has put every sample at one point."""
        embeddings = [output.embedding for output in self.outputs if output.embedding is not None]
        is_one_point = any((points == points[0]).all() for points in embeddings)
        return bool(getattr(self.estimator, "collapsed_", False)) or (
            is_one_point and self.n_clusters > 1
        )

    @property
    def learned_nothing(self) -> bool:
        return bool(getattr(self.estimator, "learned_nothing_", False))

    @property
    def stop_in_doubt(self) -> bool:
        return bool(getattr(self.estimator, "stop_in_doubt_", False))

    def partitions(self, starts: int, *, greedy: bool) -> list[Array]:
        """The clusters of each seed."""
        if len(self.outputs) == 1 and self.ends_in_kmeans:
            embedding = self.outputs[0].embedding
            return kmeans_for_seeds(embedding, self.n_clusters, self.seeds, starts, greedy)
        partitions = []
        for seed, (embedding, labels) in zip(self.seeds, cycle(self.outputs)):
            if labels is None:
                labels = kmeans(embedding, self.n_clusters, seed, starts, greedy)
            partitions.append(labels)
        return partitions


def fit(setting: Setting, views: Views, n_clusters: int, seeds: range) -> Fit:
    """`views` have had the setting's `preprocess` already."""
    adapter = setting.adapter
    with (
        warnings.catch_warnings(record=True) as caught,
        printing_to_stderr(),
        closing(adapter.fits(partial(setting.build, n_clusters), views, seeds)) as fits,
    ):
        warnings.simplefilter("always", UserWarning)
        first, fit_seconds = next(fits)
        log = adapter.log_of(first)
        outputs = [_output(first, views.n_samples, n_clusters)]
        outputs += [_output(estimator, views.n_samples, n_clusters) for estimator, _ in fits]
    return Fit(
        views,
        n_clusters,
        seeds,
        estimator=first,
        log=log,
        seconds=getattr(first, "affinity_seconds_", None) or fit_seconds,
        fit_seconds=fit_seconds,
        warnings=list(dict.fromkeys(str(warning.message) for warning in caught)),
        outputs=outputs,
    )


def _output(estimator: Any, n_samples: int, n_clusters: int) -> _Output:
    embedding = getattr(estimator, "embedding_", None)
    has_new_labels = isinstance(estimator, MultiViewClusterer) and estimator._has_only_new_labels()
    if embedding is not None and not (Traits.of(estimator).assigns_labels or has_new_labels):
        return _Output(checked_embedding(embedding, n_samples), None)
    if (labels := getattr(estimator, "labels_", None)) is not None:
        return _Output(None, checked_labels(labels, n_samples))
    if (affinity := getattr(estimator, "affinity_matrix_", None)) is None:
        raise MethodError("its fit set none of embedding_, labels_ and affinity_matrix_.")
    return _Output(embed_affinity(checked_affinity(affinity, n_samples), n_clusters), None)
