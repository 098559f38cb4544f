"""Clustering a user's data once, without labels."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from etlbench.clustering.choose_k import PROVISIONAL, Proposal, propose
from etlbench.clustering.diagnostics import Diagnostics, diagnose, fuse_rows
from etlbench.datasets.dataset import Dataset
from etlbench.datasets.loading import load
from etlbench.datasets.notes import show_notes
from etlbench.datasets.preprocessing import preprocessed
from etlbench.datasets.source import Source
from etlbench.errors import Crash, InputError, is_refusal, naming
from etlbench.fitting.fit import checked_views, fit, suited
from etlbench.fitting.memory import memory_problem
from etlbench.fitting.progress import Progress
from etlbench.fitting.setting import Setting, apply_assignments, setting_of
from etlbench.methods.registry import FOR_OWN_DATA, Method, find_among
from etlbench.numerics.fusion.candidates import Candidate
from etlbench.numerics.linalg.arrays import Array
from etlbench.views import Views

log = logging.getLogger(__name__)

#: The paper's single start is for comparing methods; a user wants the best partition.
KMEANS_STARTS = 20
#: The number of clusters is judged on at most this many samples.
COUNTED = 5000
_WEAK_EVIDENCE = {
    "weak": "The evidence for {} clusters is weak. Look at the runners-up, and set -k if you can.",
    "none": "No number of clusters fits the data much better than it fits noise, so {} is a guess.",
}


class ClusteringFailed(InputError):
    """The method failed, collapsed or lacks the memory. The command exits with 1."""


@dataclass
class Clustering:
    source: Source
    data: Dataset
    setting: Setting
    #: Each sample's cluster, from 0, in the input's order.
    clusters: Array
    diagnostics: Diagnostics
    #: None if the number of clusters was given.
    proposal: Proposal | None
    #: The candidate embeddings, if the method is `auto`.
    candidates: list[Candidate]
    warnings: list[str]

    @property
    def sizes(self) -> list[int]:
        return np.unique(self.clusters, return_counts=True)[1].tolist()


def choose_setting(
    named: Method | None, configured: dict[str, Setting], assignments: Sequence[str]
) -> Setting:
    """The named method, or else the default, with the parameters from a config and from --set."""
    find = partial(find_among, named=[named.base] if named and named.is_matlab else [])
    settings = apply_assignments(configured, assignments, find)
    method = named or next((m for m in FOR_OWN_DATA if m.name in settings), FOR_OWN_DATA[0])
    for name in apply_assignments({}, assignments, find).keys() - {method.base_name}:
        log.warning(
            "--set %s.… has no effect, as the method is %s. Add --method.", name, method.name
        )
    return setting_of(method, settings)


def cluster(source: Source, setting: Setting, n_clusters: int | None, seed: int) -> Clustering:
    data = load(source)
    show_notes(data.notes)
    where, views = source.where, checked_views(data, n_clusters or 1, source.lone_file)
    setting = suited(setting, data, where)
    with naming(source.lone_file):
        views = preprocessed(views, setting.preprocess)
    label = setting.label
    if getattr(setting.estimator_class, "order_dependent", False):
        log.warning(
            "%s depends on the order of the samples: it draws neighbouring rows into one cluster. "
            "On data that is not sorted by class, the default method, auto, usually does better.",
            label,
        )
    if getattr(setting.estimator_class, "single_view", False) and not setting.params["view"]:
        log.info(
            "%s uses the first view alone; --set %s.view=N picks another.",
            label,
            setting.method.base_name,
        )
    proposal, warnings = None, []
    if not n_clusters:
        proposal = propose_count(views, data.kernels, where)
        n_clusters = proposal.counts[0].k
        warnings += (
            [_WEAK_EVIDENCE[proposal.evidence].format(n_clusters)]
            if proposal.evidence in _WEAK_EVIDENCE
            else []
        )
    if problem := memory_problem(setting, data, n_clusters):
        raise ClusteringFailed(f"{label} cannot cluster {where}: {problem}")
    try:
        with Progress(1) as progress, progress.watching(label):
            fitted = fit(setting, views, n_clusters, range(seed, seed + 1))
            [clusters] = fitted.partitions(KMEANS_STARTS, greedy=True)
    except Exception as error:
        if is_refusal(error):
            raise InputError(f"{label} cannot cluster {where}: {error}") from None
        raise ClusteringFailed(f"{label} failed on {where}: {Crash.of(error).in_full}") from error
    if getattr(fitted.estimator, "collapsed_", False):
        raise ClusteringFailed(f"{where}: {' '.join(fitted.warnings)}")
    if setting.is_built_in and isinstance(setting.params.get("lambda"), str):
        log.info("Took λ = %.3g, from the number of samples.", fitted.estimator.lam_)
    for name, reliability in zip(
        data.view_names, getattr(fitted.estimator, "view_trust_", []), strict=False
    ):
        if reliability < 0.5:
            log.info("View %s looks unrelated to the rest, so it counts for little.", name)
    found = diagnose(views, data.kernels, fitted.estimator, clusters, n_clusters)
    warnings += fitted.warnings + found.warnings
    for message in warnings:
        log.warning("%s", message)
    candidates = getattr(fitted.estimator, "candidates_", []) if setting.is_built_in else []
    return Clustering(source, data, setting, clusters, found, proposal, candidates, warnings)


def propose_count(views: Views, is_kernel: bool, where: str) -> Proposal:
    rows = np.sort(np.random.default_rng(0).permutation(views.n_samples)[:COUNTED])
    fusion, samples, _ = fuse_rows(views, rows, is_kernel, PROVISIONAL, by_tendency=True)
    if len(samples) < 8:
        raise InputError(
            f"{where}: {len(samples)} distinct samples are too few to count clusters. Give -k."
        )
    return propose(fusion)
