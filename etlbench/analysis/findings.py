"""The numbers behind the report's opening findings."""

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
    """One method's NMI on one edition."""

    in_file_order: float
    shuffled: float
    #: Shuffled, with the λ that the labels chose again.
    retuned: float | None = None


def is_timed_like_the_paper(record: Record) -> bool:
    """Whether the paper has a time for it, on as many samples."""
    if "seconds" not in published_for(record) or record.collapsed or record.reused:
        return False
    return record.data.n_samples == catalogue()[record.data.name].editions[0].n_samples


def timed_like_the_paper(records: Sequence[Record]) -> list[Record]:
    """Of several editions, the slowest."""
    timed = sorted(filter(is_timed_like_the_paper, records), key=lambda record: record.seconds)
    return list({(record.data.name, record.method): record for record in timed}.values())


def speed_up(record: Record) -> float:
    return published_for(record)["seconds"] / max(record.seconds, 1e-3)


def order_scores(data_sets: Sequence[DataResults]) -> dict[str, dict[str, OrderScores]]:
    """By method and edition, from audits or else from runs in both orders; the worst loss first."""
    found: dict[str, dict[str, OrderScores]] = defaultdict(dict)
    for data_set in data_sets:
        shuffled = data_set.main(SHUFFLED)
        for method, run in data_set.main().items():
            if method in shuffled and run.params == shuffled[method].params:
                scores = OrderScores(run.mean("nmi"), shuffled[method].mean("nmi"))
                found[run.label][data_set.title] = scores
        for audited in audits_of(data_set).get("", []):
            if audited.can_be_judged:
                retuned = audited.retuned
                found[audited.label][data_set.title] = OrderScores(
                    audited.in_file_order.mean("nmi"),
                    audited.shuffled.mean("nmi"),
                    retuned.mean("nmi") if retuned and not retuned.failure else None,
                )
    return dict(sorted(found.items(), key=lambda item: -mean_loss(item[1])))


def mean_loss(by_edition: dict[str, OrderScores]) -> float:
    return fmean(scores.in_file_order - scores.shuffled for scores in by_edition.values())
