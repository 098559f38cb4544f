"""Clustering a user's data once, without labels."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from etlbench.clustering.cautions import cautions, confounding
from etlbench.clustering.choose_k import PROVISIONAL, Proposal, propose
from etlbench.clustering.confounders import confounders
from etlbench.clustering.diagnostics import Diagnostics, diagnose, fuse_rows
from etlbench.clustering.transforms import (
    DETECT,
    Choices,
    Transform,
    lost_totals,
    parse_choices,
    transform_notes,
    transform_views,
)
from etlbench.datasets.dataset import Dataset
from etlbench.datasets.loading import load
from etlbench.datasets.notes import Caution, show_notes
from etlbench.datasets.source import Source
from etlbench.datasets.summary import summary_line
from etlbench.errors import InputError, naming
from etlbench.fitting.duration import announce_duration, cpu_seconds
from etlbench.fitting.failure import Failure, Status
from etlbench.fitting.fit import (
    Fit,
    checked_views,
    filled_if_needed,
    fit,
    needs_means,
    setting_for_data,
)
from etlbench.fitting.memory import memory_problem
from etlbench.fitting.progress import Progress
from etlbench.fitting.setting import PREPROCESS, Setting, apply_assignments, setting_of
from etlbench.methods.registry import FOR_OWN_DATA, Method, files_among, find_among
from etlbench.numerics.fusion.candidates import Candidate
from etlbench.numerics.linalg.arrays import Array
from etlbench.views import Views

log = logging.getLogger(__name__)

ONE_POINT = "the method collapsed, and put every sample at one point. Try other parameters."

#: The number of k-means starts. The paper's single start is meant for comparing methods, whereas a
#: user wants the best partition.
KMEANS_STARTS = 20
#: The number of clusters is judged on at most this many samples.
COUNTED = 5000


class ClusteringFailed(InputError):
    """The method failed, collapsed or needs too much memory. The command exits with status 1."""


@dataclass
class Clustering:
    """The result of clustering a user's data: the input, the clusters, diagnostics and warnings."""

    source: Source
    data: Dataset
    setting: Setting
    #: The views as the method got them, and the transform that was applied to each view.
    views: Views
    transforms: list[Transform]
    #: Each sample's cluster, from 0, in the input's order.
    clusters: Array
    diagnostics: Diagnostics
    #: How the number of clusters was chosen. None if the user gave the number.
    proposal: Proposal | None
    #: The candidate embeddings, if the method is `auto`.
    candidates: list[Candidate]
    #: The names of the columns with few distinct values that coincide with the clusters.
    confounders: list[str]
    warnings: list[str]

    @property
    def sizes(self) -> list[int]:
        """The number of samples in each non-empty cluster, in order of cluster number."""
        return np.unique(self.clusters, return_counts=True)[1].tolist()


def choose_setting(
    named: Method | None, configured: dict[str, Setting], assignments: Sequence[str]
) -> Setting:
    """Return the method and the parameter values with which to cluster the user's data.

    The method is `named`, or a default method if `named` is None. The values come from a config's
    settings (`configured`), and then from the texts given with --set (`assignments`).
    """
    find = partial(find_among, named=files_among([named] if named else []))
    settings = apply_assignments(configured, assignments, find)
    method = named or next((m for m in FOR_OWN_DATA if m.name in settings), FOR_OWN_DATA[0])
    for name in apply_assignments({}, assignments, find).keys() - {method.base_name}:
        log.warning(
            "--set %s.… has no effect, as the method is %s. Add --method.", name, method.name
        )
    return setting_of(method, settings)


def cluster(
    source: Source, setting: Setting, n_clusters: int | None, seed: int, preprocess: Choices = ()
) -> Clustering:
    """Load the data, preprocess and cluster it, and return the clusters with their diagnostics.

    If `n_clusters` is None, the number is chosen from the data. Warnings are returned in the result
    for the caller to show. They are logged here only if an InputError prevents a result.
    """
    data = load(source)
    log.info("%s", summary_line(data))
    show_notes(note for note in data.notes if not isinstance(note, Caution))
    warnings: list[str] = [str(note) for note in data.notes if isinstance(note, Caution)]
    try:
        return _cluster(source, data, setting, n_clusters, seed, preprocess, warnings)
    except InputError:
        show_notes(map(Caution, warnings))
        raise


def _cluster(
    source: Source,
    data: Dataset,
    setting: Setting,
    n_clusters: int | None,
    seed: int,
    preprocess: Choices,
    warnings: list[str],
) -> Clustering:
    """Preprocess and cluster the loaded `data`, and return the clusters with their diagnostics.

    If `n_clusters` is None, the number is chosen from the data. Each warning is appended to the
    list `warnings`.
    """
    if needs_means(setting, data):
        warnings.append(f"{setting.label} takes no gaps, so absent samples got their view's mean.")
        data = filled_if_needed(setting, data)
    views = checked_views(data, n_clusters or 1, source.lone_file)
    setting = setting_for_data(setting, data, source.where)
    # Other methods get the values as they are: they may expect raw counts.
    detects = setting.method.base in FOR_OWN_DATA and PREPROCESS not in setting.given
    usual = DETECT if detects and not source.pictures else setting.preprocess
    choices = [choice or usual for choice in parse_choices(preprocess, data.view_names)]
    with naming(source.lone_file):
        views, transforms = transform_views(data, views, choices)
    show_notes(transform_notes(data, transforms))
    warnings += lost_totals(data, transforms)
    if setting.traits.order_dependent:
        warnings.append(_order_warning(setting))
    proposal = None if n_clusters else propose_count(views, data.kernels, source.where)
    n_clusters = proposal.counts[0].k if proposal else n_clusters or 1
    if problem := memory_problem(setting, data, n_clusters):
        raise ClusteringFailed(f"{setting.label} cannot cluster {source.where}: {problem}")
    announce_duration(setting.label, 1, cpu_seconds(setting, data, n_clusters))
    fitted, clusters = _fit(setting, views, n_clusters, seed, source.where)
    diagnostics = diagnose(views, data.kernels, fitted.estimator, clusters)
    columns = confounders(data, clusters) if len(np.unique(clusters)) > 1 else []
    warnings += [
        *fitted.warnings,
        *cautions(clusters, n_clusters, proposal, diagnostics, data.view_names),
        *confounding(columns),
    ]
    candidates = getattr(fitted.estimator, "candidates_", []) if setting.adapter.is_ours else []
    return Clustering(
        source=source,
        data=data,
        setting=setting,
        views=views,
        transforms=transforms,
        clusters=clusters,
        diagnostics=diagnostics,
        proposal=proposal,
        candidates=candidates,
        confounders=columns,
        warnings=warnings,
    )


def _order_warning(setting: Setting) -> str:
    """Return the warning for a method whose result depends on the order of the samples."""
    fact = f"{setting.label} depends on the order of the samples"
    if setting.method.starts_by_order:
        return f"{fact}: it starts from the first ones, so another order may give other clusters."
    return (
        f"{fact}: it draws neighbouring rows into one cluster. On data that is not sorted by "
        "class, the default method, auto, usually does better."
    )


def _fit(
    setting: Setting, views: Views, n_clusters: int, seed: int, where: str
) -> tuple[Fit, Array]:
    """Fit the method with one seed, and return the fitted method and each sample's cluster.

    Raise InputError if the method refuses the data, and ClusteringFailed if it fails or collapses
    (finds no clusters). `where` names the data in those messages.
    """
    label = setting.label
    if setting.traits.single_view and not setting.params["view"]:
        name = setting.method.base_name
        log.info("%s uses the first view alone; --set %s.view=N picks another.", label, name)
    try:
        with Progress(1) as progress, progress.watching(label):
            fitted = fit(setting, views, n_clusters, range(seed, seed + 1))
            [clusters] = fitted.partitions(KMEANS_STARTS, greedy=True)
    except Exception as error:
        failure = Failure.of(error)
        if failure.status == Status.REFUSED:
            raise InputError(f"{label} cannot cluster {where}: {failure.reason}") from None
        raise ClusteringFailed(f"{label} failed on {where}: {failure.in_full}") from error
    if fitted.collapsed:
        raise ClusteringFailed(f"{where}: {' '.join(fitted.warnings) or ONE_POINT}")
    if setting.adapter.is_ours and isinstance(setting.params.get("lambda"), str):
        log.info("Took λ = %.3g, from the number of samples.", fitted.estimator.lam_)
    return fitted, clusters


def propose_count(views: Views, is_kernel: bool, where: str) -> Proposal:
    """Propose a number of clusters for the views, judged on at most COUNTED random samples.

    Raise InputError if there are fewer than 8 distinct samples. `where` names the data in that
    message.
    """
    rows = np.sort(np.random.default_rng(0).permutation(views.n_samples)[:COUNTED])
    fusion, samples, _ = fuse_rows(views, rows, is_kernel, PROVISIONAL, by_tendency=True)
    if len(samples) < 8:
        raise InputError(
            f"{where}: {len(samples)} distinct samples are too few to count clusters. Give -k."
        )
    return propose(fusion)
