"""One data set's results beside the published ones."""

from collections.abc import Sequence
from typing import NamedTuple

from etlbench.experiment.records.record import METRICS, Record
from etlbench.report import wording
from etlbench.report.published import published_for
from etlbench.report.table import MISSING, Cell, Row, Table, cells


class Failure(NamedTuple):
    method: str
    label: str
    reason: str


def run_table(
    name: str, title: str, records: Sequence[Record], failures: Sequence[Failure] = ()
) -> Table:
    entries: list[Record | Failure] = [*records, *failures]
    by_method = {entry.method: entry for entry in entries}

    def rows(entry: Record | Failure) -> list[Row]:
        label = wording.row_label(entry.method, entry.label)
        if isinstance(entry, Failure):
            return [[*cells(label, "failed"), *[MISSING] * (len(METRICS) + 1)]]
        scores = wording.score_row(entry, records, spread=True)
        measured = [*cells(label, "measured"), *scores, wording.seconds_cell(entry)]
        return [measured, *_beside_the_paper(entry)]

    groups = [
        [row for method in group for row in rows(by_method[method])]
        for group in wording.ruled_groups(by_method)
    ]
    notes = []
    if records:
        notes = [wording.protocol_note(records) + " Seconds are those to learn the affinity."]
        notes += wording.departures(records) + wording.caveats(records)
        notes += wording.timing_caveats(records)
    if any(map(published_for, records)):
        notes.append("The paper's seconds are from its authors' machine.")
        notes += [] if records[0].data.papers else [wording.NOT_THE_PAPERS]
    notes += [f"{failure.label} failed: {failure.reason}" for failure in failures]
    header = ["Method", "Source", *METRICS.values(), "Seconds"]
    return Table(name, title, header, groups, notes, text_columns=2)


def _beside_the_paper(record: Record) -> list[Row]:
    paper = published_for(record)
    if not paper:
        return []
    seconds = Cell(f"{paper['seconds']:.1f}") if "seconds" in paper else MISSING
    return [
        [*cells("", "paper", *(f"{paper[m]:.3f}" for m in METRICS)), seconds],
        cells("", "difference", *(f"{record.mean(m) - paper[m]:+z.3f}" for m in METRICS), ""),
    ]


def headline(record: Record) -> str:
    """One run's result in a line."""
    scores = wording.show_scores(record.row())
    collapsed = "  (collapsed)" if record.collapsed else ""
    seconds = wording.show_seconds(record.seconds)
    return f"{record.label} on {wording.title_of(record.data)}:  {scores}  {seconds} s{collapsed}"
