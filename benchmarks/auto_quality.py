"""`auto` on shuffled real data: its scores, its confidence and its count of clusters."""

import sys
from collections.abc import Iterator
from statistics import fmean
from time import perf_counter
from typing import NamedTuple

import numpy as np
from sklearn.metrics import pairwise_distances, silhouette_score

from benchmarks.measuring import Result
from etlbench import load_dataset, make_estimator
from etlbench.clustering.choose_k import PROVISIONAL, laplacian_eigenvalues, propose
from etlbench.clustering.diagnostics import diagnose, fuse_rows
from etlbench.datasets.catalogue.entries import catalogue, suite_names
from etlbench.datasets.source import on_disk
from etlbench.experiment.arrangement import sample_order
from etlbench.methods.registry import BUILT_IN
from etlbench.metrics import score
from etlbench.numerics.graph.kmeans import kmeans, kmeans_for_seeds
from etlbench.numerics.graph.sparse_graphs import graph_spectrum
from etlbench.numerics.linalg.arrays import unit_rows
from etlbench.views import Views, check_views

#: The least NMI. The first three are 0.02 below knn's.
FLOORS = {
    ("bbcsport", "authors"): 0.935,
    ("uci-digits", "authors"): 0.935,
    ("coil20", "rebuilt"): 0.917,
    ("notting-hill", "rebuilt-subset"): 0.5,
    ("caltech101", "images"): 0.83,
    ("scene15", "images"): 0,
    ("scene15", "low-dimensional"): 0,
}


class Run(NamedTuple):
    views: Views
    classes: int
    nmi: float
    #: The share of the sure samples, and of the unsure, that are in their cluster's main class.
    sure: float
    unsure: float
    detail: str


def measure() -> Iterator[Result]:
    nmi, counts, purities = {}, [], []
    for name, edition in [*((name, "suite") for name in suite_names()), *FLOORS]:
        if not on_disk(catalogue()[name], edition, None):
            print(f"{name}: not measured, as its data is not on disk.", file=sys.stderr)
            continue
        run = _run(name, edition)
        nmi[name, edition] = run.nmi
        if floor := FLOORS.get((name, edition)):
            yield Result(f"auto's NMI on {name}", run.nmi, floor, "", run.detail, at_least=True)
        found = _counts(run.views) if edition == "suite" else {}
        print(name, edition, f"{run.nmi:.3f}", run.detail, run.classes, found, file=sys.stderr)
        if found:
            counts.append((run.classes, found))
            purities.append((run.sure, run.unsure))
    if not counts:
        return
    unseen = [value for (name, _), value in nmi.items() if name not in BUILT_IN["auto"].designed_on]
    detail = f"{fmean(unseen):.3f} on the {len(unseen)} data sets that had least part in its design"
    suite = fmean(value for (_, edition), value in nmi.items() if edition == "suite")
    yield Result("auto's mean NMI on the suite", suite, 0.701, "", detail, at_least=True)
    sure, unsure = np.nanmean(purities, axis=0)
    yield Result(
        "Samples of confidence ≥ 0.9 in their main class",
        sure,
        round(unsure, 3),
        "",
        "the target: those below 0.6",
        True,
    )
    for what, slack in [("exactly", 0), ("within a quarter", 0.25)]:
        hits = {
            rule: sum(abs(found[rule] - classes) <= slack * classes for classes, found in counts)
            for rule in counts[0][1]
        }
        ours = hits.pop("proposed")
        yield Result(f"Classes counted {what}", ours, max(hits.values()), "", str(hits), True)


def _run(name: str, edition: str) -> Run:
    data = load_dataset(name, edition=edition)
    rows, count = sample_order(data.labels, "shuffled", 0), len(data.class_names)
    views, labels = check_views([view[rows] for view in data.views], count), data.labels[rows]
    start = perf_counter()
    model = make_estimator("auto", n_clusters=count, random_state=0).fit(views)
    fitted = perf_counter()
    found = diagnose(views, False, model, model.labels_)
    detail = f"fit {fitted - start:.1f} s, diagnostics {perf_counter() - fitted:.1f} s, "
    detail += f"separation {found.separation.ratio:.2f} ({found.separation.needed:.2f} needed)"
    partitions = kmeans_for_seeds(model.embedding_, count, range(5), model.kmeans_starts, False)
    main_class = np.array([np.bincount(labels[model.labels_ == c]).argmax() for c in range(count)])
    is_main = main_class[model.labels_] == labels
    groups = [is_main[found.confidence >= 0.9], is_main[found.confidence < 0.6]]
    sure, unsure = (group.mean() if len(group) else np.nan for group in groups)
    return Run(
        views, count, fmean(score(labels, p)["nmi"] for p in partitions), sure, unsure, detail
    )


def _counts(views: Views) -> dict[str, int]:
    """All three rules choose from the same range, on the same graph and coordinates."""
    fusion = fuse_rows(views, np.arange(views.n_samples), False, PROVISIONAL, by_tendency=True)[0]
    own = laplacian_eigenvalues(fusion)[0]
    vectors = graph_spectrum(fusion.graph, len(own), 1e-4)[1]
    distances = pairwise_distances(fusion.concatenated())

    def silhouette(k: int) -> float:
        labels = kmeans(unit_rows(vectors[:, :k]), k, 0, 1, greedy=True)
        return silhouette_score(distances, labels, metric="precomputed")

    return {
        "proposed": propose(fusion).counts[0].k,
        "eigengap": 2 + int(np.diff(own[1:]).argmax()),
        "silhouette": max(range(2, len(own)), key=silhouette),
    }
