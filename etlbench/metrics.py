"""The metrics that score a clustering. To add a metric, add an entry to `METRICS`.

The command line reads `METRICS` for its help text. To keep the help fast, NumPy is imported only
when a score is computed.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from etlbench.numerics.contingency import Contingency
    from etlbench.numerics.linalg.arrays import Array


class Metric(NamedTuple):
    """A score of clusters against the true classes, where higher is better."""

    #: The metric's name in tables.
    title: str
    compute: Callable[[Contingency], float]
    #: Whether the paper's tables have this metric. Other metrics are shown only on request.
    in_paper: bool = False


def _normalised_mutual_information(table: Contingency) -> float:
    """Return the mutual information divided by the arithmetic mean of the two entropies."""
    if table.is_perfect:  # the formula may give 0 / 0
        return 1.0
    entropies = table.class_entropy + table.cluster_entropy
    return 2 * max(entropies - table.joint_entropy, 0) / entropies


def _accuracy(table: Contingency) -> float:
    """Return the share of correct samples, after matching clusters to classes one to one."""
    return float(table.matched.trace() / table.n_samples)


def _adjusted_rand_index(table: Contingency) -> float:
    """Return the adjusted Rand index: 1 if clusters and classes agree, and about 0 by chance."""
    if table.is_perfect:  # the formula may give 0 / 0
        return 1.0
    by_chance = table.pairs_in_a_class * table.pairs_in_a_cluster / table.all_pairs
    at_best = (table.pairs_in_a_class + table.pairs_in_a_cluster) / 2
    return (table.pairs_in_both - by_chance) / (at_best - by_chance)


def _f_score(table: Contingency) -> float:
    """Return the harmonic mean of precision and recall."""
    return 2 * table.pairs_in_both / max(table.pairs_in_a_class + table.pairs_in_a_cluster, 1)


def _precision(table: Contingency) -> float:
    """Return the share of the same-cluster pairs of samples that also have the same class."""
    return table.pairs_in_both / max(table.pairs_in_a_cluster, 1)


def _recall(table: Contingency) -> float:
    """Return the share of the same-class pairs of samples that are also in the same cluster."""
    return table.pairs_in_both / max(table.pairs_in_a_class, 1)


def _purity(table: Contingency) -> float:
    """Return the share of the samples that belong to the most common class of their cluster."""
    return float(table.counts.max(axis=0).sum() / table.n_samples)


#: Every metric, by its name in options, records and JSON. A new record holds all of them.
METRICS = {
    "nmi": Metric("NMI", _normalised_mutual_information, in_paper=True),
    "acc": Metric("ACC", _accuracy, in_paper=True),
    "ar": Metric("AR", _adjusted_rand_index, in_paper=True),
    "f": Metric("F-score", _f_score, in_paper=True),
    "precision": Metric("Precision", _precision, in_paper=True),
    "recall": Metric("Recall", _recall, in_paper=True),
    "purity": Metric("Purity", _purity),
}
#: The titles of the paper's six metrics, by name. The records of every release have these six.
PAPER_METRICS = {name: metric.title for name, metric in METRICS.items() if metric.in_paper}


def score(
    labels: Array, clusters: Array, metrics: Iterable[str] = PAPER_METRICS
) -> dict[str, float]:
    """Return the clusters' score by each metric. Samples with a negative label are left out."""
    from etlbench.numerics.contingency import Contingency

    table = Contingency(labels, clusters)
    return {name: METRICS[name].compute(table) for name in metrics}
