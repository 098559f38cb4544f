"""Computes the numbers for the findings at the top of the report."""

from collections import defaultdict
from collections.abc import Sequence
from statistics import fmean
from typing import NamedTuple

from etlbench.analysis.audit import audits_of
from etlbench.analysis.data_results import DataResults
from etlbench.analysis.published import published_for
from etlbench.datasets.catalogue.entries import catalogue
from etlbench.experiment.arrangement import SHUFFLED
from etlbench.experiment.results.record import Record


class OrderScores(NamedTuple):
    """One method's NMI on one data set, in file order and on shuffled samples."""

    in_file_order: float
    #: The NMI on shuffled samples with an unchanged setting, and whether that result collapsed.
    shuffled: float
    has_collapsed: bool
    #: The NMI on shuffled samples after tuning again by the labels, or None if not tuned again.
    retuned: float | None = None

    @property
    def loss(self) -> float:
        """The NMI in file order minus the NMI on shuffled samples.

        If the method was also tuned on the shuffled samples, that tuned NMI is subtracted.
        """
        return self.in_file_order - (self.shuffled if self.retuned is None else self.retuned)


def is_timed_like_the_paper(record: Record) -> bool:
    """Return whether the record's time can be compared with a time that the paper publishes.

    The data must have as many samples as the paper's data. The run must have found clusters, and
    must not be copied from the reference results shipped with etlbench.
    """
    if "seconds" not in published_for(record) or record.collapsed or record.reused:
        return False
    return record.data.n_samples == catalogue()[record.data.name].editions[0].n_samples


def timed_like_the_paper(records: Sequence[Record]) -> list[Record]:
    """Return the records whose time can be compared with the paper's.

    If a method ran on several editions (files of features) of a data set, keep its slowest record.
    """
    timed = sorted(filter(is_timed_like_the_paper, records), key=lambda record: record.seconds)
    return list({(record.data.name, record.method): record for record in timed}.values())


def speed_up(record: Record) -> float:
    """Return the published time divided by the measured time."""
    return published_for(record)["seconds"] / max(record.seconds, 1e-3)


def order_scores(data_sets: Sequence[DataResults]) -> dict[str, dict[str, OrderScores]]:
    """Return each method's NMI in file order and on shuffled samples, on each data set.

    The result is indexed as [method's name][data set's title]. The method that loses most by
    shuffling comes first. The scores come from `etlbench audit`, or else from runs in both orders.
    A data set that was run in several editions counts only once.
    """
    by_method: dict[str, dict[str, OrderScores]] = defaultdict(dict)
    counted = set()
    for data_set in data_sets:
        name = data_set.data.checksum if data_set.key.is_own else data_set.data.name
        for label, scores in _order_scores_on(data_set).items():
            if (label, name) not in counted:
                counted.add((label, name))
                by_method[label][data_set.title] = scores
    return dict(sorted(by_method.items(), key=lambda item: -mean_loss(item[1])))


def _order_scores_on(data_set: DataResults) -> dict[str, OrderScores]:
    """Return each method's NMI in file order and on shuffled samples, keyed by method name."""
    scores, shuffled_runs = {}, data_set.main(SHUFFLED)
    for method, run in data_set.main().items():
        if (shuffled := shuffled_runs.get(method)) and run.params == shuffled.params:
            scores[run.label] = OrderScores(
                run.mean("nmi"), shuffled.mean("nmi"), shuffled.collapsed
            )
    for audited in audits_of(data_set).get("", []):
        if audited.can_be_judged:
            retuned = audited.retuned
            scores[audited.label] = OrderScores(
                (audited.best[0] if audited.best else audited.in_file_order).mean("nmi"),
                audited.shuffled.mean("nmi"),
                audited.shuffled.collapsed,
                retuned.mean("nmi") if retuned and not retuned.failure else None,
            )
    return scores


def mean_loss(by_data: dict[str, OrderScores]) -> float:
    """Return the NMI that one method loses by shuffling, averaged over the data sets."""
    return fmean(scores.loss for scores in by_data.values())
