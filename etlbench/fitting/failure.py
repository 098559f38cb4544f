"""The ways in which a run can end, and the reason why a run gave no result."""

from dataclasses import dataclass
from enum import StrEnum
from itertools import dropwhile
from pathlib import Path
from traceback import extract_tb, format_list
from typing import Self

from etlbench.errors import InputError, MethodError


class Status(StrEnum):
    """How a run ended. A table prints this value where a run has no score."""

    DONE = "done"
    #: The method cannot take this data, or there is not enough memory.
    REFUSED = "refused"
    FAILED = "failed"
    OUT_OF_TIME = "out of time"
    #: The command was interrupted, or is still running.
    UNFINISHED = "unfinished"
    #: Nothing is known about the run. This occurs only in results stored by earlier releases.
    NO_RECORD = "no record"


@dataclass(frozen=True)
class Failure:
    """Why a run gave no scores: a status, a reason for the user, and perhaps a traceback."""

    status: Status
    reason: str
    #: The traceback from the plug-in's own code onwards.
    traceback: str = ""

    @classmethod
    def of(cls, error: BaseException) -> Self:
        """Return the failure that describes an exception raised during a fit.

        An InputError means that the method refused its input. A MethodError, or any other error,
        means that the method failed.
        """
        message = str(error) or "it gave no reason."
        if isinstance(error, MethodError):
            return cls(Status.FAILED, message, error.traceback)
        if isinstance(error, InputError):
            return cls(Status.REFUSED, message)
        package = Path(__file__).parents[1]
        frames = extract_tb(error.__traceback__)
        plugin_frames = dropwhile(lambda frame: package in Path(frame.filename).parents, frames)
        traceback = "".join(format_list(list(plugin_frames)))
        return cls(Status.FAILED, f"{type(error).__name__}: {message}", traceback)

    @classmethod
    def out_of_time(cls, limit: float) -> Self:
        """Return the failure of a run that took longer than `limit` seconds."""
        reason = f"it took more than {limit:g} s. A longer --time-limit tries it again."
        return cls(Status.OUT_OF_TIME, reason)

    @property
    def in_full(self) -> str:
        """The full text of the failure: its reason, followed by the traceback if there is one."""
        if not self.traceback:
            return self.reason
        return f"{self.reason}\nTraceback (most recent call last):\n{self.traceback.rstrip()}"
