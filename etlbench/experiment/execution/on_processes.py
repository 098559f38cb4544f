"""Spreading jobs over local processes, within the machine's cores and memory."""

import logging
import multiprocessing
import os
import pickle
import signal
import sys
import threading
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from types import ModuleType
from typing import NamedTuple

from etlbench.datasets.dataset import Dataset
from etlbench.experiment.execution.dispatch import Ended
from etlbench.experiment.execution.scoring import Scorer
from etlbench.experiment.job import Job
from etlbench.experiment.results.record import Record
from etlbench.fitting.failure import Failure, Status
from etlbench.fitting.memory import peak_bytes
from etlbench.runtime.iterations import Position, reporting_to
from etlbench.runtime.machine import free_bytes
from etlbench.runtime.threads import limited_threads, thread_count, usable_cores

log = logging.getLogger(__name__)

# In a worker process.
_scorer = Scorer(beside_other_runs=True)
_data: dict[str, Dataset] = {}
_position = Position()


class _Running(NamedTuple):
    worker: "_Worker"
    job: Job
    needed_bytes: float


class LocalProcesses:
    def __init__(self, processes: int, n_jobs: int) -> None:
        count = min(processes, usable_cores(), n_jobs)
        if count < min(processes, n_jobs):
            log.info(
                "Using %d processes for --jobs %d, as there are no more cores.", count, processes
            )
        self.threads = max(thread_count() // count, 1)
        self.idle = [_Worker(self.threads) for _ in range(count)]
        self.running: dict[Future[Record | Failure], _Running] = {}
        self.memory = free_bytes()
        self.unrelated = set(multiprocessing.active_children())

    def start(self, job: Job, data: Dataset) -> Position | None:
        if not self.idle:
            return None
        needed = peak_bytes(job.setting, data, job.clusters_in(data), trace=job.trace)
        in_use = sum(running.needed_bytes for running in self.running.values())
        if self.running and in_use + needed > self.memory:
            return None
        future = self.idle[-1].submit(job, data)
        self.running[future] = _Running(self.idle.pop(), job, needed)
        return self.running[future].worker.position

    def wait(self) -> Ended:
        for future in wait(self.running, return_when=FIRST_COMPLETED).done:
            worker, job, _ = self.running.pop(future)
            if isinstance(future.exception(), BrokenProcessPool):
                self.idle.append(_Worker(self.threads))
                yield job, Failure(Status.FAILED, "its process died, perhaps for lack of memory.")
            else:
                self.idle.append(worker)
                yield job, future.result()

    def close(self) -> None:
        if self.running:
            for child in set(multiprocessing.active_children()) - self.unrelated:
                child.kill()
        for worker in [*self.idle, *(running.worker for running in self.running.values())]:
            worker.pool.shutdown()


class _Worker:
    """A pool of one, so that a process that dies takes no other job with it."""

    def __init__(self, threads: int) -> None:
        self.threads = threads
        context = multiprocessing.get_context("spawn")
        self.position = context.RawValue(Position)
        self.pool = ProcessPoolExecutor(1, context, _start, (self.position,))
        self.holds: str | None = None

    def submit(self, job: Job, data: Dataset) -> Future[Record | Failure]:
        pickled = job.for_a_worker()
        unsent = None if self.holds == job.source.checksum else data
        self.holds = job.source.checksum
        self.position.done = 0  # or the last job's would show until this one starts
        # A new process would run the caller's script again, for classes that the job now carries.
        main, sys.modules["__main__"] = sys.modules["__main__"], ModuleType("__main__")
        try:
            return self.pool.submit(_attempt, pickled, unsent, self.threads)
        finally:
            sys.modules["__main__"] = main


def _start(position: Position) -> None:
    global _position
    _position = position
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle

    def die_with_parent() -> None:
        parent = multiprocessing.parent_process()
        assert parent is not None
        parent.join()
        os._exit(1)

    threading.Thread(target=die_with_parent, daemon=True).start()


def _attempt(pickled: bytes, data: Dataset | None, threads: int) -> Record | Failure:
    try:
        job = pickle.loads(pickled)
    except Exception as error:  # a class's code may import anything
        cause = Failure.of(error).reason
        return Failure(Status.FAILED, f"another process cannot load it ({cause}). Use one job.")
    if data:
        _data.clear()
        _data[job.source.checksum] = data
    with limited_threads(threads), reporting_to(_position):
        return _scorer.attempt(job, _data[job.source.checksum])
