"""A solver's main loop, and how it tells whoever waits for it how far it has come."""

from collections.abc import Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from contextvars import ContextVar
from ctypes import Structure, c_bool, c_double, c_int
from operator import length_hint
from typing import TypeVar

Step = TypeVar("Step")


class Position(Structure):
    """A C structure, so that it can lie in memory that processes share."""

    _fields_ = [
        ("step", c_int),  # of the solver's loop, or 0 outside it
        ("done", c_double),  # the share of the work that is over
        ("width", c_double),  # the share that the current step or part stands for
        ("is_cancelled", c_bool),  # set by whoever waited, if they no longer do
    ]


_position: ContextVar[Position | None] = ContextVar("position", default=None)


@contextmanager
def reporting_to(position: Position) -> Iterator[None]:
    """Within the block, solvers keep `position` up to date."""
    position.step, position.done, position.width = 0, 0.0, 1.0
    token = _position.set(position)
    try:
        yield
    finally:
        _position.reset(token)


def stop_if_cancelled() -> None:
    """For a fit on a thread, which no signal reaches."""
    if (position := _position.get()) and position.is_cancelled:
        raise CancelledError


def counted(steps: Iterable[Step], usual: int = 0, first: int = 1) -> Iterator[Step]:
    """Wraps a solver's main loop, which usually ends at step `usual`; by default, at its last."""
    position = _position.get() or Position()
    try:
        for position.step, step in enumerate(in_parts(steps, usual and usual - first + 1), first):
            yield step
    finally:
        position.step = 0


def in_parts(parts: Iterable[Step], usual: int = 0) -> Iterator[Step]:
    """Wraps a loop over equal parts of the work. Such loops may lie within each other."""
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
    """Take steps until one reports convergence. Returns their number, and whether one did."""
    for count in counted(range(1, limit + 1), min(usual, limit)):
        if next(steps):
            return count, True
    return limit, False
