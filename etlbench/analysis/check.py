"""The regression check: fresh records against the paper, and against the reference results."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import yaml

from etlbench.analysis.published import figure_to_match, published_for, verdict
from etlbench.datasets.catalogue.entries import papers_entries
from etlbench.experiment.results.folder import Folder
from etlbench.experiment.results.record import Record
from etlbench.experiment.results.store import reference_folder
from etlbench.files.resources import bundled
from etlbench.methods.registry import PAPER_METHODS
from etlbench.metrics import PAPER_METRICS

#: Rounding differs between libraries and thread counts, and can send one k-means seed of the 20
#: to another optimum. That moves a mean by up to about this much.
REFERENCE_TOLERANCE = 0.01
#: Unless it is named, a data set with more samples is not checked: it would take many minutes.
MOST_SAMPLES = 5000


@dataclass
class CheckedFigure:
    """The verdicts on one cell of the paper's tables."""

    record: Record
    metric: str
    reference: float | None
    #: Why it is known to differ from the paper, if it is listed as differing in this direction.
    known_reason: str | None

    @property
    def paper_verdict(self) -> str | None:
        return verdict(self.record, self.metric)

    @property
    def matches_reference(self) -> bool | None:
        if self.reference is None:
            return None
        return abs(self.record.mean(self.metric) - self.reference) <= REFERENCE_TOLERANCE

    @property
    def checked(self) -> bool:
        return self.paper_verdict is not None or self.reference is not None

    @property
    def unexplained(self) -> bool:
        return self.paper_verdict in ("above", "below") and not self.known_reason

    @property
    def failed(self) -> bool:
        return self.unexplained or self.matches_reference is False

    def row(self) -> dict[str, Any]:
        record = self.record
        return {
            "dataset": record.data.name,
            "edition": record.data.edition,
            "method": record.method,
            "metric": self.metric,
            "measured": record.mean(self.metric),
            "published": figure_to_match(record, self.metric),
            "verdict": self.paper_verdict,
            "known_deviation": self.known_reason,
            "reference": self.reference,
            "matches_reference": self.matches_reference,
            "failed": self.failed,
        }


class Scope(NamedTuple):
    """How many figures a check compared, and with what."""

    #: Of the paper's figures: those judged against it, and of those the ones known to differ.
    against_paper: int
    known_to_differ: int
    #: Of the paper's figures, those measured on other features. Only our own results guard them.
    against_reference_only: int
    #: Figures on the suite, against our own results or a later paper's.
    others: int
    #: For each of the paper's data sets, the methods of which nothing was checked.
    unchecked: dict[str, list[str]]


def scope_of(figures: Sequence[CheckedFigure]) -> Scope:
    checked = [figure for figure in figures if figure.checked]
    # Two editions of a data set stand for the same figures. One with a verdict counts first.
    papers = {
        (figure.record.data.name, figure.record.method, figure.metric): figure
        for figure in sorted(checked, key=lambda figure: figure.paper_verdict is not None)
        if published_for(figure.record)
    }
    judged = [figure for figure in papers.values() if figure.paper_verdict]
    covered = {(name, method) for name, method, _ in papers}
    return Scope(
        against_paper=len(judged),
        known_to_differ=sum(bool(figure.known_reason) for figure in judged),
        against_reference_only=len(papers) - len(judged),
        others=sum(not published_for(figure.record) for figure in checked),
        unchecked={
            entry.name: [method for method in PAPER_METHODS if (entry.name, method) not in covered]
            for entry in papers_entries()
        },
    )


def examine(records: Sequence[Record]) -> list[CheckedFigure]:
    deviations = yaml.safe_load(bundled("data/deviations.yaml").read_text(encoding="utf-8"))
    references = _reference_records()
    figures = []
    for record in records:
        reference = next((other for other in references if _same_run(record, other)), None)
        listed = deviations.get(record.data.name, {}).get(record.method, {})
        for metric in PAPER_METRICS:
            is_known = metric in listed.get(verdict(record, metric), [])
            expected = reference.mean(metric) if reference else None
            figures.append(
                CheckedFigure(record, metric, expected, listed["reason"] if is_known else None)
            )
    return figures


def _reference_records() -> list[Record]:
    """In file order, with the bundled configs; or on the suite, with the defaults."""
    return [
        result.record
        for experiment in Folder(reference_folder()).experiments
        if experiment.kind in ("run", "compare") and not experiment.tune
        for result in experiment.results
        if result.records and result.arrangement.is_original and not result.choice.is_variation
    ]


def _same_run(record: Record, other: Record) -> bool:
    """The parameters are not compared: changing them is what the check must catch."""
    ours, theirs = record.data, other.data
    same_data = ours.edition == theirs.edition or (ours.papers and theirs.papers)
    return same_data and (ours.name, record.method) == (theirs.name, other.method)
