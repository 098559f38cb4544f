"""With which parameters, software and machine the results were measured."""

from collections import defaultdict
from collections.abc import Sequence

from etlbench.analysis.label_use import shaped_the_defaults
from etlbench.analysis.study import Study
from etlbench.experiment.results.record import Record
from etlbench.experiment.results.result import Result
from etlbench.report import wording
from etlbench.report.render.table import Table, cells


def parameter_table(studies: Sequence[Study]) -> Table:
    groups = [
        [
            cells(
                ", ".join(filter(None, [study.title, arrangement.name])),
                result.label,
                wording.show_params(result.params),
                _chosen_by_labels(result),
                result.protocol.seeds,
                result.record.iterations,
            )
            for result in study.main(arrangement).values()
        ]
        for study in studies
        for arrangement in study.arrangements()
    ]
    header = ["Data set", "Method", "Parameters", "The labels chose", "Seeds", "Iterations"]
    return Table("parameters", "Parameters of the measured results", header, groups, text_columns=4)


def _chosen_by_labels(result: Result) -> str:
    chosen = []
    if result.choice.borrowed_from:
        chosen.append(f"parameters, on {result.choice.borrowed_from}")
    elif result.choice.tuned:
        chosen.append("parameters")
    if result.record.chosen_view:
        chosen.append(f"view {result.record.chosen_view}")
    if shaped_the_defaults(result):
        chosen.append("defaults")
    return ", ".join(chosen) or "nothing"


def provenance_table(studies: Sequence[Study], records: Sequence[Record]) -> Table:
    rows = []
    for study in studies:
        days_by_origin = defaultdict(list)
        for record in records:
            if (record.data.name, record.data.checksum) == (study.data.name, study.data.checksum):
                made = record.provenance
                software = ", ".join(f"{name} {number}" for name, number in made.versions.items())
                days_by_origin[made.cpu, software, made.threads].append(record.created[:10])
        rows += [
            cells(study.title, study.data.checksum[:12], *origin, len(days), max(days))
            for origin, days in days_by_origin.items()
        ]
    header = ["Data set", "Checksum", "Processor", "Software", "Threads", "Records", "Latest"]
    return Table("provenance", "Provenance", header, [rows], text_columns=4)
