"""One data set's results beside the published ones."""

import re
from collections.abc import Sequence
from itertools import chain

from etlbench.analysis.method_order import method_rank, ruled_groups
from etlbench.analysis.published import published_for
from etlbench.analysis.selection import Study, data_title, title_of, told_apart
from etlbench.experiment.records.record import COMPARE_VARIATION, Failure, Record
from etlbench.metrics import METRICS
from etlbench.report import marks, wording
from etlbench.report.render.table import MISSING, Cell, Row, Table, cells


def run_table(
    name: str, title: str, records: Sequence[Record], failures: Sequence[Failure] = ()
) -> Table:
    entries: list[Record | Failure] = [*records, *failures]
    by_method = {entry.method: entry for entry in entries}
    distinct = told_apart([entry.label for entry in by_method.values()], [*by_method])
    labels = dict(zip(by_method, distinct, strict=True))

    def rows(entry: Record | Failure) -> list[Row]:
        label = wording.row_label(entry.method, labels[entry.method])
        if isinstance(entry, Failure):
            return [[*cells(label, "failed"), *[MISSING] * (len(METRICS) + 1)]]
        scores = wording.score_row(entry, records, with_std=True)
        measured = [*cells(label, "measured"), *scores, wording.seconds_cell(entry)]
        return [measured, *_beside_the_paper(entry)]

    groups = [
        [row for method in group for row in rows(by_method[method])]
        for group in ruled_groups(by_method)
    ]
    notes = []
    if records:
        notes = [wording.protocol_note(records) + " Seconds are those to learn the affinity."]
        notes += wording.departures(records) + wording.caveats(records)
        notes += wording.marked(records, marks.CONTENDED) + wording.marked(records, marks.SETTLED)
    if any(map(published_for, records)):
        notes.append("The paper's seconds are from its authors' machine.")
        notes += [] if records[0].data.papers else [wording.NOT_THE_PAPERS]
    notes += [f"{labels[failure.method]} failed: {failure.reason}" for failure in failures]
    header = ["Method", "Source", *METRICS.values(), "Seconds"]
    return Table(name, title, header, groups, notes, text_columns=2)


def marked_table(name: str, title: str, records: Sequence[Record]) -> Table:
    """For the report, whose legend explains the marks that stand for `run_table`'s notes."""
    table = run_table(name, title, records)
    measured = [row for row in table.rows if row[0].text]
    for row, record in zip(
        measured, sorted(records, key=lambda r: method_rank(r.method)), strict=True
    ):
        row[0] = Cell(record.label, mark=marks.signs(record, marks.OF_RUNS))
    if not records:
        return table
    remarks = wording.departures(records) + wording.borrowings(records)
    remarks += wording.missing_notes(records[0].data)
    if len(measured) == len(table.rows):  # with nothing published, the source goes without saying
        table = table.with_columns([0, *range(2, len(table.header))])
    elif not records[0].data.papers:
        remarks.append(wording.NOT_THE_PAPERS)
    table.notes = [table.notes[0], *([" ".join(remarks)] if remarks else [])]
    return table


def variation_table(study: Study) -> Table:
    """The runs that another of the same method has displaced from the main tables."""
    compared = (records for order in wording.IN_ORDER for records in study.compared(order).values())
    shown = {record.id for record in chain(*study.runs().values(), *compared)}
    rows = [
        [
            Cell(record.label, mark=marks.signs(record, [marks.LABELS, marks.ORDER, marks.LIMIT])),
            *cells(record.order, wording.show_params(_differences(record, study)), record.seeds),
            *(wording.score_cell(record, metric) for metric in ("nmi", "acc")),
            wording.seconds_cell(record),
        ]
        for record in study.records
        if {"run", "variation", COMPARE_VARIATION} & set(record.uses) and record.id not in shown
        if not record.permutation
    ]
    header = ["Method", "Order", "Differs in", "Seeds", "NMI", "ACC", "Seconds"]
    return Table(
        study.stem("variations"),
        f"{study.title} with other settings",
        header,
        [rows],
        text_columns=3,
    )


def failure_table(failures: Sequence[Failure]) -> Table:
    def place(failure: Failure) -> str:
        """The plug-in's outermost line, without the folder of its file."""
        frame = re.search(r'([^"/\\]+)", (line \d+)', failure.traceback)
        return ", ".join(frame.groups()) if frame else "-"

    rows = [
        cells(f.label, data_title(f.dataset, f.edition), f.order, f.reason, place(f))
        for f in failures
    ]
    header = ["Method", "Data set", "Order", "Reason", "Where"]
    return Table("failures", "Failed and refused runs", header, [rows], text_columns=5, wrap_at=48)


def _differences(record: Record, study: Study) -> dict[str, object]:
    main = study.main(record.order).get(record.method)
    if COMPARE_VARIATION in record.uses or not main:
        main = study.compared(record.order)[record.method][0]
    return {key: value for key, value in record.params.items() if value != main.params.get(key)}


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
    seconds = "(reused)" if record.is_reused else f"{wording.show_seconds(record.seconds)} s"
    return f"{record.label} on {title_of(record.data)}:  {scores}  {seconds}{collapsed}"
