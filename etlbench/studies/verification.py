"""`check --against`, which computes a study or configs again and compares with stored results."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from etlbench.analysis.agreement import RunPair, pair_runs
from etlbench.errors import InputError
from etlbench.experiment.command import RunCommand
from etlbench.experiment.request import Request
from etlbench.experiment.resources import Resources
from etlbench.experiment.results.experiment import Experiment
from etlbench.experiment.results.folder import Folder
from etlbench.experiment.study.file import Study, find_study, is_study, read_study
from etlbench.studies.reproduction import Reproduction


class Verification(NamedTuple):
    """The result of `check --against`: each newly computed run paired with its stored run."""

    pairs: list[RunPair]
    #: A sentence for each experiment that could not be computed completely.
    problems: list[str]


def verify(command: RunCommand, against: Path, resources: Resources, made_by: str) -> Verification:
    """Run a study or configs again, and pair each new run with its stored run, for comparison.

    `command` names the study or the configs. `against` is the results folder that holds the stored
    runs. The new results go to `resources.out`, or to a temporary folder if that is None. `made_by`
    is the command line, which is stored with them.
    """
    stored = Folder(against)
    if not against.is_dir() or not stored.experiments:
        raise InputError(
            f"--against: {against} holds no experiments. Give the folder that `reproduce` or `run` "
            "wrote, like results/my-paper."
        )
    if resources.out and resources.out.resolve().is_relative_to(against.resolve()):
        raise InputError(f"--out would overwrite the results in {against}. Choose another folder.")
    study = _study_among(command)
    with TemporaryDirectory() as scratch:  # a study's experiments share their runs through a cache
        resources = replace(
            resources, force=bool(resources.out), out=resources.out or Path(scratch)
        )
        if study:
            return _verify_study(Reproduction(study, resources, made_by), stored)
        fresh = Request.open(command, resources, made_by).execute(resources.runner())
    runs = [experiment for experiment in stored.experiments if experiment.kind == "run"]
    return Verification(pair_runs(None, fresh, runs), [])


def _study_among(command: RunCommand) -> Study | None:
    """Return the study that the command names, or None if it names configs and data."""
    paths = [Path(item) for item in command.data]
    if not any(map(is_study, paths)):
        return None
    has_options = any(
        getattr(command, name) != getattr(RunCommand, name) for name in command.options()
    )
    if has_options or len(paths) > 1:
        raise InputError(
            "a study is checked whole, as its file declares it. Give that one file, without "
            "--method, --set or other options of its experiments."
        )
    return read_study(find_study(paths[0]))


def _verify_study(reproduction: Reproduction, stored: Folder) -> Verification:
    """Run a study, and pair the runs of each experiment with the runs in the folder `stored`."""
    reproduction.announce_plan()
    pairs: list[RunPair] = []
    problems = []
    for step in reproduction.run():
        parts = _stored_parts(step.name, reproduction.study, stored)
        pairs += pair_runs(step.name, step.parts, parts)
        if step.problem and (step.has_error or parts):
            problems.append(
                f"The experiment {step.name} was not checked, as {step.problem.rstrip('.')}."
            )
    return Verification(pairs, problems)


def _stored_parts(name: str, study: Study, stored: Folder) -> Sequence[Experiment]:
    """Return the results stored for the experiment `name`, usually one entry for each data set.

    The sequence is empty if the folder `stored` has no such experiment. If it has several with that
    name, the experiment from `study` is preferred.
    """
    same_name = [named for named in stored.named if named.name == name]
    same_name.sort(key=lambda named: named.study != study.stem)
    return same_name[0].parts if same_name else []
