"""Doing a job in a child process, so that a crash or a hang costs only that job."""

import gc
import logging
import os
import pickle
from contextlib import suppress
from multiprocessing.connection import Connection, wait
from time import monotonic
from typing import Any

import sklearn.cluster  # noqa: F401  (so that children inherit it, and no time limit counts it)

from etlbench.datasets.dataset import Dataset
from etlbench.errors import InputError
from etlbench.experiment.execution.scoring import Scorer
from etlbench.experiment.job import Job
from etlbench.experiment.results.record import Record
from etlbench.fitting.failure import Failure, Status
from etlbench.methods.plugins import imports
from etlbench.runtime.child_process import CONTEXT, ChildProcess, finish_as_python_would
from etlbench.runtime.iterations import Position, reporting_to, stop_if_cancelled
from etlbench.runtime.threads import limited_threads, thread_count

log = logging.getLogger(__name__)

POLL_SECONDS = 0.1
#: What a child sends once it has loaded a job. The time limit runs from then.
_STARTED = "started"


class CannotLoad(Failure):
    """The child cannot load the method, which may exist only in the calling process."""


def runs_in_process() -> bool:
    """Whether the user wants outside methods in the calling process, as a debugger needs them."""
    return os.environ.get("ETLBENCH_IN_PROCESS", "0").lower() not in ("", "0", "false")


class ChildScorer:
    """Does one job at a time in a child process. No outside method shares one with another."""

    def __init__(self, time_limit: float | None, *, beside_other_runs: bool) -> None:
        self.time_limit, self.beside_other_runs = time_limit, beside_other_runs
        self.position: Position = CONTEXT.RawValue(Position)
        self._child: ChildProcess | None = None
        #: Whose code the child has run, and the checksum of the data that it holds.
        self._serves = self._holds = ""
        self._deadline: float | None = None
        #: Whether the child has answered its last job, and so waits for another.
        self._is_idle = False

    def submit(self, job: Job, data: Dataset, threads: int) -> None:
        pickled = job.for_a_worker()
        if self._serves != job.plugin_name:
            self.stop()
        if not self._child:
            imports.leave()  # or it would inherit another plug-in's search path
            self._child = ChildProcess(_serve, (self.position, self.beside_other_runs))
        unsent = None if self._holds == job.source.checksum else data
        self._serves, self._holds = job.plugin_name, job.source.checksum
        self._deadline, self._is_idle = None, False
        self.position.done = 0  # or the last job's would show until this one starts
        with suppress(ConnectionError):  # it has died, which `poll` tells
            self._child.connection.send((pickled, unsent, threads))

    @property
    def signals(self) -> list[Any]:
        """What to wait on for news of the job."""
        assert self._child
        return [self._child.connection, self._child.process.sentinel]

    def poll(self) -> Record | Failure | None:
        """How the submitted job has ended; or None while it runs."""
        ending = self._ending()
        if isinstance(ending, Failure):  # it may have left the process in any state
            self.stop()
        return ending

    def _ending(self) -> Record | Failure | None:
        assert self._child
        is_alive = self._child.process.is_alive()
        try:
            while self._child.connection.poll():
                if (message := self._child.connection.recv()) != _STARTED:
                    self._is_idle = True
                    return message
                self._deadline = monotonic() + self.time_limit if self.time_limit else None
        except (EOFError, OSError):
            is_alive = False
        if not is_alive:
            return Failure(Status.FAILED, f"its process {self._child.cause_of_death()}.")
        if self.time_limit and self._deadline and monotonic() > self._deadline:
            return Failure.out_of_time(self.time_limit)
        return None

    def stop(self) -> None:
        if self._child:
            self._child.stop(is_idle=self._is_idle)
        self._child, self._holds = None, ""


class SoleWorker:
    """Does one job at a time: here if it is a built-in method's with no time limit, else apart."""

    def __init__(self, time_limit: float | None, scorer: Scorer) -> None:
        self.scorer = scorer
        self.child = ChildScorer(time_limit, beside_other_runs=scorer.beside_other_runs)
        self.position = self.child.position
        #: The outside methods that turned out to need this process.
        self._bound_here: set[str] = set()

    def attempt(self, job: Job, data: Dataset) -> Record | Failure:
        is_apart = self.child.time_limit or (job.plugin_name and not runs_in_process())
        with reporting_to(self.position):
            if is_apart and job.plugin_name not in self._bound_here:
                ending = self._attempt_apart(job, data)
                if not isinstance(ending, CannotLoad):
                    return ending
                self._bound_here.add(job.plugin_name)
                level = logging.WARNING if self.child.time_limit else logging.INFO
                message = "%s runs in this process, with no time limit and no guard on a crash: %s"
                log.log(level, message, job.label, ending.reason)
            self.child.stop()  # it would hold memory for nothing
            return self.scorer.attempt(job, data)

    def _attempt_apart(self, job: Job, data: Dataset) -> Record | Failure:
        self.scorer.forget()
        try:
            self.child.submit(job, data, thread_count())
        except InputError:
            return CannotLoad(Status.FAILED, "it cannot be sent to another.")
        while not (ending := self.child.poll()):
            stop_if_cancelled()
            wait(self.child.signals, POLL_SECONDS)
        return ending

    def close(self) -> None:
        self.child.stop()


def _serve(connection: Connection, position: Position, beside_other_runs: bool) -> None:
    """Do the parent's jobs in the child, until the parent closes the connection."""
    gc.freeze()  # the libraries' objects need not be searched for open files
    try:
        _do_jobs(connection, position, beside_other_runs)
    finally:
        finish_as_python_would(imports.plugin_modules())


def _do_jobs(connection: Connection, position: Position, beside_other_runs: bool) -> None:
    scorer, data = Scorer(beside_other_runs=beside_other_runs), None
    while True:
        pickled, new_data, threads = connection.recv()
        data = new_data or data
        assert data
        try:
            job = pickle.loads(pickled)
            job.setting.adapter.prepare()
        except Exception as error:  # a class's code may import anything
            cause = Failure.of(error).reason
            connection.send(CannotLoad(Status.FAILED, f"another process cannot load it ({cause})."))
            continue
        connection.send(_STARTED)
        with limited_threads(threads), reporting_to(position):
            connection.send(scorer.attempt(job, data))
