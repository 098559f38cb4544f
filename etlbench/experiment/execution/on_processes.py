"""Spreading jobs over local processes, within the machine's cores and memory."""

import logging
import multiprocessing
import os
import pickle
import signal
import sys
import threading
from collections.abc import Generator
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from types import ModuleType

from etlbench.datasets.dataset import Dataset
from etlbench.errors import Crash
from etlbench.experiment.execution.protocol import JobRunner
from etlbench.experiment.job import Job
from etlbench.experiment.records.record import Record
from etlbench.fitting.memory import peak_bytes
from etlbench.fitting.progress import Progress
from etlbench.runtime.iterations import Position, reporting_to
from etlbench.runtime.machine import free_bytes
from etlbench.runtime.threads import limited_threads, thread_count, usable_cores

log = logging.getLogger(__name__)

# In a worker process.
_job_runner = JobRunner(beside_other_runs=True)
_data: dict[str, Dataset] = {}
_position = Position()


def run_on_processes(
    work: list[tuple[Job, Dataset]], processes: int, progress: Progress
) -> Generator[tuple[Job, Record | str], None, None]:
    count = min(processes, usable_cores(), len(work))
    if count < min(processes, len(work)):
        log.info("Using %d processes for --jobs %d, as there are no more cores.", count, processes)
    threads = max(thread_count() // count, 1)
    idle = [_Worker(threads) for _ in range(count)]
    running: dict[Future[Record | str], tuple[_Worker, Job, float]] = {}
    waiting = [(j, d, peak_bytes(j.setting, d, j.clusters_in(d), trace=j.trace)) for j, d in work]
    budget, unrelated = free_bytes(), set(multiprocessing.active_children())
    try:
        while waiting or running:
            room = budget - sum(needed for _, _, needed in running.values())
            if waiting and idle and (waiting[0][2] <= room or not running):
                (job, data, needed), worker = waiting.pop(0), idle.pop()
                running[worker.submit(job, data)] = worker, job, needed
                progress.watch(job.id, str(job), worker.position)
                continue
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                worker, job, _ = running.pop(future)
                progress.forget(job.id)
                died = isinstance(future.exception(), BrokenProcessPool)
                idle.append(_Worker(threads) if died else worker)
                yield (
                    job,
                    "its process died, perhaps for lack of memory." if died else future.result(),
                )
    finally:
        for child in set(multiprocessing.active_children()) - unrelated if running else ():
            child.kill()
        for worker in [*idle, *(worker for worker, _, _ in running.values())]:
            worker.pool.shutdown()


class _Worker:
    """A pool of one, so that a process that dies takes no other job with it."""

    def __init__(self, threads: int) -> None:
        self.threads = threads
        context = multiprocessing.get_context("spawn")
        self.position = context.RawValue(Position)
        self.pool = ProcessPoolExecutor(1, context, _start, (self.position,))
        self.holds: str | None = None

    def submit(self, job: Job, data: Dataset) -> Future[Record | str]:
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


def _attempt(pickled: bytes, data: Dataset | None, threads: int) -> Record | str:
    try:
        job = pickle.loads(pickled)
    except Exception as error:  # a class's code may import anything
        return f"another process cannot load it ({Crash.of(error)}). Use one job."
    if data:
        _data.clear()
        _data[job.source.checksum] = data
    with limited_threads(threads), reporting_to(_position):
        return _job_runner.attempt(job, _data[job.source.checksum])
