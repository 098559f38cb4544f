"""The tables of `etlbench run`, which show the measured scores beside the published scores."""

import re
from collections.abc import Sequence

from etlbench.analysis.data_results import DataResults, disambiguated, title_of
from etlbench.analysis.method_order import in_listed_order, ruled_groups
from etlbench.analysis.published import published_for
from etlbench.experiment.results.experiment import Experiment
from etlbench.experiment.results.record import Record
from etlbench.experiment.results.result import Result
from etlbench.metrics import PAPER_METRICS
from etlbench.report import caveats, wording
from etlbench.report.render.formats import csv_text
from etlbench.report.render.table import MISSING, Cell, Row, Table, cells


def run_table(name: str, title: str, results: Sequence[Result], order: Sequence[str] = ()) -> Table:
    """Return the table that `etlbench run` prints, with each method's scores on one data set.

    Warnings about the results are written out as notes under the table. `name` is the table's file
    name. `order` lists the methods in the order of their rows. If `order` is empty, the rows are
    grouped as in the paper.
    """
    labels = _labels(results)
    names = [
        Cell(wording.row_label(r.method, label)) for r, label in zip(results, labels, strict=True)
    ]
    table = _table(name, title, results, names, order)
    if scored := [result for result in results if not result.failure]:
        table.notes += wording.departures(scored) + wording.missing_notes(scored[0].record.data)
        table.notes += caveats.run_notes(scored)
        for caveat in (caveats.CONTENDED, caveats.SETTLED):
            table.notes += caveat.signed_note(caveats.by_label(scored))
    table.notes += wording.failure_notes(results, labels)
    return table


def marked_table(name: str, title: str, results: Sequence[Result]) -> Table:
    """Return the report's table of each method's scores on one data set.

    Most warnings about the results appear only as footnote marks, which the report's legend
    explains. `name` is the table's file name.
    """
    labels = _labels(results)
    names = [
        Cell(label, mark=caveats.signs(result, caveats.OF_RUNS))
        for result, label in zip(results, labels, strict=True)
    ]
    table = _table(name, title, results, names)
    scored = [result for result in results if not result.failure]
    remarks = wording.departures(scored) + caveats.borrowings(scored)
    if scored:
        remarks += wording.missing_notes(scored[0].record.data)
    if len(table.rows) == len(scored):  # no published rows, so drop the column "Source"
        table = table.with_columns([0, *range(2, len(table.header))])
    if remarks:
        table.notes.append(" ".join(remarks))
    table.notes += wording.failure_notes(results, labels)
    return table


def _labels(results: Sequence[Result]) -> list[str]:
    """Return the name to show for each result, adding the method's id where two names are equal."""
    return disambiguated(
        [result.label for result in results], [result.method for result in results]
    )


def _table(
    name: str,
    title: str,
    results: Sequence[Result],
    names: Sequence[Cell],
    order: Sequence[str] = (),
) -> Table:
    """Return a table of each result's scores and seconds, with any published scores below them.

    `name` is the table's file name, and `names` has the cell that names each result's method.
    `order` lists the methods in the order of their rows. If it is empty, the paper's order is used.
    """
    scored = [result for result in results if not result.failure]
    rows: dict[str, list[Row]] = {}
    for result, first in zip(results, names, strict=True):
        if result.failure:
            rows[result.method] = [
                [first, Cell(result.status), *[MISSING] * (len(PAPER_METRICS) + 1)]
            ]
        else:
            scores = wording.score_row(result, scored, with_std=True)
            measured = [first, Cell("measured"), *scores, wording.seconds_cell(result)]
            rows[result.method] = [measured, *_beside_the_paper(result.record)]
    methods = [in_listed_order(rows, order)] if order else ruled_groups(rows)
    groups = [[row for method in group for row in rows[method]] for group in methods]
    notes = []
    if scored:
        is_published = any("seconds" in published_for(result.record) for result in scored)
        machine = "; the paper's seconds are from its authors' machine" if is_published else ""
        notes.append(f"{wording.protocol_note(scored)} Seconds to learn the affinity{machine}.")
    header = ["Method", "Source", *PAPER_METRICS.values(), "Seconds"]
    return Table(name, title, header, groups, notes, text_columns=2)


def _beside_the_paper(record: Record) -> list[Row]:
    """Return two table rows for a run: the paper's scores, and our scores minus the paper's.

    Return [] if the paper has no scores for this method and data set.
    """
    paper = published_for(record)
    if not paper:
        return []
    seconds = Cell(f"{paper['seconds']:.1f}") if "seconds" in paper else MISSING
    return [
        [*cells("", "paper", *(f"{paper[m]:.3f}" for m in PAPER_METRICS)), seconds],
        cells("", "difference", *(f"{record.mean(m) - paper[m]:+z.3f}" for m in PAPER_METRICS), ""),
    ]


def tidy_csv(experiments: Sequence[Experiment]) -> str:
    """Return CSV text with a row of scores for each method on each data set.

    The scores are plain numbers, without ± or footnote marks, so that programs can read them.
    """
    facts = ["dataset", "edition", "method", "label", "order", "status", "collapsed", "seeds"]
    facts += ["kmeans_starts", "seconds"]
    scores = [f"{metric}{ending}" for metric in PAPER_METRICS for ending in ("", "_std")]
    rows: list[list[object]] = [[*facts, *scores, *(f"{m}_published" for m in PAPER_METRICS)]]
    for experiment in experiments:
        by_method = {result.method: result for result in experiment.results}
        for method in in_listed_order(by_method, experiment.method_order):
            result = by_method[method]
            row = result.row(result.outcomes[0]) | {"method": method}
            paper = published_for(result.record) if result.records else {}
            rows.append([*(row[key] for key in facts + scores), *map(paper.get, PAPER_METRICS)])
    return csv_text(rows)


def variation_table(data_set: DataResults, shown_elsewhere: Sequence[Result] = ()) -> Table:
    """Return a table of a data set's extra runs, which have other settings than the main runs.

    The report's main tables show only one run of each method. This table lists the other runs, and
    says how their settings differ. The runs in `shown_elsewhere` are left out.
    """
    rows = []
    for result, main in data_set.variations():
        if result in shown_elsewhere:
            continue
        differences = {
            key: value for key, value in result.params.items() if value != main.params.get(key)
        }
        if main.records and result.record.kmeans_starts != main.record.kmeans_starts:
            differences["k-means starts"] = result.record.kmeans_starts
        signs = caveats.signs(result, [caveats.LABELS, caveats.ORDER, caveats.LIMIT])
        facts = [result.arrangement.order, wording.show_params(differences), result.protocol.seeds]
        scores = [wording.score_cell(result, metric) for metric in ("nmi", "acc")]
        rows.append(
            [Cell(result.label, mark=signs), *cells(*facts), *scores, wording.seconds_cell(result)]
        )
    header = ["Method", "Order", "Differs in", "Seeds", "NMI", "ACC", "Seconds"]
    title = f"{data_set.title} with other settings"
    return Table(data_set.stem("variations"), title, header, [rows], text_columns=3)


def failure_table(failures: Sequence[Result]) -> Table:
    """Return the table of the runs that failed or were refused, with the reason for each."""
    rows = []
    for result in failures:
        if result.method and (failure := result.failure):
            # Find the file name and the line number of the plug-in's outermost call in the
            # traceback.
            frame = re.search(r'([^"/\\]+)", (line \d+)', failure.traceback)
            location = ", ".join(frame.groups()) if frame else "-"
            order = result.arrangement.name or "file"
            rows.append(cells(result.label, title_of(result.data), order, failure.reason, location))
    header = ["Method", "Data set", "Order", "Reason", "Where"]
    return Table("failures", "Failed and refused runs", header, [rows], text_columns=5, wrap_at=48)


def headline(record: Record) -> str:
    """Return one line that gives a run's method, data set, six scores and seconds."""
    scores = wording.show_scores({metric: record.mean(metric) for metric in PAPER_METRICS})
    collapsed = "  (collapsed)" if record.collapsed else ""
    seconds = "(reused)" if record.reused else f"{wording.show_seconds(record.seconds)} s"
    return f"{record.label} on {title_of(record.data)}:  {scores}  {seconds}{collapsed}"
