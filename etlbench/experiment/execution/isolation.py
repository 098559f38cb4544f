"""Running a job in a child process, so that a crash or a hang fails only that job."""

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
#: The message that a child process sends once it has loaded a job. The time limit starts then.
_STARTED = "started"


class CannotLoad(Failure):
    """A failure that means that the child process cannot load the job's method.

    The method may exist only in the calling process.
    """


def runs_in_process() -> bool:
    """Return whether the environment variable ETLBENCH_IN_PROCESS is switched on.

    Plug-ins then run in the calling process, and not in a child process. A debugger needs this.
    """
    return os.environ.get("ETLBENCH_IN_PROCESS", "0").lower() not in ("", "0", "false")


class ChildScorer:
    """Runs one job at a time in a child process, and enforces the time limit.

    The process is used again for later jobs, but two plug-ins never share a process.
    """

    def __init__(self, time_limit: float | None, *, beside_other_runs: bool) -> None:
        """Prepare to run jobs in a child process, which starts when the first job is submitted.

        `time_limit` is in seconds per job, or None. `beside_other_runs` is True if other jobs run
        at the same time. The records then note that their times may be too high.
        """
        self.time_limit, self.beside_other_runs = time_limit, beside_other_runs
        self.position: Position = CONTEXT.RawValue(Position)
        self._child: ChildProcess | None = None
        #: The plug-in that the child has run ("" for built-in methods), and the checksum of the
        #: data that the child holds.
        self._plugin_name = self._data_checksum = ""
        self._deadline: float | None = None
        #: Whether the child has answered its last job, and so waits for another.
        self._is_idle = False

    def submit(self, job: Job, data: Dataset, threads: int) -> None:
        """Send a job to the child process, which may use `threads` threads, and return at once.

        A process is started if necessary. The data is sent only if the child does not hold it yet.
        """
        pickled = job.for_a_worker()
        if self._plugin_name != job.plugin_name:
            self.stop()
        if not self._child:
            imports.leave()  # or the child would inherit another plug-in's search path
            self._child = ChildProcess(_serve, (self.position, self.beside_other_runs))
        unsent = None if self._data_checksum == job.source.checksum else data
        self._plugin_name, self._data_checksum = job.plugin_name, job.source.checksum
        self._deadline, self._is_idle = None, False
        self.position.done = 0  # or the last job's progress would show until this job starts
        with suppress(ConnectionError):  # if the child has died, `poll` reports that
            self._child.connection.send((pickled, unsent, threads))

    @property
    def signals(self) -> list[Any]:
        """The pipe and the process handle on which to wait for the child's next message or exit.

        Pass them to `multiprocessing.connection.wait`.
        """
        assert self._child
        return [self._child.connection, self._child.process.sentinel]

    def poll(self) -> Record | Failure | None:
        """Return the submitted job's record or failure, or None while the job is still running.

        After a failure, the child process is stopped.
        """
        ending = self._ending()
        if isinstance(ending, Failure):  # the job may have left the process in any state
            self.stop()
        return ending

    def _ending(self) -> Record | Failure | None:
        """Read the child's messages, and return the job's record or failure; None while it runs."""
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
        """Stop the child process, if there is one. The next job starts a new process."""
        if self._child:
            self._child.stop(is_idle=self._is_idle)
        self._child, self._data_checksum = None, ""


class SingleWorker:
    """Runs one job at a time, either in this process or in a child process.

    A built-in method without a time limit runs in this process. A plug-in, or any job with a time
    limit, runs in a child process.
    """

    def __init__(self, time_limit: float | None, scorer: Scorer) -> None:
        """Create the worker. `scorer` computes the jobs that run in this process.

        `time_limit` is in seconds per job, or None for no limit.
        """
        self.scorer = scorer
        self.child = ChildScorer(time_limit, beside_other_runs=scorer.beside_other_runs)
        self.position = self.child.position
        #: The plug-ins that a child process could not load, and that therefore run in this process.
        self._in_process_plugins: set[str] = set()

    def attempt(self, job: Job, data: Dataset) -> Record | Failure:
        """Run a job to its end, and return its record or its failure.

        If a child process cannot load the method, the job runs in this process with no time limit.
        """
        needs_child = self.child.time_limit or (job.plugin_name and not runs_in_process())
        with reporting_to(self.position):
            if needs_child and job.plugin_name not in self._in_process_plugins:
                ending = self._attempt_in_child(job, data)
                if not isinstance(ending, CannotLoad):
                    return ending
                self._in_process_plugins.add(job.plugin_name)
                level = logging.WARNING if self.child.time_limit else logging.INFO
                message = "%s runs in this process, with no time limit and no guard on a crash: %s"
                log.log(level, message, job.label, ending.reason)
            self.child.stop()  # an idle child process would only waste memory
            return self.scorer.attempt(job, data)

    def _attempt_in_child(self, job: Job, data: Dataset) -> Record | Failure:
        """Run a job in the child process, wait for it, and return its record or its failure."""
        self.scorer.forget()
        try:
            self.child.submit(job, data, thread_count())
        except InputError:
            return CannotLoad(Status.FAILED, "it cannot be sent to another process.")
        while not (ending := self.child.poll()):
            stop_if_cancelled()
            wait(self.child.signals, POLL_SECONDS)
        return ending

    def close(self) -> None:
        """Stop the child process, if there is one."""
        self.child.stop()


def _serve(connection: Connection, position: Position, beside_other_runs: bool) -> None:
    """Run the jobs that arrive on `connection`. This is the main function of the child process.

    It ends when the parent closes the connection. `position` is shared memory that shows the parent
    a job's progress. `beside_other_runs` is True if other jobs run at the same time.
    """
    gc.freeze()  # the libraries' objects need not be searched for open files
    try:
        _do_jobs(connection, position, beside_other_runs)
    finally:
        finish_as_python_would(imports.plugin_modules())


def _do_jobs(connection: Connection, position: Position, beside_other_runs: bool) -> None:
    """Receive jobs from the parent in an endless loop, and send back each record or failure.

    `position` is shared memory that shows the parent a job's progress. `beside_other_runs` is True
    if other jobs run at the same time, which may raise the measured times.
    """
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
