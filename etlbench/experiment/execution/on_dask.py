"""Sending jobs to a Dask cluster. Workers need no shared disk: records return to the client.

The client chooses each job's worker. Left to itself, Dask would give a worker a job for each of its
threads, and blame them all if one killed it.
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
from etlbench.experiment.execution.isolation import SoleWorker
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
#: How long to wait for another worker once the last has gone, and once all have proved unusable.
LOST_SECONDS, UNUSABLE_SECONDS = 30, 5
#: A job under which this many workers have died is taken for their killer.
DEATHS_ALLOWED = 2

# On a worker. One job at a time gets all of its threads and memory, also from several clients.
_scorer = Scorer(beside_other_runs=True)
_turn = threading.Lock()


def _connect(address: str) -> Any:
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
    try:
        yield
    except (OSError, RuntimeError) as error:  # Dask's errors for a closed connection or client
        raise WorkersLost(f"the scheduler no longer answers ({error}).") from None


def _code_problem(run: Any) -> str | None:
    """Why the process in which `run` calls a function cannot serve; or None."""
    try:
        found = run(own_code_digest)
    except OSError:
        raise
    except Exception as error:  # Dask passes on a failure to unpickle as a plain Exception
        return f"lacks etlbench, or has an older one ({error}). Install this version there"
    if found != own_code_digest():
        return "has other code than this etlbench. Install the same version there"
    return None


class _Submitted(NamedTuple):
    job: Job
    future: Any
    position: Position


class DaskWorkers:
    def __init__(self, address: str, time_limit: float | None) -> None:
        self.client, self.time_limit = _connect(address), time_limit
        #: The workers that could take a job when the scheduler was last asked.
        self.usable: list[str] = []
        #: By each worker's address: why it is unusable, or None; its job; and the data it holds.
        self.problems: dict[str, str | None] = {}
        self.submitted: dict[str, _Submitted] = {}
        self.sent: dict[tuple[str, str], Any] = {}
        self.deaths: Counter[str] = Counter()
        self.alone_since: float | None = None
        # Not the client's id, which is the topic of Dask's own events about it.
        self.topic = f"etlbench-{uuid4().hex}"
        self.client.subscribe_topic(self.topic, self._on_progress)

    def start(self, job: Job, data: Dataset) -> Position | None:
        for worker in self.usable:
            if worker not in self.submitted:
                with _talking_to_scheduler():
                    return self._submit(worker, job, data)
        return None

    def wait(self) -> Ended:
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
        self.client.close()

    def _take_back_from(self, paused: set[str]) -> Ended:
        """A worker that is short of memory finishes its job, but starts none. Its data is freed."""
        for worker in paused:
            if running := self.submitted.get(worker):
                try:
                    is_busy = self.client.run(_is_busy, workers=[worker])[worker]
                except OSError:  # it has gone, which the next round sees
                    continue
                if is_busy or running.future.done():
                    continue
                running.future.cancel()
                del self.submitted[worker]
                yield running.job, None
            self._forget_data_of(worker)

    def _forget_data_of(self, worker: str) -> None:
        self.sent = {key: sent for key, sent in self.sent.items() if key[0] != worker}

    def _is_usable(self, worker: str) -> bool:
        if worker not in self.problems:
            try:
                problem = _code_problem(lambda f: self.client.run(f, workers=[worker])[worker])
            except OSError:  # it has gone again
                return False
            self.problems[worker] = problem
            if problem:
                log.warning("The worker %s %s. It gets no jobs.", worker, problem)
        return not self.problems[worker]

    def _submit(self, worker: str, job: Job, data: Dataset) -> Position:
        there = {"workers": [worker], "pure": False}
        if (key := (worker, job.source.checksum)) not in self.sent:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                self.sent[key] = self.client.submit(_Opaque(data), **there)
        future = self.client.submit(
            _attempt, job.for_a_worker(), self.sent[key], self.topic, self.time_limit, **there
        )
        self.submitted[worker] = _Submitted(job, future, Position())
        return self.submitted[worker].position

    def _finished(self, present: set[str]) -> Ended:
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
        worker, step, done = event[1]
        if running := self.submitted.get(worker):
            running.position.step, running.position.done = step, done


def _worker_states(dask_scheduler: Any) -> dict[str, str]:
    return {address: worker.status.name for address, worker in dask_scheduler.workers.items()}


def _is_busy(dask_worker: Any) -> bool:
    """Whether it runs a job, or has a result of one that is not fetched yet."""
    tasks = dask_worker.state.tasks.values()
    return any("attempt" in str(t.key) and t.state in ("executing", "memory") for t in tasks)


def _result(future: Any) -> Record | Failure | None:
    """How the future's job ended, or None if its worker has died."""
    from distributed import KilledWorker

    try:
        return future.result(timeout=6 * CONNECT_SECONDS)
    except (KilledWorker, TimeoutError):
        return None
    except Exception as error:
        cause = f"{type(error).__name__}: {error}"
        return Failure(Status.FAILED, f"the cluster could not run it ({cause}).")


class _Opaque:
    """Keeps Dask from taking a dataclass apart in search of futures. Calling it unwraps it."""

    def __init__(self, content: Any) -> None:
        self.content = content

    def __call__(self) -> Any:
        return self.content


def _attempt(job: bytes, data: Dataset, topic: str, time_limit: float | None) -> Record | Failure:
    """On a worker. A child process ends with its job, as nothing tells when the command does."""
    from distributed import get_worker

    worker, sole, ended = get_worker(), SoleWorker(time_limit, _scorer), threading.Event()
    task, position = worker.state.tasks[worker.get_current_task()], sole.position

    def report() -> None:
        while not ended.wait(REPORT_SECONDS):
            position.is_cancelled = task.state == "cancelled"  # as when the client has gone
            worker.log_event(topic, (worker.address, position.step, position.done))

    with _turn, limited_threads(worker.state.nthreads), closing(sole):
        threading.Thread(target=report, daemon=True).start()
        try:
            return sole.attempt(pickle.loads(job), data)
        finally:
            ended.set()
