"""The numbers behind the report's opening findings."""

from collections.abc import Sequence
from statistics import fmean
from typing import NamedTuple

from etlbench.analysis.audit import audited_methods
from etlbench.analysis.published import published_for
from etlbench.analysis.selection import Study, pooled
from etlbench.datasets.catalogue.entries import catalogue
from etlbench.experiment.records.record import Record


class OrderScores(NamedTuple):
    """One method's NMI on one edition."""

    in_file_order: float
    shuffled: float
    #: Shuffled, with the λ that the labels chose again.
    retuned: float | None = None


def is_timed_like_the_paper(record: Record) -> bool:
    """Whether the paper has a time for it, on as many samples."""
    if "seconds" not in published_for(record) or record.collapsed or record.is_reused:
        return False
    return record.data.n_samples == catalogue()[record.data.name].editions[0].n_samples


def timed_like_the_paper(records: Sequence[Record]) -> list[Record]:
    """Of several editions, the slowest."""
    timed = sorted(filter(is_timed_like_the_paper, records), key=lambda record: record.seconds)
    return [*{(record.data.name, record.method): record for record in timed}.values()]


def speed_up(record: Record) -> float:
    return published_for(record)["seconds"] / max(record.seconds, 1e-3)


def order_scores(studies: Sequence[Study]) -> dict[str, dict[str, OrderScores]]:
    """By method and edition, from audits or else from runs in both orders; the worst loss first."""
    found: dict[str, dict[str, OrderScores]] = {}
    for study in studies:
        shuffled = study.main("shuffled")
        for method, record in study.main().items():
            if method in shuffled and record.params == shuffled[method].params:
                scores = OrderScores(record.mean("nmi"), shuffled[method].mean("nmi"))
                found.setdefault(record.label, {})[study.title] = scores
        for audit in audited_methods(study):
            stages = filter(None, [[audit.in_file_order], audit.shuffled, audit.retuned])
            scores = OrderScores(*(pooled(records, "nmi")[0] for records in stages))
            found.setdefault(audit.in_file_order.label, {})[study.title] = scores
    return dict(sorted(found.items(), key=lambda item: -mean_loss(item[1])))


def mean_loss(by_edition: dict[str, OrderScores]) -> float:
    return fmean(scores.in_file_order - scores.shuffled for scores in by_edition.values())
