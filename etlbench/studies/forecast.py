"""Estimating how many runs an experiment will compute, and roughly how long they will take."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import log
from statistics import fmean
from typing import NamedTuple

from etlbench.datasets.notes import counted
from etlbench.experiment.arrangement import ORIGINAL, SHUFFLED
from etlbench.experiment.command import DEFAULT_TRIALS, AuditCommand, CompareCommand
from etlbench.experiment.damage import damage_levels
from etlbench.experiment.execution.runner import Runner
from etlbench.experiment.job import Job
from etlbench.experiment.planning.vary import plan_varied
from etlbench.experiment.request import Request
from etlbench.experiment.results.named import NamedExperiment
from etlbench.experiment.results.record import Record
from etlbench.experiment.results.store import ShippedRecords
from etlbench.experiment.tuning.retune import may_gain_by_order
from etlbench.experiment.tuning.search import trial_jobs
from etlbench.experiment.tuning.trials import draw_trials


class Work(NamedTuple):
    """The number of runs that are still to be computed, and their estimated time in seconds."""

    runs: int = 0
    #: How many of the runs have no estimate of their time, because they use the user's own methods.
    unknown: int = 0
    seconds: float = 0

    def __str__(self) -> str:
        """Describe the work for the user, like "12 runs in about 30 s"."""
        if not self.runs:
            return "nothing to compute"
        runs = counted(self.runs, "run")
        if self.unknown == self.runs:
            return f"{runs} of your own methods, whose time is not known"
        text = f"{runs} in about {_show_duration(self.seconds)}"
        return (
            f"{text} plus the time of the {self.unknown} of your own methods"
            if self.unknown
            else text
        )


@dataclass
class Forecast:
    """Estimates the work of a study's experiments, one experiment after another.

    A run that two experiments share is counted only for the first experiment.
    """

    runner: Runner
    _counted: set[str] = field(default_factory=set)
    _estimates: dict[object, float] = field(default_factory=dict)

    def work_of(self, request: Request, stored: NamedExperiment | None) -> Work:
        """Return the number of runs that a request still has to compute, and their estimated time.

        `stored` holds the results of an earlier run of the same, unchanged experiment, or is None.
        Methods that have finished in `stored` are not counted. Runs in the cache are not counted
        either.
        """
        runner = request.adapted(self.runner)
        done = _finished_methods(stored) if stored and not runner.force else set()
        jobs = {
            job.id: job
            for job in _expected_jobs(request)
            if (job.source.checksum, job.setting.method.name, job.code_version) not in done
        }
        new = [job for job in jobs.values() if job.trace or job.id not in self._counted]
        self._counted |= jobs.keys()
        seconds = [self._seconds(job, request.command.time_limit) for job in runner.lacking(new)]
        return Work(len(seconds), seconds.count(None), sum(filter(None, seconds)))

    def _seconds(self, job: Job, time_limit: float | None) -> float | None:
        """Estimate a job's time in seconds, from the run times that are shipped with etlbench.

        The time of the most similar shipped runs is scaled by the square of the number of samples.
        The estimate is at most `time_limit`. Return None if no run of the job's method is shipped.
        """
        records = self._shipped_by_method.get(job.setting.method.base_name)
        if not records:
            return None
        edition = job.source.catalogued
        size = job.arrangement.n_samples or (edition or self.runner.load(job.source)).n_samples

        def distance(record: Record) -> tuple[object, ...]:
            """Return a sort key that is smallest for the record most similar to the job."""
            return (
                record.stop != job.params.get("stop"),
                abs(log(_samples_of(record) / size)),
                record.data.name != job.source.name,
                abs(log(record.seeds / job.protocol.seeds)),
                record.kmeans_starts != (job.protocol.starts or job.setting.traits.kmeans_starts),
                bool(record.exact_errors) != job.trace,
            )

        estimate_key = (
            job.source.checksum,
            job.label,
            job.protocol,
            size,
            job.trace,
            job.params.get("stop"),
        )
        if estimate_key not in self._estimates:
            least = min(map(distance, records))
            nearest = [record for record in records if distance(record) == least]
            self._estimates[estimate_key] = fmean(
                record.total_seconds * (size / _samples_of(record)) ** 2 for record in nearest
            )
        return min(self._estimates[estimate_key], time_limit or float("inf"))

    @cached_property
    def _shipped_by_method(self) -> dict[str, list[Record]]:
        """The records that are shipped with etlbench, grouped by the method's name."""
        by_method = defaultdict(list)
        for record in ShippedRecords().all():
            by_method[record.method].append(record)
        return by_method


def _expected_jobs(request: Request) -> Iterator[Job]:
    """Yield the jobs that a command is expected to run, including the runs made for tuning.

    The setting that tuning will choose is not known yet, so the untuned setting takes its place.
    """
    command = request.command
    for plan in request.plans():
        searched, budget = [], DEFAULT_TRIALS
        if isinstance(command, CompareCommand):
            searched = plan.tasks if command.tune != "none" else []
            budget = command.trials or budget
            plan = plan_varied(plan, damage_levels(command.vary))
        elif isinstance(command, AuditCommand) and not command.no_retune:
            starts = (
                task for task in plan.tasks if task.jobs[0].arrangement in (ORIGINAL, SHUFFLED)
            )
            searched = [task for task in starts if may_gain_by_order(task.setting)]
            budget = command.trials
        yield from (replace(job, keep=getattr(command, "keep", False)) for job in plan.jobs)
        for task in searched:
            points = draw_trials(task.setting.method, request.setups, budget).points
            yield from trial_jobs(task, points)


def _finished_methods(stored: NamedExperiment) -> set[tuple[str, str, str]]:
    """Return (data checksum, method name, code version) for each finished result with scores."""
    return {
        (result.data.checksum, result.method, result.record.code_version)
        for part in stored.parts
        for result in part.results
        if part.is_finished and result.records
    }


def _samples_of(record: Record) -> int:
    """Return the number of samples that a record's run used."""
    return record.arrangement.n_samples or record.data.n_samples


def _show_duration(seconds: float) -> str:
    """Format a time roughly, like "30 s", "12 min" or "2.5 hours"."""
    if seconds < 90:
        return f"{max(round(seconds, -1), 5):.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 90 * 60 else f"{seconds / 3600:.1f} hours"
