"""Running the experiments of a study, in the order of the study's file."""

import logging
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from etlbench.datasets.catalogue.entries import find_entry
from etlbench.datasets.source import Source
from etlbench.errors import InputError, naming
from etlbench.experiment.command import CompareCommand
from etlbench.experiment.earlier_settings import EarlierSettings
from etlbench.experiment.request import Request
from etlbench.experiment.resources import Resources
from etlbench.experiment.results.experiment import Experiment
from etlbench.experiment.results.folder import Folder
from etlbench.experiment.results.named import ListedExperiment, NamedExperiment, StudyContents
from etlbench.experiment.study.file import Study
from etlbench.experiment.study.validation import validated_requests
from etlbench.files.atomic import check_writable
from etlbench.report.wording import listed
from etlbench.runtime.bars import announce
from etlbench.studies.forecast import Forecast, Work
from etlbench.studies.study_data import StudyData

log = logging.getLogger(__name__)


@dataclass
class Step:
    """One experiment of a study: what it will run and, afterwards, its results or its problem."""

    name: str
    #: The experiment's request, with only the data sets that can be used.
    request: Request
    #: Maps the title of each data set that is left out to the reason.
    left_out: dict[str, str]
    #: Why the experiment is skipped or has failed, or None.
    problem: str | None = None
    has_error: bool = False
    parts: list[Experiment] = field(default_factory=list)

    @property
    def has_failed(self) -> bool:
        """Whether the experiment stopped with an error, or any part of its results failed.

        A part usually holds the runs on one data set. `Experiment.has_failed` judges each part.
        """
        return self.has_error or any(part.has_failed for part in self.parts)


class Reproduction:
    """A validated study that is ready to run, with a `Step` for each selected experiment.

    Creating this object downloads nothing and writes nothing.
    """

    def __init__(
        self,
        study: Study,
        resources: Resources,
        made_by: str,
        only: Sequence[str] = (),
        datasets: Sequence[str] = (),
    ) -> None:
        """Validate the study, and decide which experiments and data sets will run.

        `only` and `datasets` are the values of --only and --dataset; empty means all. `made_by` is
        the text that the stored experiments give as their origin. `resources.out` must be set.
        """
        assert resources.out
        self.study, self.made_by, self.out = study, made_by, resources.out
        self._runner, self._study_data = resources.runner(), StudyData(resources.data_dir, datasets)
        self._names = study.selection(only)
        self.steps = self._checked_steps()
        self._study_data.require_known_names()

    def announce_plan(self, say: Callable[[str], None] | None = None) -> dict[str, Work]:
        """Tell the user which data sets will be left out or downloaded, and what will be computed.

        Returns the estimated number of runs and time for each experiment, by name. Each line of the
        message is passed to `say`, or by default printed where the progress is shown.
        """
        self._announce_left_out({})
        say = say or announce
        awaited = filter(self._study_data.is_awaited, self._sources())
        if downloads := dict.fromkeys(map(_with_size, awaited)):
            say(f"To download: {listed(list(downloads))}.")
        say("To compute:")
        forecast, work = Forecast(self._runner), {}
        for step in self.steps:
            if step.problem:
                work[step.name] = Work()
                say(f"  {step.name}: skipped, as {step.problem}.")
            else:
                work[step.name] = forecast.work_of(
                    step.request, self._stored_if_unchanged(step.name)
                )
                say(f"  {step.name}: {work[step.name]}.")
        total = Work(*map(sum, zip(*work.values(), strict=True)))
        basis = " The times are from similar runs on two cores." if total.seconds else ""
        say(f"In all: {total}.{basis}")
        return work

    def run(self) -> Iterator[Step]:
        """Download the data, run the study's experiments, and yield a `Step` as each one ends.

        A `Step` holds the experiment's results, or the reason why it has none. Skipped experiments
        are yielded too. An experiment that fails does not stop the others.
        """
        check_writable(self.out)
        if any(map(self._study_data.is_awaited, self._sources())):
            known = self._left_out()
            self._study_data.download(self._sources())
            self.steps = self._checked_steps()
            self._announce_left_out(known)
        self._store_contents()
        for number, step in enumerate(self.steps, 1):
            if not step.problem:
                announce(f"\nExperiment {number} of {len(self.steps)}: {step.name}")
                try:
                    step.parts = self._execute(step)
                except InputError as error:
                    step.problem, step.has_error = f"it failed: {error}", True
                    log.error("The experiment %s failed: %s", step.name, error)
                    self._store_contents()
            yield step

    def _checked_steps(self) -> list[Step]:
        """Validate the whole study, and return a `Step` for each experiment that --only selects.

        A `Step` says what the experiment will run, or why it must be skipped.
        """
        requests = validated_requests(self.study, self._study_data.find)
        steps: dict[str, Step] = {}
        for name in self._names:
            request = requests[name]
            usable = [
                setup for setup in request.setups if not self._study_data.left_out([setup.source])
            ]
            left_out = self._study_data.left_out([setup.source for setup in request.setups])
            step = Step(name, replace(request, setups=usable, made_by=self.made_by), left_out)
            earlier = request.command.settings
            if not usable:
                step.problem = "all its data sets are left out"
            elif left_out and isinstance(request.command, CompareCommand):
                step.problem = (
                    f"its tuning and its ranks would change without {listed([*left_out])}"
                )
            elif earlier and steps[earlier].problem:
                step.problem = f"it takes its settings from {earlier}, which is skipped"
            else:
                self._check_data(step)
            steps[name] = step
        return list(steps.values())

    def _check_data(self, step: Step) -> None:
        """Read the user's own data files for one experiment, and check that it can run on them.

        A problem raises an InputError that names the line in the study file.
        """
        sources = [setup.source for setup in step.request.setups]
        with naming(self.study.at(step.name, step.request.command.kind)):
            for source in sources:
                if source.is_users:
                    self._runner.load(source)
        if not any(map(self._study_data.is_awaited, sources)):
            with naming(self.study.at(step.name)):
                step.request.plans(self._runner)

    def _execute(self, step: Step) -> list[Experiment]:
        """Run one experiment of the study, store it under its name, and return its results.

        The list has one entry for a comparison. Otherwise it has an entry for each data set, or in
        a sweep for each data set and method.
        """
        request, command = step.request, step.request.command
        if command.settings:
            earlier = next(other for other in self.steps if other.name == command.settings)
            if earlier.problem:
                raise InputError(f"it takes its settings from {earlier.name}, which failed.")
            request = request.starting_from(EarlierSettings.of(earlier.name, earlier.parts))
        named = NamedExperiment(
            name=step.name,
            caption=command.caption,
            study=self.study.stem,
            declaration=self.study.declaration(step.name),
        )
        if step.left_out and (stored := self._stored_if_unchanged(step.name)):
            # Keep the results that an earlier command computed on data sets that are left out now.
            present = {setup.source.name for setup in request.setups}
            named.parts = [
                part for part in stored.parts if part.results[0].data.name not in present
            ]
        # A new `Folder` sees what the earlier experiments have stored.
        return request.execute(replace(self._runner, folder=Folder(self.out)), named=named)

    def _stored_if_unchanged(self, name: str) -> NamedExperiment | None:
        """Return the stored results of the experiment `name`, or None if there are none.

        Also return None if the experiment's entry in the study file was edited after they were
        stored.
        """
        stored = Folder(self.out).get_named(name)
        return stored if stored and stored.declaration == self.study.declaration(name) else None

    def _store_contents(self) -> None:
        """Store the list of the study's experiments, so that the report can be written again."""
        folder, study = Folder(self.out), self.study
        before = folder.get_contents(study.stem)
        experiments = {}
        for name in study.commands:
            experiments[name] = ListedExperiment(declaration=study.declaration(name))
            earlier = before.experiments.get(name) if before else None
            if earlier and earlier.declaration == study.declaration(name):
                experiments[name] = earlier
        for step in self.steps:
            experiments[step.name].left_out = step.left_out
            experiments[step.name].problem = step.problem
        for name in before.experiments if before else []:
            if name not in experiments and folder.get_named(name):
                log.warning(
                    "%s no longer has the experiment %s, so the report leaves it out. Its files "
                    "are still in %s: delete them if no paper is to include them.",
                    study.path,
                    name,
                    self.out,
                )
        folder.put_contents(
            StudyContents(
                study=study.stem, is_the_papers=study.is_the_papers, experiments=experiments
            )
        )

    def _sources(self) -> list[Source]:
        """Return the data sets of the experiments that will run."""
        steps = (step for step in self.steps if not step.problem)
        return [setup.source for step in steps for setup in step.request.setups]

    def _left_out(self) -> dict[str, str]:
        """Return why each skipped data set is left out of the study, by the data set's title."""
        return {title: why for step in self.steps for title, why in step.left_out.items()}

    def _announce_left_out(self, known: dict[str, str]) -> None:
        """Warn about the data sets that are left out, except those whose titles are in `known`."""
        by_reason: dict[str, list[str]] = {}
        for title, reason in self._left_out().items():
            if title not in known:
                by_reason.setdefault(reason, []).append(title)
        for reason, titles in by_reason.items():
            log.warning("Left out, as %s: %s.", reason, listed(titles))


def default_folder(study: Study) -> Path:
    """Return the results folder that a study uses without --out: results/paper for paper.yaml."""
    return Path("results", study.stem)


def _with_size(source: Source) -> str:
    """Return a data set's title, followed by the size of its download in MB if that is known."""
    title, edition = find_entry(source.name).title, source.catalogued
    return (
        f"{title} ({max(edition.download_bytes / 1e6, 1):.0f} MB)"
        if edition and edition.download_bytes
        else title
    )
