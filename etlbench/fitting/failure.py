"""How a fit can end, and why it gave no result."""

from dataclasses import dataclass
from enum import StrEnum
from itertools import dropwhile
from pathlib import Path
from traceback import extract_tb, format_list
from typing import Self

from etlbench.errors import InputError, MethodError


class Status(StrEnum):
    """A table prints the value in place of a score."""

    DONE = "done"
    #: The method cannot take this data, or lacks the memory for it.
    REFUSED = "refused"
    FAILED = "failed"
    OUT_OF_TIME = "out of time"
    #: The command was interrupted, or is still running.
    UNFINISHED = "unfinished"
    #: Nothing is known of it. Only the tables of earlier releases have such gaps.
    NO_RECORD = "no record"


@dataclass(frozen=True)
class Failure:
    status: Status
    reason: str
    #: The frames of a plug-in's own code, and those below them.
    traceback: str = ""

    @classmethod
    def of(cls, error: BaseException) -> Self:
        """An InputError is a method's refusal of its input. Any other error is its failure."""
        message = str(error) or "it gave no reason."
        if isinstance(error, MethodError):
            return cls(Status.FAILED, message, error.traceback)
        if isinstance(error, InputError):
            return cls(Status.REFUSED, message)
        package = Path(__file__).parents[1]
        frames = extract_tb(error.__traceback__)
        outside = dropwhile(lambda frame: package in Path(frame.filename).parents, frames)
        traceback = "".join(format_list(list(outside)))
        return cls(Status.FAILED, f"{type(error).__name__}: {message}", traceback)

    @classmethod
    def out_of_time(cls, limit: float) -> Self:
        reason = f"it took more than {limit:g} s. A longer --time-limit tries it again."
        return cls(Status.OUT_OF_TIME, reason)

    @property
    def in_full(self) -> str:
        if not self.traceback:
            return self.reason
        return f"{self.reason}\nTraceback (most recent call last):\n{self.traceback.rstrip()}"
