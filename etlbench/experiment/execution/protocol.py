"""The paper's protocol for one job: solve once, run k-means for each seed, and score."""

import base64
import zlib
from itertools import pairwise
from time import perf_counter
from typing import Any

import numpy as np

from etlbench.datasets.dataset import Dataset
from etlbench.datasets.preprocessing import preprocessed
from etlbench.errors import Crash, Refusal, is_refusal, naming
from etlbench.experiment.job import TRIAL, Job
from etlbench.experiment.records.record import (
    MISSING_KEYS,
    DataFacts,
    HeatMap,
    Order,
    Provenance,
    Record,
    now,
)
from etlbench.fitting.fit import Fit, checked_views, fit, suited
from etlbench.fitting.memory import memory_problem
from etlbench.methods.families.kernel import MarkovClusterer
from etlbench.metrics import ALL_METRICS, matched_confusion, purity, score
from etlbench.numerics.linalg.arrays import Array
from etlbench.runtime import machine
from etlbench.runtime.iterations import in_parts
from etlbench.runtime.threads import thread_count
from etlbench.views import Views

HEAT_MAP_SIDE = 100
MAX_CONFUSION_SIDE = 200


class JobRunner:
    """Runs jobs one after another. Those that follow each other in a sweep share their graphs."""

    def __init__(self, beside_other_runs: bool = False) -> None:
        self.beside_other_runs = beside_other_runs
        self._arrangement: tuple[Any, Views, Array] | None = None

    def attempt(self, job: Job, data: Dataset) -> Record | str:
        """The record, or why there is none. A failure costs only its own job."""
        try:
            (views, labels), n_clusters = self._arrange(job, data), job.clusters_in(data)
            if problem := memory_problem(
                job.setting, data, n_clusters, trace=job.trace, held=views.held_bytes
            ):
                return Refusal(problem)
            if job.setting.adapter.code_version != job.code_version:
                return (
                    "its code differs from what was planned. Install the same version everywhere."
                )
            with naming(job.source.lone_file):
                views = preprocessed(views, job.setting.preprocess)
            return self._run(job, data, views, labels)
        except (Exception, SystemExit) as error:
            return Refusal(error) if is_refusal(error) else Crash.of(error)

    def _arrange(self, job: Job, data: Dataset) -> tuple[Views, Array]:
        shares = job.use.startswith(("sweep", "audit-search", TRIAL))
        key = (job.source.checksum, job.order, job.permutation, job.setting.method, shares)
        if not self._arrangement or self._arrangement[0] != key:
            self._arrangement = None
            assert data.labels is not None
            rows = sample_order(data.labels, job.order, job.permutation)
            views = checked_views(data, 1, job.source.where)
            if job.order != "file":
                views = Views(view[rows][:, rows] if data.kernels else view[rows] for view in views)
            self._arrangement = (key, Views(views, remember=shares), data.labels[rows])
        return self._arrangement[1:]

    def _run(self, job: Job, data: Dataset, views: Views, labels: Array) -> Record:
        start, monitor = perf_counter(), machine.LoadMonitor()
        setting = suited(job.setting, data, job.source.where)
        n_clusters = job.clusters_in(data)
        # SPC_best and LRR_best: the method clusters each view, and the labels choose here.
        choosing = setting.traits.single_view and not job.params["view"]
        trials = []
        for view in in_parts(range(1, len(views) + 1)) if choosing else [None]:
            fitted = fit(
                setting.with_param("view", view) if view else setting,
                views,
                n_clusters,
                range(job.first_seed, job.first_seed + job.seeds),
            )
            trials.append({"chosen_view": view, **_measure(job, fitted, labels, data.class_names)})
            programs = fitted.log.programs
            del fitted
        best = max(trials, key=lambda trial: np.mean(trial["scores"]["nmi"]))
        best |= {key: sum(trial[key] for trial in trials) for key in ("seconds", "fit_seconds")}
        best |= {"changed": job.changed, "order_effect": setting.traits.order_effect}
        if job.use == TRIAL:  # there are thousands, and nothing pictures them
            best |= {"first_seed": job.first_seed, "confusion": [], "median_confusion": None}
            best |= {"heat_map": None, "error_bounds": [], "objective": None}
        return Record(
            created=now(),
            data=_facts(job, data),
            code_version=job.code_version,
            params=job.params,
            order=job.order,
            permutation=job.permutation,
            n_clusters=n_clusters,
            seeds=job.seeds,
            kmeans=job.kmeans,
            total_seconds=perf_counter() - start,
            provenance=Provenance(
                versions=machine.versions() | programs,
                cpu=machine.cpu_name(),
                threads=thread_count(),
                beside_other_runs=self.beside_other_runs or monitor.was_contended(thread_count()),
            ),
            **best | job.naming,
        )


def sample_order(labels: Array, order: Order, seed: int) -> Array:
    """The rows to take. "within-class" leaves every class in the places that it had."""
    random = np.random.default_rng(seed)
    rows = np.arange(len(labels))
    if order == "shuffled":
        random.shuffle(rows)
    elif order == "within-class":
        for label in np.unique(labels):
            rows[labels == label] = random.permutation(rows[labels == label])
    return rows


def _measure(job: Job, fitted: Fit, labels: Array, classes: list[str]) -> dict[str, Any]:
    """The fields of a record that come from one fit."""
    model, greedy = fitted.estimator, job.kmeans == "greedy"
    starts = (fitted.ends_in_kmeans and job.starts) or fitted.traits.kmeans_starts
    partitions = fitted.partitions(starts, greedy=greedy)
    scores = [score(labels, p) | {"purity": purity(labels, p)} for p in partitions]
    is_one_cluster = fitted.n_clusters > 1 and all((p == p[0]).all() for p in partitions)
    has_picture = isinstance(model, MarkovClusterer) and job.order == "file"
    has_picture &= not job.params.get(job.setting.method.sampled_by)
    return {
        "scores": {metric: [scored[metric] for scored in scores] for metric in ALL_METRICS},
        "kmeans_starts": starts,
        "seconds": fitted.seconds,
        "fit_seconds": fitted.fit_seconds,
        "iterations": fitted.iterations,
        "converged": fitted.converged,
        "collapsed": fitted.collapsed or is_one_cluster,
        "order_dependent": bool(fitted.traits.order_dependent),
        "warnings": fitted.warnings,
        "error_bounds": fitted.log.error_bounds,
        "exact_errors": model.exact_errors(fitted.views) if job.trace else [],
        "objective": fitted.log.objective,
        **_confusions(labels, classes, partitions, [scored["acc"] for scored in scores]),
        "heat_map": _heat_map(model.affinity_matrix_) if has_picture else None,
    }


def _confusions(
    labels: Array, classes: list[str], partitions: list[Array], accuracies: list[float]
) -> dict[str, Any]:
    first = matched_confusion(labels, partitions[0])
    if len(first) > MAX_CONFUSION_SIDE:
        return {"confusion": []}
    seed = int(np.argsort(accuracies, kind="stable")[(len(accuracies) - 1) // 2])
    counts = matched_confusion(labels, partitions[seed]).tolist()
    return {
        "confusion": first.tolist(),
        "median_confusion": {"seed": seed, "classes": classes, "counts": counts},
    }


def _facts(job: Job, data: Dataset) -> DataFacts:
    return DataFacts(
        name=job.source.name,
        edition=job.source.edition,
        papers=job.source.papers,
        checksum=job.source.checksum,
        n_samples=data.n_samples,
        dims=data.dims,
        n_classes=len(data.class_names),
        sorted_by_class=data.sorted_by_class,
        **({"origin": job.source.origin} if job.source.origin else {}),
        **{key: value for key in MISSING_KEYS if (value := getattr(data, key))},
    )


def _heat_map(matrix: Array) -> HeatMap:
    edges = np.linspace(0, len(matrix), min(len(matrix), HEAT_MAP_SIDE) + 1).astype(int)
    bands = [matrix[start:stop].sum(axis=0) for start, stop in pairwise(edges)]
    sums = np.add.reduceat(bands, edges[:-1], axis=1)
    means = sums / np.outer(np.diff(edges), np.diff(edges))
    low, high = np.percentile(means, [1, 99])  # or a strong diagonal would hide the rest
    levels = np.rint(255 * np.clip((means - low) / (high - low or 1), 0, 1)).astype(np.uint8)
    packed = base64.b64encode(zlib.compress(levels.tobytes())).decode()
    return HeatMap(side=len(means), low=low, high=high, levels=packed)
