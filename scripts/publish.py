"""Merge the results of the bundled studies into the reference results, and write their report.

    python -m scripts.publish [FOLDER...]

The folders are those that `etlbench reproduce` wrote, by default results/paper and results/suite.
What they have replaces the published results of the same experiment on the same data set. The
other published results stay.
"""

import shutil
import subprocess
import sys
from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path

from etlbench.analysis.paper_runs import EQUAL_STARTS
from etlbench.datasets.catalogue.entries import catalogue_rank, lookup
from etlbench.experiment.results.experiment import Experiment
from etlbench.experiment.results.folder import Folder
from etlbench.experiment.results.named import NamedExperiment, StudyContents
from etlbench.experiment.results.record import Record
from etlbench.experiment.results.result import Result
from etlbench.experiment.results.store import PACKED, TRIALS_FILE, ShippedRecords
from etlbench.files.atomic import write_text

REFERENCE = Path("results/reference")
ABSENT = "neither its features nor its pictures were at hand"


def publish(work: Path, target: Path) -> None:
    """Merge the finished experiments of the studies in `work` into the results in `target`."""
    fresh, published = Folder(work), Folder(target)
    records = {record.id: record for record in ShippedRecords(target).all()}
    records |= {record.id: record for record in fresh.records if not record.reused}
    experiments = {(named.study, named.name): named for named in published.named}
    for named in fresh.named:
        experiments[named.study, named.name] = merged(
            named, experiments.get((named.study, named.name))
        )
    studies = {study.study: study for study in [*published.studies, *fresh.studies]}
    write_reference(target, list(studies.values()), list(experiments.values()), records.values())


def merged(fresh: NamedExperiment, published: NamedExperiment | None) -> NamedExperiment:
    """Return the fresh experiment's finished parts, with the published parts on other data sets."""
    parts = [part for part in fresh.parts if part.is_finished]
    editions = {_edition(part) for part in parts}
    for part in published.parts if published else []:
        if _edition(part) not in editions and not (parts and part.is_comparison):
            parts.append(part)
    parts.sort(key=lambda part: catalogue_rank(*_edition(part), ""))
    return fresh.model_copy(update={"parts": parts, "files": []})


def _edition(part: Experiment) -> tuple[str, str]:
    return part.results[0].data.name, part.results[0].data.edition


def write_reference(
    target: Path,
    studies: Sequence[StudyContents],
    experiments: Sequence[NamedExperiment],
    records: Iterable[Record],
) -> None:
    """Write each study's experiments into a folder of its name, and all records into `records`."""
    for study in studies:
        shutil.rmtree(target / study.study, ignore_errors=True)
        folder = Folder(target / study.study)
        for named in experiments:
            if named.study == study.study and named.name in study.experiments:
                parts = [without_records(part) for part in named.parts]
                folder.put_named(named.model_copy(update={"parts": parts}))
        published = {result.data.name for named in experiments for result in results_of(named)}
        folder.put_contents(as_published(study, published))
    pack(current(list(records), experiments), target / "records")


def results_of(named: NamedExperiment) -> list[Result]:
    return [result for part in named.parts for result in part.results]


def as_published(study: StudyContents, names: set[str]) -> StudyContents:
    """Return a study's list without what only one command left out. `names` have results."""
    study = study.model_copy(deep=True)
    for listed in study.experiments.values():
        entries = filter(None, map(lookup, listed.left_out))
        listed.left_out = {entry.title: ABSENT for entry in entries if entry.name not in names}
        listed.problem = None
    return study


def current(records: list[Record], experiments: Sequence[NamedExperiment]) -> list[Record]:
    """Return the records that an experiment names, or that spare `--reuse` a search.

    Only the records of the paper's tables keep the data of their pictures.
    """
    shown = [
        (
            part.kind == "run" and (not result.choice.is_variation or named.name == EQUAL_STARTS),
            record,
        )
        for named in experiments
        for part in named.parts
        for result in part.results
        for record in result.records
    ]
    named_ids = {record.id for _, record in shown}
    pictured = {record.id for is_pictured, record in shown if is_pictured}
    in_use = {(record.data.checksum, record.method, record.code_version) for _, record in shown}
    kept = []
    for record in records:
        if record.id not in pictured and (record.heat_map or record.confusion):
            record.heat_map, record.confusion, record.median_confusion = None, [], None
        if (
            record.id in named_ids
            or (record.data.checksum, record.method, record.code_version) in in_use
        ):
            kept.append(record)
    return kept


def pack(records: Iterable[Record], folder: Path) -> None:
    """Write the records of each data set into one file, and those of all trials into another."""
    lines = defaultdict(list)
    for record in records:
        name = f"{record.data.name}-{record.data.edition}".removesuffix("-suite") + PACKED
        line = record.model_dump_json(exclude_unset=True) + "\n"
        lines[TRIALS_FILE if record.first_seed else name].append(line)
    shutil.rmtree(folder, ignore_errors=True)
    for name, own in lines.items():
        write_text(folder / name, "".join(own))


def without_records(experiment: Experiment) -> Experiment:
    """Return an experiment that only names its records. They lie beside it, and never change."""
    named = experiment.model_copy(deep=True)
    for result in named.results:
        for outcome in result.outcomes:
            outcome.record, outcome.cached = None, False
    return named


if __name__ == "__main__":
    for argument in sys.argv[1:] or ["results/paper", "results/suite"]:
        publish(Path(argument), REFERENCE)
    shutil.rmtree(REFERENCE / "report", ignore_errors=True)
    subprocess.run([sys.executable, "-m", "etlbench", "report", "--reference"], check=True)
