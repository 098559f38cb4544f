"""The tables that say which command or study made each experiment of a report."""

from etlbench.analysis.contents import ReportContents
from etlbench.analysis.data_results import title_of
from etlbench.errors import some_of
from etlbench.experiment.results.experiment import Experiment
from etlbench.experiment.results.named import ListedExperiment, NamedExperiment
from etlbench.report.render.table import Row, Table, cells
from etlbench.report.wording import listed

_HEADER = ["Experiment", "Data sets", "Command"]


def study_tables(
    contents: ReportContents, *, papers: bool = True, others: bool = True
) -> list[Table]:
    """Return a table for each study (a YAML file of experiments), with a row for each experiment.

    A row also says what has not been run. If `papers` is true, the study that reproduces the paper
    is included. If `others` is true, all other studies are included.
    """
    tables = []
    stored = {(named.study, named.name): named for named in contents.named}
    for study in contents.studies:
        if not (papers if study.is_the_papers else others):
            continue
        rows = []
        for name, entry in study.experiments.items():
            named = stored.get((study.study, name))
            rows.append([*_row(name, named.parts if named else []), *cells(_remarks(entry, named))])
        title = f"The experiments of the study {study.study}"
        header = [*_HEADER, "Remarks"]
        name = f"study-{study.study}"
        tables.append(Table(name, title, header, [rows], text_columns=4, wrap_at=40))
    return tables


def commands_table(contents: ReportContents) -> Table:
    """Return a table of the command lines that started the experiments not listed in a study file.

    An experiment whose command line was not stored is left out.
    """
    by_command: dict[tuple[str, str], list[Experiment]] = {}
    in_studies = {id(part) for named in contents.named if named.study for part in named.parts}
    for experiment in contents.experiments:
        if experiment.made_by and id(experiment) not in in_studies:
            name = experiment.name or f"{experiment.kind}, without a name"
            by_command.setdefault((name, experiment.made_by), []).append(experiment)
    rows = [_row(name, experiments) for (name, _), experiments in by_command.items()]
    title = "The commands that made these results"
    return Table("commands", title, _HEADER, [rows], text_columns=3, wrap_at=60)


def _row(name: str, parts: list[Experiment]) -> Row:
    """Return a table row with an experiment's name, its data sets and its commands."""
    titles = dict.fromkeys(title_of(result.data) for part in parts for result in part.results)
    commands = dict.fromkeys(part.made_by for part in parts)
    return cells(name, some_of(list(titles), 7) or "-", "; ".join(commands) or "-")


def _remarks(entry: ListedExperiment, named: NamedExperiment | None) -> str:
    """Return remarks on whether a study's experiment is incomplete, out of date or not yet run.

    `entry` is the study's entry for the experiment. `named` has the stored results, or is None if
    there are no results.
    """
    remarks = []
    shown = [title_of(part.results[0].data) for part in named.parts] if named else []
    by_reason: dict[str, list[str]] = {}
    for title, reason in entry.left_out.items():
        if not any(other == title or other.startswith(f"{title} (") for other in shown):
            by_reason.setdefault(reason, []).append(title)
    remarks += [f"Left out, as {why}: {listed(titles)}." for why, titles in by_reason.items()]
    if entry.problem:
        earlier = " What is shown is from an earlier command." if named else ""
        remarks.append(f"Not run, as {entry.problem.removesuffix('.')}.{earlier}")
    elif not named:
        remarks.append("Not run yet.")
    if named and named.declaration != entry.declaration:
        remarks.append("The study has changed since this was run.")
    if named and not all(part.is_finished for part in named.parts):
        remarks.append("Unfinished: the same command resumes.")
    return " ".join(remarks)
