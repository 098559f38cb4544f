"""The tables of the parameters, software and machines with which the results were measured."""

from collections import defaultdict
from collections.abc import Sequence

from etlbench.analysis.data_results import DataResults
from etlbench.analysis.label_use import shaped_the_defaults
from etlbench.experiment.results.record import Record
from etlbench.experiment.results.result import Result
from etlbench.report import wording
from etlbench.report.render.table import Table, cells


def parameter_table(data_sets: Sequence[DataResults]) -> Table:
    """Return the table of each method's parameters, seeds and iterations on each data set."""
    groups = [
        [
            cells(
                ", ".join(filter(None, [data_set.title, arrangement.name])),
                result.label,
                wording.show_params(result.params),
                _chosen_by_labels(result),
                result.protocol.seeds,
                result.record.iterations,
            )
            for result in data_set.main(arrangement).values()
        ]
        for data_set in data_sets
        for arrangement in data_set.arrangements()
    ]
    header = ["Data set", "Method", "Parameters", "The labels chose", "Seeds", "Iterations"]
    return Table("parameters", "Parameters of the measured results", header, groups, text_columns=4)


def _chosen_by_labels(result: Result) -> str:
    """Return a text that says which of a run's settings were chosen with the true class labels.

    Examples are "parameters, view 2" and "nothing".
    """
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


def provenance_table(data_sets: Sequence[DataResults], records: Sequence[Record]) -> Table:
    """Return the table that says on which machines and software the records were computed.

    Each data set has a row for each combination of processor, library versions and thread count.
    """
    rows = []
    for data_set in data_sets:
        days_by_origin = defaultdict(list)
        for record in records:
            if (record.data.name, record.data.checksum) == (
                data_set.data.name,
                data_set.data.checksum,
            ):
                made = record.provenance
                software = ", ".join(f"{name} {number}" for name, number in made.versions.items())
                days_by_origin[made.cpu, software, made.threads].append(record.created[:10])
        rows += [
            cells(data_set.title, data_set.data.checksum[:12], *origin, len(days), max(days))
            for origin, days in days_by_origin.items()
        ]
    header = ["Data set", "Checksum", "Processor", "Software", "Threads", "Records", "Latest"]
    return Table("provenance", "Provenance", header, [rows], text_columns=4)
