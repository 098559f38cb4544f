"""Handing jobs to workers: one, several local processes, or a Dask cluster."""

from collections import deque
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from typing import Protocol

from etlbench.datasets.dataset import Dataset
from etlbench.experiment.job import Job
from etlbench.experiment.results.record import Record
from etlbench.fitting.failure import Failure, Status
from etlbench.fitting.progress import Progress
from etlbench.runtime.iterations import Position

#: Jobs that have ended, each with its record or its failure; or with None, to be tried again.
Ended = Iterator[tuple[Job, Record | Failure | None]]


class WorkersLost(Exception):
    """No further job can run. Its text is the reason."""


class Workers(Protocol):
    def start(self, job: Job, data: Dataset) -> Position | None:
        """Start the job, and return where its progress shows; or None if it has to wait."""

    def wait(self) -> Ended:
        """Wait for a job to end, or for a change that may let another start."""

    def close(self) -> None:
        """End whatever still runs."""


def dispatch(
    jobs: Sequence[Job],
    data: Mapping[str, Dataset],
    workers: Workers,
    progress: Progress,
    reason_to_skip: Callable[[Job], Failure | None] = lambda job: None,
) -> Generator[tuple[Job, Record | Failure], None, None]:
    """Each job with its record or its failure, as it ends. `data` is by checksum.

    `reason_to_skip` is asked just before a job would start, when earlier jobs have ended.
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
                    waiting.append(job)  # last, in case it was what killed its worker
                else:
                    yield job, ending
    except WorkersLost as reason:
        for job in [*running.values(), *waiting]:
            yield job, Failure(Status.FAILED, str(reason))
    finally:
        workers.close()
