"""Compiling hot loops with Numba: on first call, announced, and cached on disk."""

import logging
import threading
from collections.abc import Callable
from functools import wraps
from time import perf_counter
from typing import Any

log = logging.getLogger(__name__)

_lock = threading.Lock()
_seconds = 0.0


def seconds_compiling() -> float:
    """Time that this process has spent compiling or loading code; timings subtract it."""
    return _seconds


def compiled(function: Callable[..., Any]) -> Callable[..., Any]:
    """Run `function` as machine code, without the GIL. Numba is imported only when needed."""
    dispatcher = None
    ready: set[tuple[Any, ...]] = set()

    @wraps(function)
    def call(*args: Any) -> Any:
        nonlocal dispatcher
        global _seconds
        kinds = tuple((getattr(arg, "dtype", None), type(arg)) for arg in args)
        with _lock:
            if kinds not in ready:
                start = perf_counter()
                dispatcher = dispatcher or _dispatcher(function)
                _compile(dispatcher, args)
                ready.add(kinds)
                _seconds += perf_counter() - start
        assert dispatcher is not None
        return dispatcher(*args)

    return call


def _dispatcher(function: Callable[..., Any]) -> Any:
    import numba

    # Reordered sums let loops vectorise; NaN and infinity keep their meaning.
    options = {"nogil": True, "fastmath": {"reassoc", "contract", "nsz"}, "error_model": "numpy"}
    try:
        return numba.njit(function, cache=True, **options)
    except RuntimeError:  # neither the install nor the user's cache is writable
        log.warning("Compiled code cannot be kept: set NUMBA_CACHE_DIR to a writable folder.")
        return numba.njit(function, **options)


def _compile(dispatcher: Any, args: tuple[Any, ...]) -> None:
    from numba import typeof
    from numba.core import event

    class Announcer(event.Listener):
        def on_start(self, started: event.Event) -> None:
            if started.data["dispatcher"] is dispatcher:
                log.info("Compiling %s for this machine (once only).", dispatcher.__name__)

        def on_end(self, ended: event.Event) -> None:
            pass

    with event.install_listener("numba:compile", Announcer()):
        dispatcher.compile(tuple(typeof(arg) for arg in args))
