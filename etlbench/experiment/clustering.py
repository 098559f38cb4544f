"""Clustering a user's data once, without labels."""

import logging

from etlbench.datasets.dataset import Dataset
from etlbench.datasets.source import Source
from etlbench.experiment.config.setting import Setting
from etlbench.experiment.execution.fitting import checked_views, fit, memory_problem, suited
from etlbench.experiment.execution.progress import Progress
from etlbench.numerics.arrays import Array

log = logging.getLogger(__name__)

#: The paper's single start is for comparing methods; a user wants the best partition.
KMEANS_STARTS = 20


class ClusteringFailed(Exception):
    pass


def cluster(data: Dataset, source: Source, setting: Setting, n_clusters: int, seed: int) -> Array:
    """Each sample's cluster, from 0, in the input's order."""
    where, views = source.where, checked_views(data, n_clusters, source.lone_file)
    setting = suited(setting, data, where)
    label = setting.label
    if problem := memory_problem(setting, data):
        raise ClusteringFailed(f"{label} cannot cluster {where}: {problem}")
    if getattr(setting.estimator_class, "order_dependent", False):
        log.warning(
            "%s depends on the order of the samples: it draws neighbouring rows into one cluster. "
            "On data that is not sorted by class, the default method, knn, usually does better.",
            label,
        )
    if getattr(setting.estimator_class, "single_view", False) and not setting.params["view"]:
        log.info(
            "%s uses the first view alone; --set %s.view=N picks another.",
            label,
            setting.method.name,
        )
    try:
        with Progress(1) as progress, progress.watching(label):
            fitted = fit(setting, views, n_clusters, seed)
            clusters = fitted.partition(seed, KMEANS_STARTS, greedy=True)
    except Exception as error:
        raise ClusteringFailed(
            f"{label} failed on {where}: {type(error).__name__}: {error}"
        ) from error
    if getattr(fitted.estimator, "collapsed_", False):
        raise ClusteringFailed(f"{where}: {' '.join(fitted.warnings)}")
    for message in fitted.warnings:
        log.warning("%s", message)
    if setting.params.get("lambda") == "auto" and setting.is_built_in:
        log.info("Took λ = %.3g, from the number of samples.", fitted.estimator.lam_)
    for name, trust in zip(
        data.view_names, getattr(fitted.estimator, "view_trust_", []), strict=False
    ):
        if trust < 0.5:
            log.info(
                "View %s looks unrelated to the rest, so it counts for %.0f%%.", name, 100 * trust
            )
    return clusters
