"""Turning jobs into records: from the store where they are there, else by computing."""

import logging
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from etlbench.datasets.notes import show_notes
from etlbench.datasets.source import Source
from etlbench.errors import Crash, InputError, Refusal
from etlbench.experiment.job import TRIAL, Job
from etlbench.experiment.records.record import Record
from etlbench.experiment.records.store import Store
from etlbench.files.atomic import check_writable
from etlbench.fitting.progress import Progress
from etlbench.metrics import METRICS

if TYPE_CHECKING:
    from collections.abc import Generator

    from etlbench.datasets.dataset import Dataset

    #: Each job with its record, or with why it failed, in the order of finishing.
    Results = Generator[tuple[Job, Record | str], None, None]

log = logging.getLogger(__name__)


@dataclass
class Outcome:
    job: Job
    record: Record | None = None
    error: str | None = None
    cached: bool = False

    def __post_init__(self) -> None:
        if self.record and self.job.choice:
            self.record = self.record.as_chosen(self.job.choice)

    def row(self) -> dict[str, Any]:
        """For --json. A failed run has the same keys, with null for what it lacks."""
        if self.record:
            return self.record.row(self.job.metrics) | {"cached": self.cached, "error": None}
        job = self.job
        shown = [*METRICS, *job.metrics]
        lacking = [*shown, *(f"{metric}_std" for metric in shown), "seconds", "iterations"]
        return dict.fromkeys([*lacking, "chosen_view", "converged", "collapsed"]) | {
            "dataset": job.source.name,
            "edition": job.source.edition,
            "missing": job.source.spec.missing,
            "method": job.setting.method.base_name,
            "variant": job.setting.method.variant,
            "label": job.setting.label,
            "order": job.order,
            "permutation": job.permutation,
            "params": job.params,
            "tuned": job.tuned,
            "borrowed_from": job.borrowed_from,
            "seeds": job.seeds,
            "cached": False,
            "reused": False,
            "error": self.error,
        }


@dataclass
class Runner:
    #: None computes everything and stores nothing.
    store: Store | None
    force: bool = False
    processes: int = 1
    scheduler: str | None = None
    #: Whether a method that cannot take its data costs only that job, not the whole command.
    tolerant: bool = False
    #: Records from another machine, to take in place of computing.
    shipped: Store | None = None
    _data: "dict[str, Dataset]" = field(default_factory=dict)
    #: The tracebacks and the trials' failures, which are shown once each.
    _said: set[str] = field(default_factory=set)

    def run(
        self, jobs: Sequence[Job], notify: Callable[[Outcome], None] = lambda _: None
    ) -> list[Outcome]:
        """An outcome for each distinct job, in order. `notify` hears of each when it is ready."""
        distinct = {job.id: job for job in self._with_searches_noted(jobs)}
        outcomes = {key: found for key, job in distinct.items() if (found := self._recall(job))}
        pending = [job for key, job in distinct.items() if key not in outcomes]
        refusals = {job.id: self._prepare(job) for job in pending}
        if pending and self.store:
            check_writable(self.store.folder)
        for outcome in outcomes.values():
            notify(outcome)

        def finish(job: Job, result: Record | str) -> None:
            if isinstance(result, str):
                outcomes[job.id] = Outcome(job, error=result)
                self._note_failure(job, result)
            else:
                outcomes[job.id] = Outcome(job, self._save(result))
            notify(outcomes[job.id])

        for job in pending:
            if refusal := refusals[job.id]:
                finish(job, refusal)
        if runnable := [job for job in pending if not refusals[job.id]]:
            with (
                Progress(len(runnable)) as progress,
                closing(self._compute(runnable, progress)) as results,
            ):
                for job, result in results:
                    with progress.step(str(job)):
                        finish(job, result)
        return [outcomes[key] for key in distinct]

    def lacking(self, jobs: Sequence[Job]) -> list[Job]:
        """Those that `run` would compute."""
        return [job for job in jobs if not (self._stored(job) or self._twin(job))]

    def _note_failure(self, job: Job, reason: str) -> None:
        if job.use == TRIAL:  # it counts as 0, and the search goes on
            if (key := f"{job.setting.label} {reason}") not in self._said:
                self._said.add(key)
                said = reason.in_full if isinstance(reason, Crash) else reason
                log.warning("A trial of %s could not run: %s", job, said)
            return
        if self.tolerant and isinstance(reason, Refusal):
            log.warning("%s is refused: %s", job, reason)
        elif isinstance(reason, Crash) and reason.traceback not in self._said:
            self._said.add(reason.traceback)
            log.error("%s failed: %s", job, reason.in_full)
        else:
            log.error("%s failed: %s", job, reason)
        if self.store:
            self.store.put_failure(job.failure(reason))

    def _with_searches_noted(self, jobs: Sequence[Job]) -> Sequence[Job]:
        """Mark as tuned the jobs whose parameters a stored sweep of the config's grid has tried."""
        if not (self.store and any(job.in_grid and not job.tuned for job in jobs)):
            return jobs
        searched = [
            (record.data.checksum, record.method, record.params)
            for record in self.store.all()
            if any(use.startswith("sweep:") for use in record.uses)
        ]
        return [
            replace(job, tuned=True)
            if job.in_grid
            and (job.source.checksum, job.setting.method.name, job.params) in searched
            else job
            for job in jobs
        ]

    def _recall(self, job: Job) -> Outcome | None:
        if not (record := self._stored(job)):
            twin = self._twin(job)
            return Outcome(job, self._save(twin), cached=True) if twin else None
        is_new = job.borrowed_from not in (None, record.borrowed_from) or job.choice
        if is_new or job.use not in record.uses or job.tuned > record.tuned:
            record = self._save(record.model_copy(update=job.naming))
        return Outcome(job, record, cached=True)

    def _stored(self, job: Job) -> Record | None:
        return self._if_it_serves(self.store.get(job.id), job) if self.store else None

    def _twin(self, job: Job) -> Record | None:
        """The job's record, from the same run under another name or from the shipped ones."""
        alike = (
            self.store.get_alike(job.scores_id) if self.store and job.id != job.scores_id else None
        )
        if own := self._if_it_serves(alike, job):
            return job.adopt(own)
        shipped = self._if_it_serves(self.shipped.get(job.scores_id), job) if self.shipped else None
        return shipped and job.adopt(shipped).model_copy(update={"reused": True})

    def _if_it_serves(self, record: Record | None, job: Job) -> Record | None:
        if self.force or not record or (record.is_reused and not self.shipped):
            return None
        is_whole = set(job.metrics) <= set(record.scores) and (record.exact_errors or not job.trace)
        return record if is_whole else None

    def _save(self, record: Record) -> Record:
        """Store it, keeping what an earlier record of the same run was used for."""
        if self.store:
            if earlier := self.store.get(record.id):
                record.uses = sorted({*earlier.uses, *record.uses})
                record.tuned |= earlier.tuned
                if earlier.choices:
                    record = record.with_choices_of(earlier)
                record.exact_errors = record.exact_errors or earlier.exact_errors
            self.store.put(record)
        return record

    def load(self, source: Source) -> "Dataset":
        """Its data, checked, which is read only once."""
        from etlbench.datasets.loading import load
        from etlbench.fitting.fit import checked_views

        if source.checksum not in self._data:
            self._data[source.checksum] = data = load(source)
            if data.labels is None:
                raise InputError(
                    f"{source.where}: it cannot be scored, because {data.no_labels_reason}. "
                    "`etlbench cluster FILE -k N` clusters without labels."
                )
            data.views = checked_views(data, 1, source.lone_file)
            show_notes(data.notes, f"{source.name}: ")
        return self._data[source.checksum]

    def _prepare(self, job: Job) -> str | None:
        """Load and check the job's data. Returns why the job cannot run here, if it cannot."""
        from etlbench.fitting.fit import checked_views, suited
        from etlbench.fitting.memory import memory_problem

        source, data = job.source, self.load(job.source)
        checked_views(data, n_clusters := job.clusters_in(data), source.where)
        try:
            suited(job.setting, data, source.where)
        except InputError as error:
            if not self.tolerant:
                raise
            return Refusal(error)
        if self.scheduler:  # the workers judge their own memory
            return None
        problem = memory_problem(job.setting, data, n_clusters, trace=job.trace)
        return Refusal(problem) if problem else None

    def _compute(self, jobs: list[Job], progress: Progress) -> "Results":
        work = [(job, self._data[job.source.checksum]) for job in jobs]
        if self.scheduler:
            from etlbench.experiment.execution.on_dask import run_on_dask

            yield from run_on_dask(work, self.scheduler, progress)
        elif self.processes > 1 and len(jobs) > 1:
            from etlbench.experiment.execution.on_processes import run_on_processes

            yield from run_on_processes(work, self.processes, progress)
        else:
            from etlbench.experiment.execution.protocol import JobRunner

            job_runner = JobRunner()
            for job, data in work:
                with progress.watching(str(job)):
                    result = job_runner.attempt(job, data)
                yield job, result
