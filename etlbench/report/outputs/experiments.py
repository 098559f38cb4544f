"""Which tables and figures each kind of experiment has."""

from collections.abc import Sequence
from pathlib import Path

from etlbench.analysis.audit import audited_methods
from etlbench.analysis.data_results import DataResults, title_of
from etlbench.analysis.sweep import Sweep
from etlbench.experiment.results.experiment import Experiment
from etlbench.experiment.results.result import DataKey
from etlbench.experiment.results.store import Store
from etlbench.files.names import file_stem
from etlbench.report.outputs.files import Outputs
from etlbench.report.tables.audit import audit_table
from etlbench.report.tables.run import run_table
from etlbench.report.tables.sweep import sweep_table


def outputs_of(experiments: Sequence[Experiment], folder: Path) -> Outputs:
    """Return the tables and figures of one command's experiments in a results folder."""
    first, outputs = experiments[0], Outputs()
    if first.is_comparison:
        from etlbench.report.outputs.comparisons import comparison_outputs  # slow to import

        outputs = comparison_outputs(first, folder)
    else:
        add = {"run": _add_run, "sweep": _add_sweep, "audit": _add_audit}[first.kind]
        for experiment in experiments:
            add(outputs, experiment, _suffix_for(experiment.results[0].data, folder))
        outputs.printed += outputs.tables
    results = (result for experiment in experiments for result in experiment.results)
    if any(record.objective for result in results for record in result.records):
        from etlbench.report.figures.results import objective_plots  # slow to import

        outputs.plots += objective_plots(experiments)
    return outputs


def _add_run(outputs: Outputs, experiment: Experiment, suffix: str) -> None:
    data, arrangement = experiment.results[0].data, experiment.results[0].arrangement
    name = file_stem("run", data.name, data.edition, suffix, arrangement.name)
    title = f"{title_of(data)}, samples in {arrangement.order} order"
    outputs.tables.append(run_table(name, title, experiment.results))


def _add_sweep(outputs: Outputs, experiment: Experiment, suffix: str) -> None:
    from etlbench.report.figures.sweeps import sweep_plot

    if data_set := _scored_data(experiment, suffix):
        sweep = Sweep(data_set, experiment)
        outputs.tables.append(sweep_table(sweep))
        outputs.plots.append(sweep_plot(sweep))


def _add_audit(outputs: Outputs, experiment: Experiment, suffix: str) -> None:
    from etlbench.report.figures.results import audit_plot

    if data_set := _scored_data(experiment, suffix):
        audited = audited_methods(experiment)
        outputs.tables.append(audit_table(data_set, audited))
        outputs.plots.append(audit_plot(data_set, audited))


def _scored_data(experiment: Experiment, suffix: str) -> DataResults | None:
    """Return the data set of a sweep or an audit; or None if none of its runs gave a score."""
    for result in experiment.results:
        if not result.failure:
            return DataResults(result.record.data, [experiment], suffix)
    return None


def _suffix_for(data: DataKey, folder: Path) -> str:
    """Return what keeps apart the files of a user's data sets that share a name.

    The data set that the folder had first gets no suffix.
    """
    if not data.origin:
        return ""
    for earlier in (record.data for record in Store(folder).all()):
        if (earlier.name, earlier.edition) == (data.name, data.edition):
            is_same = earlier.checksum == data.checksum or earlier.origin == data.origin
            return "" if is_same else data.origin[:6]
    return ""
