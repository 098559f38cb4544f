"""The tables of `etlbench check`, and the notes that say how much the check covered."""

from collections.abc import Mapping, Sequence
from itertools import groupby

from etlbench.analysis.check import FAR_BELOW, CheckedFigure, Scope
from etlbench.analysis.data_results import papers_entry, title_of
from etlbench.analysis.published import figure_to_match, is_third_party_copy
from etlbench.datasets.catalogue.entries import SUITE, catalogue
from etlbench.methods.registry import BUILT_IN, PAPER_METHODS
from etlbench.metrics import PAPER_METRICS
from etlbench.report import wording
from etlbench.report.render.table import Table, cells


def check_table(figures: Sequence[CheckedFigure]) -> Table:
    """Return the table that compares measured scores with the published and the reference scores.

    The reference scores are the results that come with etlbench. Each item of `figures` is one
    method's score in one metric. All must be on the same data set.
    """

    def against(expected: float | None, measured: float) -> list[str]:
        """Return two texts: `expected`, and `measured` minus `expected`. None gives two dashes."""
        return (
            ["-", "-"] if expected is None else [f"{expected:.3f}", f"{measured - expected:+z.3f}"]
        )

    def row(checked: CheckedFigure) -> list[str]:
        """Return the texts of the row that compares one measured score with its expected values."""
        record, metric = checked.record, checked.metric
        measured = record.mean(metric)
        on_paper = checked.paper_verdict or "no verdict"
        if checked.unexplained or checked.is_far_below:
            on_paper += ": FAIL"
        elif checked.known_reason:
            on_paper += " (known)"
        on_reference = {None: "no reference", True: "ok", False: "FAIL"}[checked.matches_reference]
        paper = against(figure_to_match(record, metric), measured)
        reference = against(checked.reference, measured)
        names = [record.label, PAPER_METRICS[metric]]
        return [*names, f"{measured:.3f}", *paper, on_paper, *reference, on_reference]

    data = figures[0].record.data
    groups = [
        [cells(*row(f)) for f in group] for _, group in groupby(figures, lambda f: f.record.id)
    ]
    notes = list(
        dict.fromkeys(f"{f.record.label}: {f.known_reason}" for f in figures if f.known_reason)
    )
    if is_third_party_copy(data):
        notes.append(wording.THIRD_PARTY_COPY)
    elif not (data.papers or data.edition == SUITE):
        notes.append(wording.NOT_THE_PAPERS)
    if papers_entry(data) and not figures[0].is_known_edition:
        notes.append(
            "etlbench has no reference results on this edition. The check fails only if ETLMSC's "
            f"NMI is more than {FAR_BELOW} below the paper's, which suggests a misread file."
        )
    header = ["Method", "Metric", "Measured"]
    header += [text for source in ("Paper", "Reference") for text in (source, "Diff.", "Verdict")]
    return Table("check", f"Check of {title_of(data)}", header, groups, notes, text_columns=2)


def scope_notes(scope: Scope, reasons: Mapping[str, str]) -> list[str]:
    """Return notes that say how many of the paper's scores were checked, and which were not.

    `reasons` maps the name of a data set that was not run to the reason.
    """
    total = len(scope.unchecked) * len(PAPER_METHODS) * len(PAPER_METRICS)
    checked = scope.against_paper + scope.against_reference_only
    known = f" ({scope.known_to_differ} are known to differ)" if scope.known_to_differ else ""
    notes = [
        f"Checked {checked} of the paper's {total} figures: {scope.against_paper} against the "
        f"paper{known} and the reference results, and {scope.against_reference_only} against the "
        "reference results alone, for lack of the paper's features."
    ]
    if scope.without_reference:
        notes.append(
            f"Showed {scope.without_reference} more, on editions without reference results."
        )
    if scope.others:
        notes.append(f"Checked {scope.others} other figures, of later methods or data sets.")
    lacking: dict[str, list[str]] = {}
    for name, methods in scope.unchecked.items():
        if len(methods) == len(PAPER_METHODS):
            what = f"every method ({reasons.get(name, 'not asked for')})"
        else:
            what = ", ".join(BUILT_IN[method].short_label for method in methods)
        if methods:
            lacking.setdefault(what, []).append(catalogue()[name].title)
    notes += [f"Not checked on {wording.listed(on)}: {what}." for what, on in lacking.items()]
    return notes
