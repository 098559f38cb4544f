"""Handing jobs to workers: a single worker, several local processes, or a Dask cluster."""

from collections import deque
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from typing import Protocol

from etlbench.datasets.dataset import Dataset
from etlbench.experiment.job import Job
from etlbench.experiment.results.record import Record
from etlbench.fitting.failure import Failure, Status
from etlbench.fitting.progress import Progress
from etlbench.runtime.iterations import Position

#: Jobs that have ended, each with its record or its failure. None means that the job must be tried
#: again.
Ended = Iterator[tuple[Job, Record | Failure | None]]


class WorkersLost(Exception):
    """Raised when no worker is left that could run a job. The message gives the reason."""


class Workers(Protocol):
    """The interface that `dispatch` uses to run jobs, on this machine or on a cluster."""

    def start(self, job: Job, data: Dataset) -> Position | None:
        """Start a job on `data`, and return an object that tracks its progress.

        Return None, and start nothing, if no worker can take the job now.
        """

    def wait(self) -> Ended:
        """Wait until a job ends or another job may be able to start, and yield the ended jobs."""

    def close(self) -> None:
        """Stop any jobs that are still running, and release the workers."""


def dispatch(
    jobs: Sequence[Job],
    data: Mapping[str, Dataset],
    workers: Workers,
    progress: Progress,
    reason_to_skip: Callable[[Job], Failure | None] = lambda job: None,
) -> Generator[tuple[Job, Record | Failure], None, None]:
    """Run the jobs on the workers, and yield each job with its record or failure as it ends.

    `data` maps checksums to the loaded data sets. `reason_to_skip` is called just before a job
    would start, so its answer can depend on the jobs that have ended. If it returns a failure, the
    job is not run. The workers are closed at the end.
    """
    waiting = deque(jobs)
    running: dict[str, Job] = {}
    try:
        while waiting or running:
            while waiting:
                job = waiting[0]
                if failure := reason_to_skip(job):
                    yield waiting.popleft(), failure
                    continue
                if not (position := workers.start(job, data[job.source.checksum])):
                    break
                running[job.id] = waiting.popleft()
                progress.watch(job.id, str(job), position)
            if not (waiting or running):
                break
            for job, ending in workers.wait():
                del running[job.id]
                progress.forget(job.id)
                if ending is None:
                    waiting.append(job)  # retried last, in case this job killed its worker
                else:
                    yield job, ending
    except WorkersLost as reason:
        for job in [*running.values(), *waiting]:
            yield job, Failure(Status.FAILED, str(reason))
    finally:
        workers.close()
