"""Running jobs on this machine: one at a time, or as many as its cores and memory allow."""

import logging
from multiprocessing.connection import wait
from typing import NamedTuple

from etlbench.datasets.dataset import Dataset
from etlbench.experiment.execution.dispatch import Ended
from etlbench.experiment.execution.isolation import POLL_SECONDS, ChildScorer, SingleWorker
from etlbench.experiment.execution.scoring import Scorer
from etlbench.experiment.job import Job
from etlbench.fitting.memory import peak_bytes
from etlbench.runtime.iterations import Position
from etlbench.runtime.machine import free_bytes
from etlbench.runtime.threads import thread_count, usable_cores

log = logging.getLogger(__name__)


class OneAtATime:
    """Runs jobs one after another on this machine. It implements `Workers`.

    `start` only accepts a job. The job is computed during `wait`.
    """

    def __init__(self, time_limit: float | None) -> None:
        """Create the single worker. `time_limit` is in seconds per job, or None for no limit."""
        self.worker = SingleWorker(time_limit, Scorer())
        self.started: tuple[Job, Dataset] | None = None

    def start(self, job: Job, data: Dataset) -> Position | None:
        """Accept a job for `wait` to compute, and return an object that tracks its progress.

        Return None if an accepted job is still waiting to be computed.
        """
        if self.started:
            return None
        self.started, self.worker.position.done = (job, data), 0
        return self.worker.position

    def wait(self) -> Ended:
        """Compute the job that `start` accepted, and yield `(job, its record or its failure)`."""
        assert self.started
        (job, data), self.started = self.started, None
        yield job, self.worker.attempt(job, data)

    def close(self) -> None:
        """Stop the worker's child process, if there is one."""
        self.worker.close()


class _RunningJob(NamedTuple):
    """A job that is running, with the estimate of its peak memory."""

    job: Job
    needed_bytes: float


class LocalProcesses:
    """Runs jobs in parallel in child processes, for --jobs. It implements `Workers`."""

    def __init__(self, processes: int, n_jobs: int, time_limit: float | None) -> None:
        """Prepare worker processes: as many as the least of `processes`, `n_jobs` and the cores.

        The workers share the threads equally. `time_limit` is in seconds per job, or None.
        """
        count = min(processes, usable_cores(), n_jobs)
        if count < min(processes, n_jobs):
            log.info(
                "Using %d processes for --jobs %d, as there are no more cores.", count, processes
            )
        self.threads = max(thread_count() // count, 1)
        self.workers = [ChildScorer(time_limit, beside_other_runs=True) for _ in range(count)]
        self.running: dict[ChildScorer, _RunningJob] = {}
        self.memory = free_bytes()

    def start(self, job: Job, data: Dataset) -> Position | None:
        """Start a job in an idle process, and return an object that tracks the job's progress.

        Return None if no process is idle, or if the job would not fit in memory beside the running
        jobs.
        """
        idle = [worker for worker in self.workers if worker not in self.running]
        if not idle:
            return None
        sized = job.arrangement.sized(data)
        needed = peak_bytes(job.setting, sized, job.clusters_in(data), trace=job.trace)
        in_use = sum(running.needed_bytes for running in self.running.values())
        if self.running and in_use + needed > self.memory:
            return None
        idle[0].submit(job, data, self.threads)
        self.running[idle[0]] = _RunningJob(job, needed)
        return idle[0].position

    def wait(self) -> Ended:
        """Wait briefly, and yield each job that has ended with its record or its failure."""
        wait([signal for worker in self.running for signal in worker.signals], POLL_SECONDS)
        for worker in list(self.running):
            if ending := worker.poll():
                yield self.running.pop(worker).job, ending

    def close(self) -> None:
        """Stop all child processes."""
        for worker in self.workers:
            worker.stop()
