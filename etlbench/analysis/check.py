"""Compares fresh records with the paper and the reference results, for `etlbench check`."""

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

#: How far a mean score may be from the reference result. Rounding differs between libraries and
#: thread counts, so one of the 20 k-means seeds can reach another optimum. That moves the mean by
#: up to about this much.
REFERENCE_TOLERANCE = 0.01
#: A data set with more samples is checked only if the user names it, as it takes many minutes.
MOST_SAMPLES = 5000
#: On an edition without reference results, the check fails only if ETLMSC's NMI is this far below
#: the published NMI. So large a gap suggests that the file was misread.
FAR_BELOW = 0.1


@dataclass
class CheckedFigure:
    """One fresh score, compared with the published score and with the reference result.

    `reference` is the mean score in the reference results, or None if they have no such run.
    """

    record: Record
    metric: str
    reference: float | None
    #: The known reason why this score differs from the paper. None unless data/deviations.yaml
    #: lists the score as differing in the same direction.
    known_reason: str | None
    #: Whether etlbench has reference results on this edition, and so knows which scores differ.
    is_known_edition: bool

    @property
    def paper_verdict(self) -> str | None:
        """How the score compares with the published score: "reproduced", "above" or "below".

        None if the paper has no comparable score.
        """
        return verdict(self.record, self.metric)

    @property
    def matches_reference(self) -> bool | None:
        """Whether the score is within 0.01 of the reference result shipped with etlbench.

        None if there is no reference result for this score.
        """
        if self.reference is None:
            return None
        return abs(self.record.mean(self.metric) - self.reference) <= REFERENCE_TOLERANCE

    @property
    def checked(self) -> bool:
        """Whether the score was compared with any published score or reference result."""
        has_guard = self._is_guard and is_catalogued(self.record.data)
        return self.paper_verdict is not None or self.reference is not None or has_guard

    @property
    def _is_guard(self) -> bool:
        """Whether this is the only score that can fail `etlbench check` on its data file.

        That is so for ETLMSC's NMI, if etlbench ships no reference results for the file and the
        paper publishes an NMI for the data set.
        """
        is_headline = self.record.known.is_proposed and self.metric == "nmi"
        return is_headline and not self.is_known_edition and bool(published_for(self.record))

    @property
    def is_far_below(self) -> bool:
        """Whether this score is ETLMSC's NMI, and is over 0.1 below the published NMI.

        Always False if etlbench ships reference results for the data file, because the score is
        then compared with those results.
        """
        if not self._is_guard:
            return False
        return self.record.mean("nmi") < published_for(self.record)["nmi"] - FAR_BELOW

    @property
    def unexplained(self) -> bool:
        """Whether the score differs from the published score without a known reason.

        Always False if etlbench ships no reference results for the data file.
        """
        differs = self.paper_verdict in ("above", "below")
        return differs and self.is_known_edition and not self.known_reason

    @property
    def failed(self) -> bool:
        """Whether this score makes `etlbench check` fail."""
        return self.unexplained or self.is_far_below or self.matches_reference is False

    def row(self) -> dict[str, Any]:
        """Return the score and its verdicts as one row of `etlbench check --json`."""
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
    """How many scores `etlbench check` compared, and what it compared them with."""

    #: How many of the paper's scores were judged against the paper, and how many of these scores
    #: are known to differ.
    against_paper: int
    known_to_differ: int
    #: How many of the paper's scores were measured on other features than the paper's. These scores
    #: are compared only with the reference results.
    against_reference_only: int
    #: How many of the paper's scores were measured on an edition without reference results.
    without_reference: int
    #: How many scores on the suite were compared with the reference results or a later paper.
    others: int
    #: For each of the paper's data sets, the methods for which no score was checked.
    unchecked: dict[str, list[str]]


def scope_of(figures: Sequence[CheckedFigure]) -> Scope:
    """Count the scores that `etlbench check` compared with the paper or with reference results.

    Each item of `figures` is one measured score. The result also lists, for each of the paper's
    data sets, the methods for which no score was checked.
    """
    checked = [figure for figure in figures if figure.checked]
    # Two editions of a data set measure the same published score, so count only one edition. Prefer
    # the edition that has a verdict.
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
    """Compare each record's six scores with the paper and with the shipped reference results.

    Return one `CheckedFigure` for each record and metric.
    """
    deviations = yaml.safe_load(bundled("data/deviations.yaml").read_text(encoding="utf-8"))
    references = _reference_records()
    figures = []
    for record in records:
        on_edition = [other for other in references if _is_same_edition(record.data, other.data)]
        # Do not match by parameters, because the check must catch a change of the parameters.
        reference = next((other for other in on_edition if other.method == record.method), None)
        listed = deviations.get(record.data.name, {}).get(record.method, {})
        for metric in PAPER_METRICS:
            is_known = metric in listed.get(verdict(record, metric), [])
            expected = reference.mean(metric) if reference else None
            reason = listed["reason"] if is_known else None
            figures.append(CheckedFigure(record, metric, expected, reason, bool(on_edition)))
    return figures


def _reference_records() -> list[Record]:
    """Return the records shipped with etlbench that `etlbench check` compares new scores with.

    These are the untuned runs in file order: with the bundled configs on the paper's data sets, and
    with the default settings on the suite.
    """
    return [
        result.record
        for experiment in Folder(reference_folder()).experiments
        if experiment.kind in ("run", "compare") and not experiment.tune
        for result in experiment.results
        if result.records and result.arrangement.is_original and not result.choice.is_variation
    ]


def _is_same_edition(ours: DataFacts, theirs: DataFacts) -> bool:
    """Return whether two files hold the same features of the same data set.

    Any two files that have the paper's own features of a data set count as the same.
    """
    is_alike = ours.edition == theirs.edition or (ours.papers and theirs.papers)
    return is_alike and ours.name == theirs.name
