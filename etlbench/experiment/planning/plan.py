"""Plans and tasks, which describe an experiment and its results before they are computed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

from etlbench.datasets.source import Source
from etlbench.experiment.arrangement import Arrangement
from etlbench.experiment.job import Job
from etlbench.experiment.results.experiment import Experiment, Kind
from etlbench.experiment.results.record import now
from etlbench.experiment.results.result import Choice, DataKey, Outcome, Result, Tune
from etlbench.experiment.setup import Setup
from etlbench.fitting.failure import Failure, Status
from etlbench.fitting.setting import PREPROCESS, Setting, as_json_values

_UNFINISHED = Failure(Status.UNFINISHED, "the command ended before this run. Run it again.")


@dataclass(frozen=True)
class Task:
    """One setting of a method on one data set, with a job for each permutation of the samples.

    Running a task gives a `Result`, which is one cell of a table.
    """

    jobs: list[Job]
    choice: Choice

    @property
    def setting(self) -> Setting:
        """The method and its parameters, which all jobs of the task share."""
        return self.jobs[0].setting

    @property
    def source(self) -> Source:
        """The data set, which all jobs of the task share."""
        return self.jobs[0].source

    def changed(self, choice: Choice, **fields: Any) -> Self:
        """Return a copy of the task in which every job has the attribute values in `fields`.

        `choice` replaces the task's note of how its setting was chosen, for example by tuning.
        """
        return replace(self, jobs=[replace(job, **fields) for job in self.jobs], choice=choice)

    def result(self, outcomes: Mapping[str, Outcome]) -> Result:
        """Return the task's result, built from a mapping of job ids to outcomes.

        A job that has no outcome yet is marked as unfinished.
        """
        first, method = self.jobs[0], self.setting.method
        # A sweep must show every swept value, including a value that a record would leave out.
        given = {key: value for key, value in first.setting.given.items() if key != PREPROCESS}
        return Result(
            data=DataKey.of(first.source),
            method=method.name,
            label=first.label,
            variant_of=method.variant_of or None,
            params=first.params | as_json_values(given),
            protocol=first.protocol,
            choice=self.choice,
            outcomes=[
                outcomes.get(job.id) or Outcome(job.id, job.arrangement, failure=_UNFINISHED)
                for job in self.jobs
            ],
        )


@dataclass(frozen=True)
class Plan:
    """An experiment that has not been run yet.

    A plan has the same fields as an `Experiment`, with `tasks` in place of `results`.
    """

    kind: Kind
    tasks: list[Task]
    metrics: tuple[str, ...] = ("nmi",)
    swept: tuple[str, ...] = ()
    tune: Tune | None = None
    same_samples: tuple[tuple[str, ...], ...] = ()
    created: str = field(default_factory=now)
    name: str | None = None
    made_by: str = ""
    suffix: str = ""
    plugins: dict[str, dict[str, str]] = field(default_factory=dict)
    method_order: tuple[str, ...] = ()
    latex_names: dict[str, str] = field(default_factory=dict)
    control: str | None = None

    @property
    def jobs(self) -> list[Job]:
        """The jobs of all tasks, in one list."""
        return [job for task in self.tasks for job in task.jobs]

    def experiment(self, outcomes: Mapping[str, Outcome]) -> Experiment:
        """Return the plan's experiment, built from a mapping of job ids to outcomes.

        A job that has no outcome yet is marked as unfinished.
        """
        shared = {key: value for key, value in vars(self).items() if key != "tasks"}
        return Experiment(**shared, results=[task.result(outcomes) for task in self.tasks])


def plan_task(
    setup: Setup,
    setting: Setting,
    arrangements: Sequence[Arrangement],
    *,
    metrics: tuple[str, ...] = (),
    trace: bool = False,
) -> Task:
    """Return the task (group of jobs) that runs one setting of a method on one data set.

    There is a job for each arrangement, which is an order of the samples with any damage. `metrics`
    names the scores that the records must have. With `trace`, ETLMSC's exact error is recorded at
    each iteration.
    """
    protocol, version = setup.protocol(setting), setting.adapter.code_version
    jobs = [
        Job(setup.source, arrangement, setting, protocol, version, trace=trace, metrics=metrics)
        for arrangement in arrangements
    ]
    return Task(jobs, setup.choice(setting))


def permutations_for(setting: Setting, arrangement: Arrangement, most: int) -> list[Arrangement]:
    """Return the orders of the samples to run a method on, as copies of `arrangement`.

    The copies differ in the seed for shuffling, which starts at 0 for every method. There are
    `most` copies. There is only one if the method does not depend on the order, or if the samples
    stay in file order.
    """
    return arrangement.draws(1 if setting.traits.order_effect == "no" else most)
