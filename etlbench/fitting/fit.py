"""Fits a built-in method or a plug-in, and gets the clusters for each seed."""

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
    """Return the data set's views after checking that they can be split into `n_clusters`.

    The message of an InputError starts with `where`, which names the data.
    """
    with naming(where):
        return check_views(data.views, n_clusters, data.view_names)


def needs_means(setting: Setting, data: Dataset) -> bool:
    """Return whether samples that a view lacks must be filled with the view's mean for this method.

    That is so if the data has the option `missing: as-needed`, and the method cannot handle views
    that lack samples.
    """
    return data.missing == "as-needed" and not setting.traits.takes_missing_views


def filled_if_needed(setting: Setting, data: Dataset) -> Dataset:
    """Return the data, with the samples that a view lacks filled with that view's mean if needed.

    Filling is needed if the data has the option `missing: as-needed`, and the method cannot handle
    views that lack samples. Otherwise the data is returned unchanged.
    """
    if not needs_means(setting, data):
        return data
    return replace(data, views=[with_mean_samples(view, data.kernels) for view in data.views])


def setting_for_data(setting: Setting, data: Dataset, where: str) -> Setting:
    """Check that the method can run on the data, and return the setting to run it with.

    If the views are precomputed kernels, the setting gets `kernel="precomputed"`. If the method
    cannot run, raise an InputError whose message starts with `where`, the name of the data.
    """
    with naming(where):
        view = setting.given.get("view") if setting.traits.single_view else None
        if view and view > len(data.views):
            raise InputError(f"it has {len(data.views)} views, so there is no view {view}.")
        if data.incomplete and not (setting.traits.takes_missing_views or data.missing):
            require_every_view(Views(data.views), setting.label, data.view_names)
        return setting.for_kernels() if data.kernels else setting


class _Output(NamedTuple):
    """The output of one fit: either an embedding or cluster labels. The other field is None."""

    embedding: Any
    labels: Any


@dataclass
class Fit:
    """A method that has been fitted to some views, with its times and its output for each seed."""

    views: Views
    n_clusters: int
    seeds: range
    #: The estimator that was fitted with the first seed, and the log of that fit.
    estimator: Any
    log: FitLog
    #: The seconds to learn the affinity, and the seconds of the whole fit.
    seconds: float
    fit_seconds: float
    warnings: list[str]
    #: An output for each seed, or a single output if the method is not random.
    outputs: list[_Output]

    @property
    def traits(self) -> Traits:
        """The properties that the fitted estimator declares, such as whether it is random.

        They are read from the instance, because a plug-in may set them from its parameters.
        """
        return Traits.of(self.estimator)

    @property
    def ends_in_kmeans(self) -> bool:
        """Whether the method gave an embedding for k-means to cluster, and not its own clusters."""
        return self.outputs[0].embedding is not None

    @property
    def embedding(self) -> Array | None:
        """The embedding of the first seed, with a row for each sample, or None if there is none.

        A method that assigns the clusters itself may have an embedding too.
        """
        if self.ends_in_kmeans:
            return self.outputs[0].embedding
        embedding = getattr(self.estimator, "embedding_", None)
        return None if embedding is None else checked_embedding(embedding, self.views.n_samples)

    @property
    def iterations(self) -> int:
        """The number of iterations of the solver, or 0 if the method does not report it."""
        counts = getattr(self.estimator, "n_iter_", None)  # a plug-in may give one for each view
        return 0 if counts is None else int(np.max(counts, initial=0))

    @property
    def converged(self) -> bool:
        """Whether the solver converged. True if the method does not report convergence."""
        return bool(getattr(self.estimator, "converged_", True))

    @property
    def collapsed(self) -> bool:
        """Whether the fit found no clusters.

        That is so if the method reports it, or if all samples are embedded at the same point.
        """
        embeddings = [output.embedding for output in self.outputs if output.embedding is not None]
        is_one_point = any((points == points[0]).all() for points in embeddings)
        return bool(getattr(self.estimator, "collapsed_", False)) or (
            is_one_point and self.n_clusters > 1
        )

    @property
    def learned_nothing(self) -> bool:
        """Whether the method reports that its learned matrix is just the sum of its inputs."""
        return bool(getattr(self.estimator, "learned_nothing_", False))

    @property
    def stop_in_doubt(self) -> bool:
        """Whether the method stopped early, and warns that more iterations may change the clusters.

        A method stops early when its embedding no longer seems to change.
        """
        return bool(getattr(self.estimator, "stop_in_doubt_", False))

    def partitions(self, starts: int, *, greedy: bool) -> list[Array]:
        """Return, for each seed, a vector with the cluster of each sample.

        If the method gave an embedding, k-means is run on it `starts` times and the best result is
        kept. `greedy` selects the greedy form of k-means++ for choosing the first centres.
        """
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
    """Fit the method to the views: once for each seed, or only once if the method is not random.

    The setting's `preprocess` must already have been applied to `views`. Warnings are collected in
    the result, and anything that the method prints goes to standard error.
    """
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
    """Return what a fitted estimator produced: either an embedding or each sample's cluster.

    The embedding is preferred. If the estimator has only an affinity matrix, a spectral embedding
    is computed from that matrix.
    """
    embedding = getattr(estimator, "embedding_", None)
    has_new_labels = isinstance(estimator, MultiViewClusterer) and estimator._has_only_new_labels()
    if embedding is not None and not (Traits.of(estimator).assigns_labels or has_new_labels):
        return _Output(checked_embedding(embedding, n_samples), None)
    if (labels := getattr(estimator, "labels_", None)) is not None:
        return _Output(None, checked_labels(labels, n_samples))
    if (affinity := getattr(estimator, "affinity_matrix_", None)) is None:
        raise MethodError("its fit set none of embedding_, labels_ and affinity_matrix_.")
    return _Output(embed_affinity(checked_affinity(affinity, n_samples), n_clusters), None)
