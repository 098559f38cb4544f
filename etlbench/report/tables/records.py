"""The file records.csv, which lists every record for the user's own analyses."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import asdict

from etlbench.experiment.results import legacy
from etlbench.experiment.results.experiment import Experiment
from etlbench.experiment.results.record import Record
from etlbench.experiment.results.result import Choice, Result
from etlbench.report.render.formats import csv_text

#: The keys of a JSON row that get no column. Either each of their parts has its own column, or they
#: describe a command and not a record.
_LEFT_OUT = ("params", "varied", "cached", "error", "status", "kept")


def records_csv(experiments: Sequence[Experiment], records: Sequence[Record]) -> str:
    """Return the text of records.csv, with a row for each record and a column for each parameter.

    A row also has the record's scores, and a column `uses` that says which kinds of experiment use
    the record.
    """
    uses: dict[str, set[str]] = defaultdict(set)
    choices: dict[str, list[Choice]] = defaultdict(list)
    for experiment in experiments:
        for result in experiment.results:
            for record in result.records:
                uses[record.id].add(_use(experiment, result))
                choices[record.id].append(result.choice)

    rows = []
    for record in records:
        tags, choice = legacy.tags_of(record)
        if not tags:
            tags = ["trial"] if record.first_seed else sorted(uses[record.id])
            sources = (made_choice.borrowed_from for made_choice in choices[record.id])
            tuned = any(made_choice.tuned for made_choice in choices[record.id])
            choice = Choice(tuned, next(filter(None, sources), None))
        result = Result.of_records([record], choice)
        row = result.row(result.outcomes[0]) | {"id": record.id, "uses": " ".join(tags)}
        row |= {f"params.{key}": value for key, value in record.params.items()}
        if record.damage:
            row |= {f"varied.{key}": value for key, value in asdict(record.damage).items()}
        rows.append(row)
    columns = dict.fromkeys(key for row in rows for key in row)
    header = [key for key in columns if key not in _LEFT_OUT]
    return csv_text([header, *([row.get(key) for key in header] for row in rows)])


def _use(experiment: Experiment, result: Result) -> str:
    """Return a word that says what a result was computed for, such as "audit" or "compare".

    The word goes into the column `uses` of records.csv.
    """
    if experiment.kind == "sweep":
        return f"sweep:{','.join(experiment.swept)}"
    if experiment.kind == "audit":
        return "audit-tuned" if result.choice.search else "audit"
    if experiment.kind == "run":
        return "variation" if result.choice.is_variation else "run"
    if experiment.kind == "vary":
        return "vary"
    if experiment.tune:
        return f"compare-{experiment.tune}"
    return "compare-variation" if result.choice.is_variation else "compare"
