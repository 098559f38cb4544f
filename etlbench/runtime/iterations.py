"""How a solver tells whoever waits for it which step it is at."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from ctypes import c_int
from typing import Any, TypeVar

Step = TypeVar("Step")

_counter: ContextVar[Any] = ContextVar("counter", default=None)


@contextmanager
def counting_into(counter: c_int) -> Iterator[None]:
    """Within the block, solvers keep the number of their step in `counter`, and 0 between them."""
    token = _counter.set(counter)
    try:
        yield
    finally:
        _counter.reset(token)


def counted(steps: Iterable[Step], first: int = 1) -> Iterator[Step]:
    """Wraps a solver's main loop."""
    counter = _counter.get()
    counter = c_int() if counter is None else counter
    try:
        for counter.value, step in enumerate(steps, first):
            yield step
    finally:
        counter.value = 0


def run_until(steps: Iterator[bool], limit: int) -> tuple[int, bool]:
    """Take steps until one reports convergence. Returns their number, and whether one did."""
    for count in counted(range(1, limit + 1)):
        if next(steps):
            return count, True
    return limit, False
