"""Wrappers for a solver's loops, which report the progress of a fit and let it be cancelled."""

from collections.abc import Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from contextvars import ContextVar
from ctypes import Structure, c_bool, c_double, c_int
from operator import length_hint
from typing import TypeVar

Step = TypeVar("Step")


class Position(Structure):
    """How far a fit has progressed. The solver writes this, and the progress display reads it.

    The class is a C structure, so that it can be put in memory that processes share.
    """

    _fields_ = [
        ("step", c_int),  # the solver's iteration, or 0 outside the main loop
        ("done", c_double),  # the share of the work that is done
        ("width", c_double),  # the share of the work that the current step or part makes up
        ("is_cancelled", c_bool),  # set by the caller when the result is no longer wanted
    ]


_position: ContextVar[Position | None] = ContextVar("position", default=None)


@contextmanager
def reporting_to(position: Position) -> Iterator[None]:
    """Make solvers write their progress to `position` within the `with` block."""
    position.step, position.done, position.width = 0, 0.0, 1.0
    token = _position.set(position)
    try:
        yield
    finally:
        _position.reset(token)


def stop_if_cancelled() -> None:
    """Raise CancelledError if the current fit has been cancelled.

    A fit on a thread needs this check, because signals such as Ctrl-C do not reach the thread.
    """
    if (position := _position.get()) and position.is_cancelled:
        raise CancelledError


def counted(steps: Iterable[Step], usual: int = 0, first: int = 1) -> Iterator[Step]:
    """Yield the steps of a solver's main loop, and tell the progress display about each step.

    The iterations are numbered from `first`. `usual` is the iteration at which the loop usually
    ends, for estimating the progress. With 0, the loop is expected to run through all `steps`.
    """
    position = _position.get() or Position()
    try:
        for position.step, step in enumerate(in_parts(steps, usual and usual - first + 1), first):
            yield step
    finally:
        position.step = 0


def in_parts(parts: Iterable[Step], usual: int = 0) -> Iterator[Step]:
    """Yield each item of `parts`, and advance the progress display by an equal amount for each.

    Such loops may be nested. `usual` is the number of items that the loop is expected to use, and 0
    means all items.
    """
    position = _position.get() or Position()
    start, whole, count = position.done, position.width, max(usual or length_hint(parts), 1)
    try:
        for finished, part in enumerate(parts):
            stop_if_cancelled()
            position.done = start + whole * min(finished / count, 1)
            position.width = whole / count * (finished < count)
            yield part
    finally:
        position.done, position.width = start + whole, 0.0


def run_until(steps: Iterator[bool], limit: int, usual: int = 0) -> tuple[int, bool]:
    """Advance a solver until a step yields True for convergence, or for at most `limit` steps.

    Return the number of steps taken, and whether the solver converged. `usual` is the expected
    number of steps, for estimating the progress.
    """
    for count in counted(range(1, limit + 1), min(usual, limit)):
        if next(steps):
            return count, True
    return limit, False
