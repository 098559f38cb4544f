"""The regression check: fresh records against the paper, and against the reference results."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import yaml

from etlbench.analysis.published import figure_to_match, is_catalogued, published_for, verdict
from etlbench.datasets.catalogue.entries import papers_entries
from etlbench.experiment.results.folder import Folder
from etlbench.experiment.results.record import DataFacts, Record
from etlbench.experiment.results.store import reference_folder
from etlbench.files.resources import bundled
from etlbench.methods.registry import PAPER_METHODS
from etlbench.metrics import PAPER_METRICS

#: Rounding differs between libraries and thread counts, and can send one k-means seed of the 20
#: to another optimum. That moves a mean by up to about this much.
REFERENCE_TOLERANCE = 0.01
#: Unless it is named, a data set with more samples is not checked: it would take many minutes.
MOST_SAMPLES = 5000
#: Without reference results, only an NMI of ETLMSC this far below the paper's fails the check. It
#: suggests that the file was misread.
FAR_BELOW = 0.1


@dataclass
class CheckedFigure:
    """The verdicts on one cell of the paper's tables."""

    record: Record
    metric: str
    reference: float | None
    #: Why it is known to differ from the paper, if it is listed as differing in this direction.
    known_reason: str | None
    #: Whether etlbench has reference results on this edition, and so knows which cells differ.
    is_known_edition: bool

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
        has_guard = self._is_guard and is_catalogued(self.record.data)
        return self.paper_verdict is not None or self.reference is not None or has_guard

    @property
    def _is_guard(self) -> bool:
        """Whether it is the one cell that can fail on an edition without reference results."""
        is_headline = self.record.known.is_proposed and self.metric == "nmi"
        return is_headline and not self.is_known_edition and bool(published_for(self.record))

    @property
    def is_far_below(self) -> bool:
        if not self._is_guard:
            return False
        return self.record.mean("nmi") < published_for(self.record)["nmi"] - FAR_BELOW

    @property
    def unexplained(self) -> bool:
        differs = self.paper_verdict in ("above", "below")
        return differs and self.is_known_edition and not self.known_reason

    @property
    def failed(self) -> bool:
        return self.unexplained or self.is_far_below or self.matches_reference is False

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
    #: Of the paper's figures, those on an edition of which etlbench has no results.
    without_reference: int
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
    known = [figure for figure in papers.values() if figure.is_known_edition]
    judged = [figure for figure in known if figure.paper_verdict]
    covered = {(name, method) for name, method, _ in papers}
    return Scope(
        against_paper=len(judged),
        known_to_differ=sum(bool(figure.known_reason) for figure in judged),
        against_reference_only=len(known) - len(judged),
        without_reference=len(papers) - len(known),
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
        on_edition = [other for other in references if _is_same_edition(record.data, other.data)]
        # The parameters are not compared: changing them is what the check must catch.
        reference = next((other for other in on_edition if other.method == record.method), None)
        listed = deviations.get(record.data.name, {}).get(record.method, {})
        for metric in PAPER_METRICS:
            is_known = metric in listed.get(verdict(record, metric), [])
            expected = reference.mean(metric) if reference else None
            reason = listed["reason"] if is_known else None
            figures.append(CheckedFigure(record, metric, expected, reason, bool(on_edition)))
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


def _is_same_edition(ours: DataFacts, theirs: DataFacts) -> bool:
    """Return whether two files hold the same features. All with the paper's own do."""
    is_alike = ours.edition == theirs.edition or (ours.papers and theirs.papers)
    return is_alike and ours.name == theirs.name
