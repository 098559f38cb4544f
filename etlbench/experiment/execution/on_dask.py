"""Running jobs on a Dask cluster.

The workers need no shared disk, because the records return to the client. The client chooses the
worker for each job. Otherwise Dask would give a worker one job for each of its threads, and would
blame all of those jobs if one job killed the worker.
"""

import logging
import pickle
import threading
import warnings
from collections import Counter
from collections.abc import Iterator
from contextlib import closing, contextmanager
from time import monotonic, sleep
from typing import Any, NamedTuple
from uuid import uuid4

from etlbench.datasets.dataset import Dataset
from etlbench.errors import InputError
from etlbench.experiment.execution.dispatch import Ended, WorkersLost
from etlbench.experiment.execution.isolation import SingleWorker
from etlbench.experiment.execution.scoring import Scorer
from etlbench.experiment.job import Job
from etlbench.experiment.results.record import Record
from etlbench.files.checksums import own_code_digest
from etlbench.fitting.failure import Failure, Status
from etlbench.runtime.iterations import Position
from etlbench.runtime.threads import limited_threads

log = logging.getLogger(__name__)

CONNECT_SECONDS = 10
POLL_SECONDS = 0.1
REPORT_SECONDS = 1
#: The seconds to wait for a new worker: after the last worker has gone, and after all workers have
#: proved unusable.
LOST_SECONDS, UNUSABLE_SECONDS = 30, 5
#: A job fails once this many workers have died while running it.
DEATHS_ALLOWED = 2

# These two are used on a worker. The lock lets one job at a time have all the worker's threads and
# memory, even if several clients send jobs.
_scorer = Scorer(beside_other_runs=True)
_job_lock = threading.Lock()


def _connect(address: str) -> Any:
    """Return a Dask client for the scheduler at `address`.

    Raises an InputError if Dask is missing, if no scheduler answers, or if the scheduler has a
    different version of etlbench.
    """
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask: pip install 'dask[distributed]'.") from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"no Dask scheduler answers at {address} ({error}). Check the address."
        ) from None
    if problem := _code_problem(client.run_on_scheduler):
        client.close()
        raise InputError(f"the scheduler at {address} {problem}, and start it again.")
    return client


@contextmanager
def _talking_to_scheduler() -> Iterator[None]:
    """Convert the errors of a lost connection to the scheduler into `WorkersLost`."""
    try:
        yield
    except (OSError, RuntimeError) as error:  # Dask's errors for a closed connection or client
        raise WorkersLost(f"the scheduler no longer answers ({error}).") from None


def _code_problem(run: Any) -> str | None:
    """Return a message if a Dask process lacks etlbench or has another version; otherwise None.

    `run(function)` must call the function in that process (the scheduler or a worker), and return
    the function's result.
    """
    try:
        remote_digest = run(own_code_digest)
    except OSError:
        raise
    except Exception as error:  # Dask passes on a failure to unpickle as a plain Exception
        return f"lacks etlbench, or has an older one ({error}). Install this version there"
    if remote_digest != own_code_digest():
        return "has other code than this etlbench. Install the same version there"
    return None


class _Submitted(NamedTuple):
    """A job that was sent to a worker, with its Dask future and its progress."""

    job: Job
    future: Any
    position: Position


class DaskWorkers:
    """Runs jobs on a Dask cluster, one job per worker at a time. It implements `Workers`."""

    def __init__(self, address: str, time_limit: float | None) -> None:
        """Connect to the scheduler at `address`. `time_limit` is in seconds per job, or None."""
        self.client, self.time_limit = _connect(address), time_limit
        #: The workers that could take a job when the scheduler was last asked.
        self.usable: list[str] = []
        #: By each worker's address: why the worker is unusable (None if it is usable), and the
        #: worker's current job. `sent` holds the data sent, by the worker's address and the data's
        #: checksum.
        self.problems: dict[str, str | None] = {}
        self.submitted: dict[str, _Submitted] = {}
        self.sent: dict[tuple[str, str], Any] = {}
        self.deaths: Counter[str] = Counter()
        self.alone_since: float | None = None
        # The topic must differ from the client's id, which Dask uses for its own events.
        self.topic = f"etlbench-{uuid4().hex}"
        self.client.subscribe_topic(self.topic, self._on_progress)

    def start(self, job: Job, data: Dataset) -> Position | None:
        """Send a job to a free worker, and return an object that tracks the job's progress.

        Return None if no worker is free.
        """
        for worker in self.usable:
            if worker not in self.submitted:
                with _talking_to_scheduler():
                    return self._submit(worker, job, data)
        return None

    def wait(self) -> Ended:
        """Wait briefly, update the list of usable workers, and yield the jobs that have ended.

        Raises `WorkersLost` if the scheduler does not answer, or no worker has been usable for a
        while.
        """
        sleep(POLL_SECONDS)
        with _talking_to_scheduler():
            states = self.client.run_on_scheduler(_worker_states)
            present = set(states)
            paused = {worker for worker in present if states[worker] == "paused"}
            ended = [*self._finished(present), *self._take_back_from(paused)]
            self.usable = [worker for worker in sorted(present - paused) if self._is_usable(worker)]
        yield from ended
        if not ended and (reason := self._reason_to_give_up(present, paused)):
            raise WorkersLost(reason)

    def close(self) -> None:
        """Disconnect from the scheduler, which cancels the jobs that are still running."""
        self.client.close()

    def _take_back_from(self, paused: set[str]) -> Ended:
        """Cancel the jobs that wait on the `paused` workers, and yield `(job, None)` for each.

        None tells the caller to try the job again. Dask pauses a worker that is short of memory.
        Such a worker finishes a running job, but starts no new job. The data on an idle paused
        worker is freed.
        """
        for worker in paused:
            if running := self.submitted.get(worker):
                try:
                    is_busy = self.client.run(_is_busy, workers=[worker])[worker]
                except OSError:  # the worker has gone, which the next `wait` will notice
                    continue
                if is_busy or running.future.done():
                    continue
                running.future.cancel()
                del self.submitted[worker]
                yield running.job, None
            self._forget_data_of(worker)

    def _forget_data_of(self, worker: str) -> None:
        """Release the data sets that were sent to a worker, so that Dask frees their memory."""
        self.sent = {key: sent for key, sent in self.sent.items() if key[0] != worker}

    def _is_usable(self, worker: str) -> bool:
        """Return whether a worker has the same etlbench code as this process. Warn once if not."""
        if worker not in self.problems:
            try:
                problem = _code_problem(lambda f: self.client.run(f, workers=[worker])[worker])
            except OSError:  # the worker has already gone
                return False
            self.problems[worker] = problem
            if problem:
                log.warning("The worker %s %s. It gets no jobs.", worker, problem)
        return not self.problems[worker]

    def _submit(self, worker: str, job: Job, data: Dataset) -> Position:
        """Send a job to a worker, and return an object that tracks the job's progress.

        The data is sent too, unless the worker already has it.
        """
        on_worker = {"workers": [worker], "pure": False}
        if (key := (worker, job.source.checksum)) not in self.sent:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                self.sent[key] = self.client.submit(_Opaque(data), **on_worker)
        future = self.client.submit(
            _attempt, job.for_a_worker(), self.sent[key], self.topic, self.time_limit, **on_worker
        )
        self.submitted[worker] = _Submitted(job, future, Position())
        return self.submitted[worker].position

    def _finished(self, present: set[str]) -> Ended:
        """Yield `(job, record or failure)` for each job that has ended or has lost its worker.

        `present` holds the addresses of the workers that are still alive. A job whose worker died
        gives `(job, None)`, which means that it must be tried again. Once `DEATHS_ALLOWED` workers
        have died while running a job, that job fails.
        """
        for worker, (job, future, _) in list(self.submitted.items()):
            if worker in present and not future.done():
                continue
            result = _result(future) if worker in present else None
            del self.submitted[worker]
            if result:
                yield job, result
                continue
            future.cancel()
            self._forget_data_of(worker)
            self.deaths[job.id] += 1
            if self.deaths[job.id] >= DEATHS_ALLOWED:
                reason = f"{DEATHS_ALLOWED} workers died under it, perhaps for lack of memory."
                yield job, Failure(Status.FAILED, reason)
            else:
                log.warning("The worker %s died under %s, which is tried again.", worker, job)
                yield job, None

    def _reason_to_give_up(self, present: set[str], paused: set[str]) -> str | None:
        """Return why the remaining jobs cannot run, or None if it is still worth waiting.

        `present` holds the addresses of all Dask workers. `paused` holds the addresses of the
        workers that are paused for lack of memory.
        """
        if self.usable or self.submitted:
            self.alone_since = None
            return None
        if self.alone_since is None:
            self.alone_since = monotonic()
            if paused:
                log.warning("The workers are paused for lack of memory; waiting a little for one.")
            elif self.problems:
                log.warning("No worker is left that can run jobs; waiting a little for one.")
            else:
                log.info("The cluster has no workers yet; waiting for some.")
        if paused and monotonic() > self.alone_since + LOST_SECONDS:
            return "its workers are paused for lack of memory. Raise their --memory-limit."
        patience = UNUSABLE_SECONDS if present - paused else LOST_SECONDS
        if self.problems and monotonic() > self.alone_since + patience:
            return "no worker is left that can run it. Start some, and run the same command again."
        return None

    def _on_progress(self, event: tuple[float, tuple[str, int, float]]) -> None:
        """Update a job's progress from an event that its worker sent.

        `event` is `(time, (worker's address, current step, fraction done))`.
        """
        worker, step, done = event[1]
        if running := self.submitted.get(worker):
            running.position.step, running.position.done = step, done


def _worker_states(dask_scheduler: Any) -> dict[str, str]:
    """Return the status of each worker by its address. This runs on the scheduler."""
    return {address: worker.status.name for address, worker in dask_scheduler.workers.items()}


def _is_busy(dask_worker: Any) -> bool:
    """Return whether a worker is running a job, or holds a result that was not fetched yet."""
    tasks = dask_worker.state.tasks.values()
    return any("attempt" in str(t.key) and t.state in ("executing", "memory") for t in tasks)


def _result(future: Any) -> Record | Failure | None:
    """Return the record or the failure of a finished future, or None if its worker has died."""
    from distributed import KilledWorker

    try:
        return future.result(timeout=6 * CONNECT_SECONDS)
    except (KilledWorker, TimeoutError):
        return None
    except Exception as error:
        cause = f"{type(error).__name__}: {error}"
        return Failure(Status.FAILED, f"the cluster could not run it ({cause}).")


class _Opaque:
    """A wrapper that stops Dask from searching a dataclass for futures.

    Calling the wrapper returns its content.
    """

    def __init__(self, content: Any) -> None:
        """Wrap `content`, so that Dask passes it on without looking inside."""
        self.content = content

    def __call__(self) -> Any:
        """Return the wrapped content."""
        return self.content


def _attempt(job: bytes, data: Dataset, topic: str, time_limit: float | None) -> Record | Failure:
    """Run a pickled job on a Dask worker, and return its record or its failure.

    The progress is sent to the client as Dask events with the name `topic`. `time_limit` is in
    seconds, or None. Any child process is stopped when the job ends, because a worker cannot know
    whether more jobs will come.
    """
    from distributed import get_worker

    worker, sole_worker, ended = get_worker(), SingleWorker(time_limit, _scorer), threading.Event()
    task, position = worker.state.tasks[worker.get_current_task()], sole_worker.position

    def report() -> None:
        """Send the job's progress to the Dask client at intervals, until the job ends.

        If Dask has cancelled the job, also set the flag that tells the job to stop.
        """
        while not ended.wait(REPORT_SECONDS):
            position.is_cancelled = task.state == "cancelled"  # as when the client has gone
            worker.log_event(topic, (worker.address, position.step, position.done))

    with _job_lock, limited_threads(worker.state.nthreads), closing(sole_worker):
        threading.Thread(target=report, daemon=True).start()
        try:
            return sole_worker.attempt(pickle.loads(job), data)
        finally:
            ended.set()
