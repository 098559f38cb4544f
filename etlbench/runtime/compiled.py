"""Compiles inner loops with Numba on their first call, and caches the machine code on disk."""

import logging
import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from pathlib import Path
from time import perf_counter
from typing import Any

from etlbench.files.checksums import own_code_digest

log = logging.getLogger(__name__)

Function = Callable[..., Any]

# Reordered sums let loops vectorise; NaN and infinity keep their meaning.
_OPTIONS: dict[str, Any] = {"fastmath": {"reassoc", "contract", "nsz"}, "error_model": "numpy"}

# Numba recompiles only when the compiled function's own file changes, and misses a change to a
# helper or a constant in another file. So the names of the cache files include a hash of all of
# etlbench's source, taken at import.
_SOURCE = own_code_digest()[:12]

_lock = threading.Lock()
_seconds = 0.0


def working_time() -> float:
    """Return a reading in seconds, like `perf_counter`, of a clock that skips compilation.

    The clock pauses while code is compiled or loaded, so that timings leave this time out.
    """
    return perf_counter() - _seconds


@contextmanager
def untimed() -> Iterator[None]:
    """Pause the clock that times the fits (`working_time`) during the `with` block."""
    global _seconds
    start = perf_counter()
    yield
    _seconds += perf_counter() - start


def cache_is_empty() -> bool:
    """Return whether Numba's disk cache is writable but lacks this version's compiled code."""
    folder = Path(os.environ.get("NUMBA_CACHE_DIR") or Path(__file__).parents[1])
    if folder.exists() and not os.access(folder, os.W_OK):
        return False
    return not any(folder.rglob(f"*_for_{_SOURCE}*"))


def compiled(*helpers: Function) -> Callable[[Function], Function]:
    """Return a decorator that compiles a function with Numba, to run without the GIL.

    `helpers` are the plain Python functions that the compiled function calls. Numba is imported
    only on the first call, so that commands with cached results start quickly.
    """

    def decorate(function: Function) -> Function:
        """Wrap the function, so that it is compiled when it is first called."""
        ready: dict[tuple[Any, ...], Function] = {}

        @wraps(function)
        def call(*args: Any) -> Any:
            """Call the compiled function, compiling it first if the argument types are new."""
            kinds = tuple(getattr(arg, "dtype", type(arg)) for arg in args)
            with _lock:
                if kinds not in ready:
                    with untimed():
                        ready[kinds] = _machine_code(function, helpers, args)
            return ready[kinds](*args)

        return call

    return decorate


def _machine_code(function: Function, helpers: tuple[Function, ...], args: tuple[Any, ...]) -> Any:
    """Return the function compiled for the types of `args`, from the disk cache if possible.

    `helpers` are the Python functions that it calls. A damaged cache is rebuilt. If the cache
    cannot be used at all, warn and compile without the cache.
    """
    from numba import njit
    from numba.extending import register_jitable

    for helper in helpers:
        register_jitable(forceinline=True, _nrt=False, **_OPTIONS)(helper)
    function.__qualname__ = f"{function.__name__}_for_{_SOURCE}"  # Numba names the files after it
    for starts_afresh in (False, True):
        try:
            dispatcher = njit(function, cache=True, nogil=True, **_OPTIONS)
            if starts_afresh:
                dispatcher.recompile()  # empties the cache's index
            for path in Path(str(dispatcher.stats.cache_path)).glob(f"*.{function.__name__}_for_*"):
                if _SOURCE not in path.name:
                    path.unlink(missing_ok=True)
            return _compile(dispatcher, args)
        except Exception as error:  # unpickling a damaged cache may raise anything
            problem = f"{type(error).__name__}: {error}"
    uncached = _compile(njit(function, nogil=True, **_OPTIONS), args)
    log.warning(
        "Compiled code cannot be kept (%s): set NUMBA_CACHE_DIR to a writable folder.", problem
    )
    return uncached


def _compile(dispatcher: Any, args: tuple[Any, ...]) -> Function:
    """Compile a Numba function for the types of `args`, and tell the user unless it was cached."""
    from numba import typeof
    from numba.core import event

    class Announcer(event.Listener):
        """Logs a message when Numba starts to compile this function."""

        def on_start(self, started: event.Event) -> None:
            """Log a message if Numba has started to compile the function being watched."""
            if started.data["dispatcher"] is dispatcher:
                log.info("Compiling %s for this machine (once only).", dispatcher.__name__)

        def on_end(self, ended: event.Event) -> None:
            """Do nothing when the compilation ends. Numba requires this method."""
            pass

    with event.install_listener("numba:compile", Announcer()):
        dispatcher.compile(tuple(typeof(arg) for arg in args))
    return dispatcher
