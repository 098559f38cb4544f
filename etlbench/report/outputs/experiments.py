"""Collecting the tables and figures of each kind of experiment, whether it has a name or not."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from etlbench.analysis.audit import audited_methods
from etlbench.analysis.data_results import DataResults, disambiguated, stem_parts, title_of
from etlbench.analysis.sweep import Sweep
from etlbench.experiment.results.experiment import Experiment, latex_names_in
from etlbench.experiment.results.folder import Folder
from etlbench.experiment.results.named import NamedExperiment
from etlbench.experiment.results.result import DataKey
from etlbench.experiment.results.store import Store
from etlbench.files.names import file_stem
from etlbench.report import wording
from etlbench.report.outputs.files import Outputs
from etlbench.report.render.formats import as_csv
from etlbench.report.render.stacking import stacked
from etlbench.report.render.table import Table
from etlbench.report.tables.audit import audit_table
from etlbench.report.tables.run import run_table, tidy_csv
from etlbench.report.tables.sweep import sweep_table


def unnamed_outputs(experiments: Sequence[Experiment], folder: Path) -> Outputs:
    """Return the tables and figures of a command that was run without --name.

    Each table or figure gets a file name that describes it, for example by the data set and the
    order of the samples. `folder` is the results folder.
    """
    if experiments[0].is_comparison:
        outputs = _comparison(experiments[0], folder)
    else:
        outputs = Outputs()
        for experiment in experiments:
            suffix = _suffix_for(experiment.results[0].data, folder)
            if table := _table(experiment, suffix):
                outputs.tables.append(table)
                _add_plot(outputs, experiment, suffix)
                if experiment.kind == "run":
                    outputs.tidy[table.name] = tidy_csv([experiment])
        outputs.printed += outputs.tables
    _add_objectives(outputs, experiments)
    _add_latex_names(outputs, experiments)
    return outputs


def named_outputs(named: NamedExperiment, folder: Path | None) -> Outputs:
    """Return the tables and plots of an experiment that was named by --name or in a study file.

    All file names start with the experiment's name. The experiment gets one main table, however
    many data sets it has. `folder` holds the embeddings that --keep saved. If `folder` is None, the
    embeddings are not plotted.
    """
    if named.parts[0].is_comparison:
        outputs = _comparison(named.parts[0], folder)
    else:
        outputs = _stacked_parts(named)
    _add_objectives(outputs, named.parts)
    _add_latex_names(outputs, named.parts)
    if named.parts[0].kind == "run":
        outputs.tidy[named.name] = tidy_csv(named.parts)
    if named.caption:
        for table in outputs.tables:
            if table.name == named.name:
                table.title = named.caption
    outputs.in_latex = {table.name for table in outputs.tables + outputs.details}
    return outputs


def save_named(outputs: Outputs, named: NamedExperiment, folder: Path) -> None:
    """Save a named experiment and its tables and figures in the results folder.

    Files that the experiment saved earlier, and no longer produces, are deleted.
    """
    outputs.outdated = [name for name in named.files if _is_output_of(name, named)]
    Folder(folder).put_named(named.model_copy(update={"files": outputs.save(folder)}))


def _is_output_of(file_name: str, named: NamedExperiment) -> bool:
    """Return whether a file name looks like a table or a figure of the experiment `named`.

    The name must start with the experiment's name, have a known extension, and contain no folder.
    This check keeps unrelated files from being deleted as outdated.
    """
    path = Path(file_name)
    is_beside = path.name == file_name and file_name.startswith(named.name)
    return is_beside and path.suffix in (".md", ".csv", ".tex", ".png", ".pdf")


def _comparison(experiment: Experiment, folder: Path | None) -> Outputs:
    """Return the tables and plots of a comparison of methods.

    `folder` holds any saved embeddings to plot. This wrapper delays a slow import until needed.
    """
    from etlbench.report.outputs.comparisons import comparison_outputs  # slow to import

    return comparison_outputs(experiment, folder)


def _table(experiment: Experiment, suffix: str = "") -> Table | None:
    """Return the table of scores for an experiment of the command `run`, `sweep` or `audit`.

    A sweep or an audit without any score gives None. `suffix` is added to the table's file name.
    """
    if experiment.kind == "run":
        data, arrangement = experiment.results[0].data, experiment.results[0].arrangement
        name = file_stem("run", *stem_parts(data), suffix, experiment.suffix, arrangement.name)
        config = wording.with_config(experiment.suffix)
        title = f"{title_of(data)}{config}, samples in {arrangement.order} order"
        return run_table(name, title, experiment.results, experiment.method_order)
    data_set = _scored_data(experiment, suffix)
    if not data_set:
        return None
    if experiment.kind == "sweep":
        return sweep_table(Sweep(data_set, experiment))
    return audit_table(data_set, audited_methods(experiment), experiment.suffix)


def _add_plot(outputs: Outputs, experiment: Experiment, suffix: str = "") -> None:
    """Add the figure of a sweep or an audit to `outputs`. A `run` experiment has no figure."""
    if experiment.kind == "run" or not (data_set := _scored_data(experiment, suffix)):
        return
    from etlbench.report.figures.results import audit_plot  # Matplotlib is slow to import
    from etlbench.report.figures.sweeps import sweep_plot

    if experiment.kind == "sweep":
        outputs.plots.append(sweep_plot(Sweep(data_set, experiment)))
    else:
        outputs.plots.append(audit_plot(data_set, audited_methods(experiment), experiment.suffix))


def _stacked_parts(named: NamedExperiment) -> Outputs:
    """Return one table and at most one plot for a named `run`, `sweep` or `audit` experiment.

    The experiment has a part for each data set, and in a sweep for each method too. The tables of
    these parts are joined, one below the other.
    """
    outputs = Outputs()
    tables = [(part, table) for part in named.parts if (table := _table(part))]
    outputs.printed = [table for _, table in tables]
    if len(tables) == 1:
        [(part, table)] = tables
        outputs.tables = [replace(table, name=named.name)]
        _add_plot(outputs, part)
        outputs.plots = [replace(plot, name=named.name) for plot in outputs.plots]
    elif tables:
        parts = [part for part, _ in tables]
        is_sweep = parts[0].kind == "sweep"
        headings = ["Data set", "Method"] if is_sweep else ["Data set"]
        keys = _row_names(parts)
        by_key = {key: table for key, (_, table) in zip(keys, tables, strict=True)}
        title = _title_of_all(parts)
        outputs.tables = [stacked(named.name, title, headings, by_key)]
        filled = stacked(named.name, title, headings, by_key, names_every_row=True)
        outputs.csv[named.name] = as_csv(filled)
        _add_panels(outputs, named.name, parts, [key[0] for key in keys])
    return outputs


def _row_names(parts: Sequence[Experiment]) -> list[tuple[str, ...]]:
    """Return the row heading of each of `parts`, for a table that combines their results.

    A heading is (data set,), or (data set, method) in a sweep.
    """
    data_sets = list(dict.fromkeys(part.results[0].data for part in parts))
    titles = disambiguated(
        list(map(title_of, data_sets)), [data.checksum[:6] for data in data_sets]
    )
    names: list[tuple[str, ...]] = []
    for part in parts:
        first = part.results[0]
        title = titles[data_sets.index(first.data)] + wording.with_config(part.suffix)
        names.append(
            (title, wording.shared_label(part.results)) if part.kind == "sweep" else (title,)
        )
    if len(set(names)) < len(names):  # two plug-ins have the same label
        return [(name[0], part.results[0].method) for name, part in zip(names, parts, strict=True)]
    return names


def _title_of_all(parts: Sequence[Experiment]) -> str:
    """Return the title of a table that combines one experiment's results on several data sets.

    `parts` holds those results, which come from the command `run`, `sweep` or `audit`.
    """
    order = parts[0].results[0].arrangement.phrase
    if parts[0].kind == "sweep":
        keys = dict.fromkeys(key for part in parts for key in part.swept)
        return f"Scores against {wording.listed(list(keys))}, {order}"
    return f"Scores on each data set, {order}" if parts[0].kind == "run" else "Sample order"


def _add_panels(outputs: Outputs, name: str, parts: list[Experiment], titles: list[str]) -> None:
    """Add to `outputs` one figure with a panel for each sweep or audit in `parts`.

    `name` is the figure's file name, and `titles` has the panel titles for audits. Nothing is added
    if the parts come from the command `run`.
    """
    if parts[0].kind == "run":
        return
    from etlbench.report.figures.results import audits_plot  # Matplotlib is slow to import
    from etlbench.report.figures.sweeps import sweeps_plot

    if parts[0].kind == "sweep":
        sweeps = [Sweep(data_set, part) for part in parts if (data_set := _scored_data(part))]
        outputs.plots.append(sweeps_plot(name, sweeps))
    else:
        audits = dict(zip(titles, map(audited_methods, parts), strict=True))
        outputs.plots.append(audits_plot(name, audits))


def _add_objectives(outputs: Outputs, experiments: Sequence[Experiment]) -> None:
    """Add figures of the objective at each iteration, for the methods that recorded such curves."""
    results = (result for experiment in experiments for result in experiment.results)
    if any(record.named_curves for result in results for record in result.records):
        from etlbench.report.figures.results import objective_plots  # Matplotlib is slow to import

        outputs.plots += objective_plots(experiments)


def _add_latex_names(outputs: Outputs, experiments: Sequence[Experiment]) -> None:
    """Tell each table in `outputs` how to write the methods' names in LaTeX.

    The user gave these spellings with the key `latex` in a config or a study file.
    """
    for table in outputs.tables + outputs.details:
        table.latex_names = latex_names_in(experiments)


def _scored_data(experiment: Experiment, suffix: str = "") -> DataResults | None:
    """Return the results of a sweep or an audit on its data set, or None if no run has a score.

    `suffix` will be added to the file names of the tables and figures made from these results.
    """
    for result in experiment.results:
        if not result.failure:
            return DataResults(result.facts, [experiment], suffix)
    return None


def _suffix_for(data: DataKey, folder: Path) -> str:
    """Return a suffix for file names, to tell apart two user data sets that have the same name.

    The data set that was stored first in the results folder gets "". A later one gets a short code.
    """
    if not data.origin:
        return ""
    for earlier in (record.data for record in Store(folder).all()):
        if stem_parts(earlier) == stem_parts(data):
            is_same = earlier.checksum == data.checksum or earlier.origin == data.origin
            return "" if is_same else data.origin[:6]
    return ""
