"""The table of `etlbench check`."""

from collections.abc import Sequence
from itertools import groupby

from etlbench.analysis.check import CheckedFigure
from etlbench.analysis.published import figure_to_match
from etlbench.analysis.study import title_of
from etlbench.datasets.catalogue.entries import SUITE
from etlbench.metrics import METRICS
from etlbench.report import wording
from etlbench.report.render.table import Table, cells


def check_table(figures: Sequence[CheckedFigure]) -> Table:
    """For the figures on one data set."""

    def against(expected: float | None, measured: float) -> list[str]:
        return (
            ["-", "-"] if expected is None else [f"{expected:.3f}", f"{measured - expected:+z.3f}"]
        )

    def row(checked: CheckedFigure) -> list[str]:
        record, metric = checked.record, checked.metric
        measured = record.mean(metric)
        on_paper = checked.paper_verdict or "no verdict"
        if checked.unexplained:
            on_paper += ": FAIL"
        elif checked.known_reason:
            on_paper += " (known)"
        on_reference = {None: "no reference", True: "ok", False: "FAIL"}[checked.matches_reference]
        paper = against(figure_to_match(record, metric), measured)
        reference = against(checked.reference, measured)
        names = [record.label, METRICS[metric]]
        return [*names, f"{measured:.3f}", *paper, on_paper, *reference, on_reference]

    data = figures[0].record.data
    groups = [
        [cells(*row(f)) for f in group] for _, group in groupby(figures, lambda f: f.record.id)
    ]
    notes = list(
        dict.fromkeys(f"{f.record.label}: {f.known_reason}" for f in figures if f.known_reason)
    )
    if not (data.papers or data.edition == SUITE):
        notes.append(wording.NOT_THE_PAPERS)
    header = ["Method", "Metric", "Measured"]
    header += [text for source in ("Paper", "Reference") for text in (source, "Diff.", "Verdict")]
    return Table("check", f"Check of {title_of(data)}", header, groups, notes, text_columns=2)
