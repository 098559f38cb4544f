"""Merging a results folder into the reference results."""

from collections.abc import Iterator
from pathlib import Path

from etlbench.datasets.catalogue.entries import papers_entries
from etlbench.experiment.arrangement import ORIGINAL
from etlbench.experiment.results.experiment import Experiment
from etlbench.experiment.results.folder import SUFFIX, Folder
from etlbench.experiment.results.record import Record
from etlbench.experiment.results.result import DataKey, Result
from etlbench.experiment.results.store import Shipped
from etlbench.files.atomic import write_text
from etlbench.fitting.failure import Failure, Status


def publish(work: Path, target: Path) -> None:
    """Each finished experiment of `work` replaces the published one of its name.

    The others stay, unless their edition's features have changed.
    """
    fresh, published, shipped = Folder(work), Folder(target), Shipped(target)
    checksums = {(r.data.name, r.data.edition): r.data.checksum for r in fresh.records}
    versions = {record.method: record.code_version for record in fresh.records}

    def is_outdated(data: DataKey) -> bool:
        return checksums.get((data.name, data.edition), data.checksum) != data.checksum

    def stays(record: Record) -> bool:
        """For one that no experiment names, but that spares `--reuse` a search."""
        is_current = versions.get(record.method, record.code_version) == record.code_version
        return is_current and not is_outdated(DataKey.of_facts(record.data))

    experiments = {
        experiment.name: experiment
        for experiment in published.experiments + fresh.experiments
        if experiment.is_finished and experiment.kind != "other"
        if not any(is_outdated(result.data) for result in experiment.results)
    }
    results = [(e.kind, result) for e in experiments.values() for result in e.results]
    records = {r.id: r for r in [*published.records, *shipped.trials()] if stays(r)}
    records |= {record.id: record for _, result in results for record in result.records}
    records |= {record.id: record for record in fresh.records}
    pictured = {
        record.id
        for kind, result in results
        for record in result.records
        if kind == "run" and not result.choice.is_variation
    }

    for path in [*target.glob("*.json"), *target.glob(f"*{SUFFIX}")]:
        if path.stem not in records:
            path.unlink()
    trials = [record for record in records.values() if record.first_seed]
    if trials != shipped.trials():
        write_text(shipped.trials_path, "".join(as_line(record) for record in trials))
    for record in records.values():
        if record.id not in pictured:
            record.heat_map, record.confusion, record.median_confusion = None, [], None
        if not record.first_seed and record != shipped.get(record.id):
            shipped.put(record)
    run = {result.data.name for _, result in results}
    for experiment in [*experiments.values(), *absences(run)]:
        published.put(without_records(experiment))


def as_line(trial: Record) -> str:
    return trial.model_dump_json(exclude_unset=True) + "\n"


def without_records(experiment: Experiment) -> Experiment:
    """The records lie beside it, and no command rewrites them. So it only names them."""
    named = experiment.model_copy(deep=True)
    for result in named.results:
        for outcome in result.outcomes:
            outcome.record, outcome.cached = None, False
    return named


def absences(run: set[str]) -> Iterator[Experiment]:
    """Why the paper's other data sets have no results."""
    failure = Failure(Status.REFUSED, "neither its features nor its pictures were at hand.")
    for entry in papers_entries():
        if entry.name not in run:
            result = Result.of_failure(DataKey(entry.name, "", ""), "", "", ORIGINAL, failure)
            yield Experiment(kind="other", results=[result])
