"""With which parameters, software and machine the results were measured."""

from collections.abc import Sequence

from etlbench.analysis.label_use import shaped_the_defaults
from etlbench.analysis.selection import Study
from etlbench.experiment.records.record import Record
from etlbench.report import wording
from etlbench.report.render.table import Table, cells


def parameter_table(studies: Sequence[Study]) -> Table:
    def chosen(record: Record) -> str:
        what = {
            f"parameters, on {record.borrowed_from}": record.borrowed_from,
            "parameters": record.tuned and not record.borrowed_from,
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
