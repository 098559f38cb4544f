"""The tables of the paper's experimental section, filled with measured figures only."""

from collections.abc import Sequence
from typing import NamedTuple

from etlbench.datasets.catalogue.entries import catalogue
from etlbench.datasets.source import OWN
from etlbench.experiment.records.record import METRICS, Record
from etlbench.methods.registry import BUILT_IN, PAPER_METHODS
from etlbench.report import wording
from etlbench.report.formats import file_stem
from etlbench.report.published import PAPERS_COSTS
from etlbench.report.selection import Study
from etlbench.report.table import MISSING, Cell, Row, Table, cells

SIDE_BY_SIDE = [
    ("bbcsport", "uci-digits"),
    ("coil20", "notting-hill"),
    ("scene15", "mitindoor67"),
    ("caltech101",),
]


class Column(NamedTuple):
    """A data set's part of a table. One of the paper's that was not run has no study."""

    name: str
    title: str
    study: Study | None
    results: dict[str, Record]


def arrange(studies: Sequence[Study]) -> list[list[Column]]:
    """The paper's four tables; then a table each for further editions and users' own data."""
    rest = [Column(study.stem(""), study.title, study, study.main()) for study in studies]

    def take(name: str) -> Column:
        fitting = [
            c for c in rest if c.study and c.study.data.name == name and c.study.data.edition != OWN
        ]
        if not fitting:
            return Column(name, catalogue()[name].title, None, {})
        chosen = max(fitting, key=lambda column: len(column.results))
        rest.remove(chosen)
        return chosen._replace(name=name)

    paired = [[take(name) for name in names] for names in SIDE_BY_SIDE]
    return paired + [[column] for column in rest]


def dataset_table(columns: Sequence[Column]) -> Table:
    rows, notes = [], []
    for column in columns:
        entry = catalogue().get(column.name)
        kind = Cell(entry.kind) if entry else MISSING
        if column.study:
            data = column.study.data
            facts = [
                data.n_samples,
                data.n_classes,
                len(data.dims),
                " / ".join(map(str, data.dims)),
            ]
            rows.append(
                [Cell(column.title), kind, *cells(*facts, wording.yes_or_no(data.sorted_by_class))]
            )
        elif entry:
            edition = entry.editions[0]
            facts = [edition.n_samples, edition.n_classes, len(edition.views)]
            rows.append([Cell(f"{column.title} (not run)"), kind, *cells(*facts), MISSING, MISSING])
            notes.append(_not_run(column))
    header = [
        "Data set (edition)",
        "Kind",
        "Samples",
        "Clusters",
        "Views",
        "Features",
        "Sorted by class",
    ]
    return Table("datasets", "Data sets", header, [rows], notes, text_columns=2)


def _not_run(column: Column) -> str:
    editions = catalogue()[column.name].editions
    if any(edition.opened for edition in editions):
        return f"{column.title}: not run. `etlbench run {column.name}` fills it in."
    return (
        f"{column.title}: not run. This project could reach none of its sources. "
        f"`etlbench run {column.name}` tries them."
    )


def result_table(columns: Sequence[Column]) -> Table:
    labels = {name: BUILT_IN[name].label for name in PAPER_METHODS}
    for method in {method for column in columns for method in column.results}:
        runs = [column.results[method] for column in columns if method in column.results]
        labels[method] = wording.shared_label(runs)

    def scores(column: Column, method: str) -> Row:
        if not (record := column.results.get(method)):
            return [MISSING] * len(METRICS)
        return wording.score_row(record, column.results.values(), spread=False)

    groups = [
        [
            [
                Cell(wording.row_label(m, labels[m])),
                *(c for column in columns for c in scores(column, m)),
            ]
            for m in group
        ]
        for group in wording.ruled_groups(labels)
    ]
    return Table(
        file_stem("results", *(column.name for column in columns)),
        f"Measured results on {' and '.join(column.title for column in columns)}",
        ["Method", *[*METRICS.values()] * len(columns)],
        groups,
        [note for column in columns for note in _notes(column)],
        [("", 1), *((column.title, len(METRICS)) for column in columns)],
    )


def _notes(column: Column) -> list[str]:
    if not column.study:
        return [_not_run(column)]
    records = list(column.results.values())
    remarks = wording.departures(records) + wording.caveats(records)
    if varied := ", ".join(record.label for record in records if "run" not in record.uses):
        remarks.append(f"Run with other settings than the config's: {varied}.")
    return [f"{column.title}: {remark}" for remark in remarks]


def timing_table(columns: Sequence[Column]) -> Table:
    methods = [BUILT_IN[name] for name in PAPERS_COSTS]

    timed = [[column.results.get(method.name) for method in methods] for column in columns]
    rows = [
        [Cell(column.title), *(wording.seconds_cell(r) if r else MISSING for r in records)]
        for column, records in zip(columns, timed, strict=True)
    ]
    shown = [record for records in timed for record in records if record]
    notes = [wording.COST_NOTE, "Compilation and the spectral step are left out."]
    notes += wording.timing_caveats(shown) + wording.sampling_caveats(shown)
    header = ["Data set", *(method.label for method in methods)]
    complexities = [
        cells("Cost, as the paper gives it", *PAPERS_COSTS.values()),
        cells("Cost in etlbench", *(method.cost for method in methods)),
    ]
    return Table(
        "timing", "Measured seconds to learn the affinity", header, [complexities, rows], notes
    )


def parameter_table(columns: Sequence[Column]) -> Table:
    groups = [
        [
            cells(
                column.title,
                r.label,
                wording.show_params(r.params),
                wording.yes_or_no(r.tuned),
                r.seeds,
                r.iterations,
            )
            for r in column.results.values()
        ]
        for column in columns
    ]
    header = ["Data set", "Method", "Parameters", "Chosen by labels", "Seeds", "Iterations"]
    return Table("parameters", "Parameters of the measured results", header, groups, text_columns=4)


def provenance_table(studies: Sequence[Study]) -> Table:
    rows = []
    for study in studies:
        origins: dict[tuple[str, ...], list[str]] = {}
        for record in study.records:
            made = record.provenance
            software = ", ".join(f"{name} {number}" for name, number in made.versions.items())
            origins.setdefault((made.cpu, software, str(made.threads)), []).append(
                record.created[:10]
            )
        rows += [
            cells(study.title, study.data.checksum[:12], *origin, len(days), max(days))
            for origin, days in origins.items()
        ]
    header = ["Data set", "Checksum", "Processor", "Software", "Threads", "Records", "Latest"]
    return Table("provenance", "Provenance", header, [rows], text_columns=4)
