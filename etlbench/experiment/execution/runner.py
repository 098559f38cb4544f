"""Running plans: each job's record is taken from the cache, or else the job is computed."""

import logging
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from functools import cached_property
from time import monotonic

from etlbench.datasets.dataset import Dataset
from etlbench.datasets.notes import show_notes
from etlbench.datasets.source import Source
from etlbench.errors import InputError
from etlbench.experiment.execution.cache_lookup import CacheLookup, summarise_lookups
from etlbench.experiment.execution.dispatch import Workers, dispatch
from etlbench.experiment.job import Job
from etlbench.experiment.planning.plan import Plan, Task
from etlbench.experiment.results.experiment import Experiment
from etlbench.experiment.results.folder import Folder
from etlbench.experiment.results.record import Record
from etlbench.experiment.results.result import Outcome, Result
from etlbench.experiment.results.store import ShippedRecords
from etlbench.files.atomic import check_writable
from etlbench.fitting.duration import announce_duration, cpu_seconds
from etlbench.fitting.failure import Failure, Status
from etlbench.fitting.progress import Progress
from etlbench.methods.base import require_torch
from etlbench.numerics.solvers.precompile import finish_precompiling
from etlbench.runtime.bars import announce

log = logging.getLogger(__name__)

#: A function that is called with each outcome as soon as the outcome is known.
Listener = Callable[[Outcome], None]
Storer = Callable[[list[Experiment]], None]
#: While jobs run, the experiments are stored again whenever the number of computed jobs has grown
#: by the factor `GROWTH`, or `LONGEST_UNSTORED` seconds have passed.
GROWTH, LONGEST_UNSTORED = 1.25, 60


def ignore(outcome: Outcome) -> None:
    """Do nothing. This is the default for the callback that is told how each job ended."""
    pass


@dataclass
class Runner:
    """Runs jobs, or takes their records from the cache, and stores the results.

    No job is computed twice. `dataclasses.replace` makes a runner for another experiment, which
    shares the data that this runner has loaded.
    """

    #: The results folder. With None, everything is computed and nothing is stored.
    folder: Folder | None = None
    force: bool = False
    processes: int = 1
    scheduler: str | None = None
    #: If True, a method that cannot take its data fails only that job. If False, the command stops.
    tolerant: bool = False
    #: With --reuse, the records of the reference results, which are used instead of computing.
    shipped: ShippedRecords | None = None
    #: The seconds that a job may take.
    time_limit: float | None = None
    #: Whether to save the clusters and the embedding of each run of a plan. It needs a folder.
    keep: bool = False

    _outcomes: dict[str, Outcome] = field(default_factory=dict, init=False)
    _data: dict[str, Dataset] = field(default_factory=dict)
    #: The ids of the jobs that were computed here, which `force` does not compute again.
    _computed: set[str] = field(default_factory=set)
    #: The jobs that exceeded the time limit, in this command or an earlier one.
    _too_slow: list[Job] = field(default_factory=list, init=False)
    #: The tracebacks and warnings that have been shown, so that each is shown only once.
    _shown_messages: set[str] = field(default_factory=set)

    def run_plans(
        self, plans: Sequence[Plan], notify: Listener = ignore, store: Storer | None = None
    ) -> list[Experiment]:
        """Run all jobs of the plans, and return an experiment for each plan.

        `notify` is called with each outcome. The experiments are passed to `store`, or else stored
        in the results folder, both while the jobs run and at the end. The intervals between these
        saves grow, because saving after every job would take quadratic time. An interruption still
        loses nothing, because each record goes into the cache at once.
        """
        store = store or (self.folder.put if self.folder else None)
        n_computed, n_stored, stored_at = 0, 0, monotonic()

        def save() -> None:
            """Store the running experiments, with the results of the jobs that have ended."""
            nonlocal n_stored, stored_at
            if store:
                store([plan.experiment(self._outcomes) for plan in plans])
            n_stored, stored_at = n_computed, monotonic()

        def on_outcome(outcome: Outcome) -> None:
            """Handle the end of one job: save the experiments if due, and call `notify`."""
            nonlocal n_computed
            if not outcome.cached:  # cached outcomes all arrive at once, and are saved together
                n_computed += 1
                if n_computed >= GROWTH * n_stored or monotonic() > stored_at + LONGEST_UNSTORED:
                    save()
            notify(outcome)

        try:
            jobs = [job for plan in plans for job in plan.jobs]
            self.run([replace(job, keep=True) for job in jobs] if self.keep else jobs, on_outcome)
        finally:
            save()
        experiments = [plan.experiment(self._outcomes) for plan in plans]
        for result in (result for experiment in experiments for result in experiment.results):
            self._warn_of_cluster_count(result)
        return experiments

    def results(self, tasks: Sequence[Task]) -> list[Result]:
        """Run the tasks, and return a result for each, without storing an experiment.

        A task is one setting of a method on one data set. Tuning uses this method to try settings.
        The scores of each run still go into the cache.
        """
        self.run([job for task in tasks for job in task.jobs])
        return [task.result(self._outcomes) for task in tasks]

    def run(self, jobs: Sequence[Job], notify: Listener = ignore) -> None:
        """Take each job's record from the cache or compute it, and call `notify` with the outcome.

        The runner remembers the outcomes. All data is read and checked before any computing starts.
        """
        distinct = {job.id: job for job in jobs}
        new = [job for job in distinct.values() if job.id not in self._outcomes]
        lookups = [self._cache_lookup.find(job) for job in new]
        for job, lookup in zip(new, lookups, strict=True):
            if lookup.record:
                if lookup.is_copy:
                    self._store(lookup.record)
                self._outcomes[job.id] = _done(job, lookup.record, cached=True)
        pending = [job for job in new if job.id not in self._outcomes]
        refusals = {job.id: self._refusal(job) for job in pending}
        if self.folder:
            check_writable(self.folder.path)
        if new and (self.folder or self.shipped):
            announce(summarise_lookups(lookups))
        for job_id in distinct:
            if job_id in self._outcomes:
                notify(self._outcomes[job_id])
        for job in pending:
            if refusal := refusals[job.id]:
                notify(self._finish_job(job, refusal))
        if runnable := [job for job in pending if not refusals[job.id]]:
            self._announce_durations(runnable)
            self._compute(runnable, notify)

    def lacking(self, jobs: Sequence[Job]) -> list[Job]:
        """Return the jobs that would have to be computed, because no usable scores are stored."""
        return [job for job in jobs if not self._cache_lookup.find(job).record]

    def load(self, source: Source) -> Dataset:
        """Read and check the data set that `source` locates, and return it. It is read only once.

        Raises an InputError if the data has no labels, because it could not be scored.
        """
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

    @cached_property
    def _cache_lookup(self) -> CacheLookup:
        """The object that finds a job's stored record, in the cache or in the shipped results."""
        return CacheLookup(self.folder, self.shipped, self.force, self._computed)

    def _store(self, record: Record) -> None:
        """Write a record to the cache, if there is a results folder."""
        if self.folder:
            self.folder.cache.put(record)

    def _refusal(self, job: Job) -> Failure | None:
        """Load and check a job's data, and return why the job cannot run, or None if it can."""
        from etlbench.fitting.fit import checked_views, setting_for_data
        from etlbench.fitting.memory import memory_problem

        if job.setting.traits.needs_torch and not self.scheduler:
            require_torch(job.label)
        exceeded = self.folder.cache.exceeded(job.id) if self.folder and not self.force else 0
        if self.time_limit and self.time_limit <= exceeded:
            self._too_slow.append(job)
            return Failure.out_of_time(exceeded)
        data = self.load(job.source)
        n_clusters = job.clusters_in(data)
        checked_views(data, n_clusters, job.source.where)
        try:
            setting_for_data(job.setting, data, job.source.where)
        except InputError as error:
            if not self.tolerant:
                raise
            return Failure.of(error)
        if self.scheduler:  # the workers judge their own memory
            return None
        problem = memory_problem(
            job.setting, job.arrangement.sized(data), n_clusters, trace=job.trace
        )
        return Failure(Status.REFUSED, problem) if problem else None

    def _announce_durations(self, jobs: list[Job]) -> None:
        """Tell the user roughly how long each slow method will take for these jobs."""
        fits: Counter[str] = Counter()
        seconds: defaultdict[str, float] = defaultdict(float)
        for job in jobs:
            data = self.load(job.source)
            count = job.protocol.seeds if job.setting.traits.is_random else 1
            each = cpu_seconds(job.setting, job.arrangement.sized(data), job.clusters_in(data))
            fits[job.label] += count
            seconds[job.label] += count * each
        for label, total in seconds.items():
            announce_duration(label, fits[label], total)

    def _compute(self, jobs: list[Job], notify: Listener) -> None:
        """Compute the jobs on the workers, show the progress, and store and report each outcome."""
        # Each plug-in needs a new process, so the jobs are grouped by plug-in. The jobs of the
        # built-in methods come first.
        plugin_order = list(dict.fromkeys(["", *(job.plugin_name for job in jobs)]))
        jobs = sorted(jobs, key=lambda job: plugin_order.index(job.plugin_name))
        workers = self._workers(len(jobs))
        finish_precompiling()
        with (
            Progress(len(jobs)) as progress,
            closing(dispatch(jobs, self._data, workers, progress, self._reason_to_skip)) as ended,
        ):
            for job, ending in ended:
                if self.time_limit and ending == Failure.out_of_time(self.time_limit):
                    self._too_slow.append(job)
                    if self.folder:
                        self.folder.cache.put_exceeded(job.id, self.time_limit)
                with progress.step(str(job)):
                    notify(self._finish_job(job, ending))

    def _reason_to_skip(self, job: Job) -> Failure | None:
        """Return a failure if a job is expected to exceed the time limit, and otherwise None.

        With `--vary samples`, a method runs on subsets of growing size. Once it has run out of time
        on a data set, it is not tried there again with as many samples or more.
        """
        for slow in self._too_slow:
            is_same_curve = slow.source is job.source and slow.setting is job.setting
            size, slow_size = job.arrangement.n_samples, slow.arrangement.n_samples
            if is_same_curve and size and slow_size and size >= slow_size:
                reason = f"it was not tried, as {slow_size} samples took too long already."
                return Failure(Status.OUT_OF_TIME, reason)
        return None

    def _workers(self, n_jobs: int) -> Workers:
        """Return the workers for `n_jobs` jobs: a Dask cluster, local processes, or one worker.

        The workers' modules are imported inside this function, because a command whose results are
        all in the cache does not need them.
        """
        if self.scheduler:
            from etlbench.experiment.execution.on_dask import DaskWorkers

            return DaskWorkers(self.scheduler, self.time_limit)
        from etlbench.experiment.execution.on_processes import LocalProcesses, OneAtATime

        if self.processes > 1 and n_jobs > 1:
            return LocalProcesses(self.processes, n_jobs, self.time_limit)
        return OneAtATime(self.time_limit)

    def _finish_job(self, job: Job, ending: Record | Failure) -> Outcome:
        """Store a job's record or log its failure, and remember and return the job's outcome."""
        if isinstance(ending, Failure):
            self._log_failure(job, ending)
            self._outcomes[job.id] = Outcome(job.id, job.arrangement, failure=ending)
        else:
            self._cache_lookup.forget_derived(job)
            if ending.kept and self.folder:
                ending.kept.save(self.folder.path / job.kept_file)
                ending.kept = None
            self._store(ending)
            self._computed.add(job.id)
            self._outcomes[job.id] = _done(job, ending, cached=False)
        return self._outcomes[job.id]

    def _log_failure(self, job: Job, failure: Failure) -> None:
        """Log a job's failure as a warning or an error. The same traceback is shown only once."""
        if job.is_trial:  # a failed trial counts as a score of 0, and the search goes on
            if self._is_new_message(f"{job.label} {failure.reason}"):
                log.warning("A trial of %s could not run: %s", job, failure.in_full)
        elif failure.status == Status.OUT_OF_TIME:
            # All draws of a job have the same name, so this warns only once.
            if self._is_new_message(f"{job} {failure.reason}"):
                log.warning("%s ran out of time: %s", job, failure.reason)
        elif self.tolerant and failure.status == Status.REFUSED:
            log.warning("%s is refused: %s", job, failure.reason)
        else:
            message = failure.in_full if self._is_new_message(failure.traceback) else failure.reason
            log.error("%s failed: %s", job, message)

    def _warn_of_cluster_count(self, result: Result) -> None:
        """Warn once if a method returned another number of clusters than it was asked for."""
        if counts := result.other_cluster_counts:
            message = (
                f"{result.label} gave {' or '.join(map(str, counts))} clusters on "
                f"{result.data.name}, where {result.record.n_clusters} were asked for."
            )
            if not result.known.target:  # the method is a plug-in
                message += " A class is told that number only if it takes `n_clusters`."
            if self._is_new_message(message):
                log.warning("%s", message)

    def _is_new_message(self, text: str) -> bool:
        """Return True the first time that this text is passed, and False afterwards."""
        is_new = text not in self._shown_messages
        self._shown_messages.add(text)
        return is_new


def _done(job: Job, record: Record, *, cached: bool) -> Outcome:
    """Return the `Outcome` of a job that succeeded with this record.

    `cached` is True if the record was found in storage, and False if it was just computed.
    """
    kept = job.kept_file if job.keep else None
    return Outcome(job.id, job.arrangement, record, cached=cached, kept=kept)
