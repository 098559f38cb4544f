"""Runs a function in a child process, which is killed when the parent process ends.

The child may crash, hang or start other processes without harming the parent.
"""

import atexit
import faulthandler
import gc
import io
import multiprocessing
import os
import signal
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection
from pathlib import Path
from tempfile import gettempdir
from types import ModuleType
from typing import Any
from uuid import uuid4

import psutil

from etlbench.runtime.workspace import Cleaner

#: A server imports the libraries once, and each child is a fork of it. That is safe only on Linux,
#: and needs a socket in the temporary folder, whose whole path may have no more than 107 bytes.
_CAN_FORK = sys.platform == "linux" and len(os.fsencode(gettempdir())) < 70
CONTEXT: Any = multiprocessing.get_context("forkserver" if _CAN_FORK else "spawn")
#: How long a process that left the child's process group may take to end by itself before it is
#: killed. A `Cleaner` is such a process.
GRACE_SECONDS = 1
#: How long an idle child may take to flush its files and run its exit handlers.
EXIT_SECONDS = 10
#: An environment variable that marks a child and all processes that the child starts. They can then
#: be found even after the child has died.
MARK = "ETLBENCH_CHILD"


class ChildProcess:
    """A process that calls `main(connection, *arguments)`, and never outlives its parent.

    The child's `connection` is one end of a pipe. The parent has the other end in the attribute
    `connection`.
    """

    def __init__(self, main: Callable[..., None], arguments: Sequence[Any]) -> None:
        """Start a child process that calls `main(connection, *arguments)`."""
        self.connection, far_end = CONTEXT.Pipe()
        self._mark = uuid4().hex
        facts = (main, far_end, os.environ | {MARK: self._mark}, *arguments)
        with _from_a_clean_start(preload=main.__module__):
            try:
                self.process = CONTEXT.Process(target=_begin, args=facts)
                self.process.start()
            except ChildProcessError:  # this is a fork, and the server belongs to its parent
                self.process = multiprocessing.get_context("spawn").Process(
                    target=_begin, args=facts
                )
                self.process.start()
        far_end.close()
        self._cleaner = Cleaner()
        self._cleaner.watch(self.process.pid)

    def stop(self, *, is_idle: bool = False) -> None:
        """End the child process and all processes that the child has started.

        If `is_idle` is true, the child first gets some time to exit by itself.
        """
        descendants = []
        with suppress(psutil.Error):
            descendants = psutil.Process(self.process.pid).children(recursive=True)
        try:
            if is_idle:
                self.connection.close()
                self.process.join(EXIT_SECONDS)
        finally:
            self._kill({*descendants, *self._marked_processes()})

    def _marked_processes(self) -> Iterator[psutil.Process]:
        """Yield the processes that the child started, found by an environment variable."""
        for process in psutil.process_iter():
            with suppress(psutil.Error, OSError):
                if process.environ().get(MARK) == self._mark and process.pid != self.process.pid:
                    yield process

    def _kill(self, descendants: set[psutil.Process]) -> None:
        """Kill the child and its process group, and then any `descendants` that remain."""
        self._cleaner.clean()
        self.process.kill()  # it may have had no group of its own yet
        self.process.join()
        for survivor in psutil.wait_procs(descendants, GRACE_SECONDS)[1]:
            with suppress(psutil.Error):
                survivor.kill()
        self.connection.close()

    def cause_of_death(self) -> str:
        """Return how the child ended, as words that complete the sentence "its process …".

        An example is "crashed (SIGSEGV)".
        """
        self.process.join(GRACE_SECONDS)
        status = self.process.exitcode
        if status is None:
            return "closed its connection"
        if status >= 0:
            return f"exited with status {status}, and no result"
        name = signal.Signals(-status).name if -status in set(signal.Signals) else f"{-status}"
        return (
            "was killed, perhaps for lack of memory" if name == "SIGKILL" else f"crashed ({name})"
        )


@contextmanager
def _from_a_clean_start(preload: str) -> Iterator[None]:
    """Within the block, start child processes without running the user's main script again.

    The children get the parent's `sys.path`. On Linux they are copies of one server process, which
    imports the module named `preload` once, so that each child starts quickly.
    """
    if CONTEXT.get_start_method() == "forkserver":
        CONTEXT.set_forkserver_preload([preload])
    # The server is not told `sys.path`, and would look in the working folder first.
    path = {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path)), "PYTHONSAFEPATH": "1"}
    caller = multiprocessing.current_process()
    main, is_daemon, before = sys.modules["__main__"], caller.daemon, dict(os.environ)
    sys.modules["__main__"] = ModuleType("__main__")  # or the child would run that script again
    caller.daemon = False  # a Dask worker is a daemon, and a daemon may not have children
    os.environ.update(path)
    # The child is told this process's start method, and does not know joblib's.
    start_method = multiprocessing.get_start_method(allow_none=True)
    multiprocessing.set_start_method(CONTEXT.get_start_method(), force=True)
    try:
        yield
    finally:
        sys.modules["__main__"], caller.daemon = main, is_daemon
        multiprocessing.set_start_method(start_method, force=True)
        _set_environment(before)


def _set_environment(wanted: dict[str, str]) -> None:
    """Replace all environment variables of this process by `wanted`."""
    for name in os.environ.keys() - wanted.keys():
        del os.environ[name]
    os.environ.update(wanted)


def _begin(
    main: Callable[..., None], connection: Connection, environment: dict[str, str], *arguments: Any
) -> None:
    """Set up the new child process, and then call `main`. This function runs in the child.

    The child gets the variables in `environment`, and is shielded from Ctrl-C. `main` is called
    with `connection`, the pipe to the parent, and with the `arguments`.
    """
    if hasattr(os, "setsid"):  # a group of its own, which the terminal's Ctrl-C does not reach
        os.setsid()
    else:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
    _set_environment(environment)
    multiprocessing.set_start_method(None, force=True)  # its own children get the usual one
    with suppress(OSError):  # when memory runs out, Linux is to kill this process and no other
        Path("/proc/self/oom_score_adj").write_text("1000")
    with suppress(OSError, RuntimeError, ValueError):  # it may have no standard error
        os.dup2(2, 1)
        faulthandler.enable()
    with suppress(EOFError, ConnectionError):  # the parent has gone
        main(connection, *arguments)


def finish_as_python_would(modules: Sequence[ModuleType]) -> None:
    """Clean up as Python does at exit: run the exit handlers, and flush the open files.

    `modules` are emptied, which closes the files that they hold. A child of `multiprocessing` would
    otherwise end without any of these steps.
    """
    atexit._run_exitfuncs()
    for candidate in gc.get_objects():
        if issubclass(type(candidate), io.IOBase):
            with suppress(Exception):  # it may be closed, or another program's pipe
                candidate.flush()
    for module in modules:
        vars(module).clear()
    gc.collect()
