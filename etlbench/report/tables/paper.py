"""The tables of the paper's experimental section, filled with measured figures only."""

from collections.abc import Sequence

from etlbench.analysis.label_use import shaped_the_defaults
from etlbench.analysis.method_order import ruled_groups
from etlbench.analysis.selection import Study, fullest_editions
from etlbench.experiment.records.record import Record
from etlbench.files.names import file_stem
from etlbench.methods.registry import BUILT_IN
from etlbench.metrics import METRICS
from etlbench.report import marks, wording
from etlbench.report.render.table import MISSING, Cell, Row, Table, cells

SIDE_BY_SIDE = [
    ("bbcsport", "uci-digits"),
    ("coil20", "notting-hill"),
    ("scene15", "mitindoor67"),
    ("caltech101",),
]


def result_tables(studies: Sequence[Study]) -> list[Table]:
    """The paper's four, as far as they were run. Of several editions each has the fullest."""
    fullest = fullest_editions(studies)
    pairs = ([fullest[name] for name in names if name in fullest] for names in SIDE_BY_SIDE)
    return [_result_table(pair) for pair in pairs if pair]


def _result_table(studies: Sequence[Study]) -> Table:
    columns = [study.main() for study in studies]

    def row(method: str) -> Row:
        label = wording.shared_label([column[method] for column in columns if method in column])
        found = [Cell(wording.row_label(method, label))]
        for column in columns:
            if not (record := column.get(method)):
                found += [MISSING] * len(METRICS)
                continue
            first, *others = wording.score_row(record, column.values(), with_std=False)
            found += [first._replace(mark=first.mark + marks.signs(record, marks.OF_RUNS)), *others]
        return found

    remarks = [
        (study.title, wording.departures([*column.values()]) + wording.missing_notes(study.data))
        for study, column in zip(studies, columns, strict=True)
    ]
    return Table(
        file_stem("results", *(study.data.name for study in studies)),
        f"Measured results on {' and '.join(study.title for study in studies)}",
        ["Method", *[*METRICS.values()] * len(studies)],
        [[*map(row, group)] for group in ruled_groups(set().union(*columns))],
        [f"{title}: {' '.join(own)}" for title, own in remarks if own],
        [("", 1), *((study.title, len(METRICS)) for study in studies)],
    )


def timing_table(studies: Sequence[Study]) -> Table:
    in_paper = [name for name, method in BUILT_IN.items() if method.papers_cost]
    timed = [(study, main) for study in studies if (main := study.main()).keys() & in_paper]
    methods = [name for name in in_paper if any(name in main for _, main in timed)]
    rows = [
        [
            Cell(study.title),
            *(wording.seconds_cell(main[m]) if m in main else MISSING for m in methods),
        ]
        for study, main in timed
    ]
    costs = [
        cells("Cost, as the paper gives it", *(BUILT_IN[name].papers_cost for name in methods)),
        cells("Cost in etlbench", *(BUILT_IN[name].cost for name in methods)),
    ]
    return Table(
        "timing",
        "Measured seconds to learn the affinity",
        ["Data set", *(BUILT_IN[name].label for name in methods)],
        [rows, costs if rows else []],
        [f"Compilation and the spectral step are left out. {wording.COST_NOTE}"],
    )


def dataset_table(studies: Sequence[Study]) -> Table:
    rows = [
        cells(
            study.title,
            study.data.n_samples,
            study.data.n_classes,
            len(study.data.dims),
            " / ".join(map(str, study.data.dims)),
            wording.yes_or_no(study.data.sorted_by_class),
        )
        for study in studies
    ]
    header = ["Data set", "Samples", "Classes", "Views", "Features", "Sorted by class"]
    return Table("datasets", "Data sets", header, [rows])


def parameter_table(studies: Sequence[Study]) -> Table:
    def chosen(record: Record) -> str:
        what = {
            "parameters": record.tuned,
            f"view {record.chosen_view}": record.chosen_view,
            "defaults": shaped_the_defaults(record),
        }
        return ", ".join(name for name, was in what.items() if was) or "nothing"

    groups = [
        [
            cells(
                study.title + f", {order}" * (order != "file"),
                record.label,
                wording.show_params(record.params),
                chosen(record),
                record.seeds,
                record.iterations,
            )
            for record in records
        ]
        for study in studies
        for order, records in study.runs().items()
    ]
    header = ["Data set", "Method", "Parameters", "The labels chose", "Seeds", "Iterations"]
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
