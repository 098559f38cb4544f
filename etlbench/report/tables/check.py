"""The table of `etlbench check`."""

from collections.abc import Sequence
from itertools import groupby

from etlbench.analysis.check import Finding
from etlbench.analysis.published import figure_to_match
from etlbench.analysis.selection import title_of
from etlbench.datasets.catalogue.entries import SUITE
from etlbench.metrics import METRICS
from etlbench.report import wording
from etlbench.report.render.table import Table, cells


def check_table(findings: Sequence[Finding]) -> Table:
    """For the findings on one data set."""

    def against(figure: float | None, measured: float) -> list[str]:
        return ["-", "-"] if figure is None else [f"{figure:.3f}", f"{measured - figure:+z.3f}"]

    def row(finding: Finding) -> list[str]:
        record, metric = finding.record, finding.metric
        measured = record.mean(metric)
        on_paper = finding.paper_verdict or "no verdict"
        on_paper += ": FAIL" if finding.unexplained else " (known)" if finding.known_reason else ""
        on_reference = {None: "no reference", True: "ok", False: "FAIL"}[finding.matches_reference]
        paper = against(figure_to_match(record, metric), measured)
        reference = against(finding.reference, measured)
        names = [record.label, METRICS[metric]]
        return [*names, f"{measured:.3f}", *paper, on_paper, *reference, on_reference]

    data = findings[0].record.data
    groups = [
        [cells(*row(f)) for f in group] for _, group in groupby(findings, lambda f: f.record.id)
    ]
    notes = list(
        dict.fromkeys(f"{f.record.label}: {f.known_reason}" for f in findings if f.known_reason)
    )
    notes += [] if data.papers or data.edition == SUITE else [wording.NOT_THE_PAPERS]
    header = ["Method", "Metric", "Measured"]
    header += [text for source in ("Paper", "Reference") for text in (source, "Diff.", "Verdict")]
    return Table("check", f"Check of {title_of(data)}", header, groups, notes, text_columns=2)
