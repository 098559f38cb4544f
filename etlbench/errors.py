"""The errors and warnings that etlbench raises on purpose."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from difflib import get_close_matches
from typing import Any

INSTALL_DEEP = "install etlbench with its extra `deep`: in a clone, pip install '.[deep]'"


class InputError(ValueError):
    """The error that etlbench raises when the user's input is not valid.

    The message names the file, the cause and what to do. A command then exits with status 2.

    Examples
    --------
    >>> import etlbench
    >>> try:
    ...     etlbench.make_estimator("etlmcs")
    ... except etlbench.InputError as error:
    ...     print(error)
    unknown method 'etlmcs'. Did you mean 'etlmsc'?
    """


class MethodError(InputError):
    """The error for a plug-in that failed, or that gave a result which cannot be used.

    `traceback` leaves out etlbench's own code, which does not help to find the cause.
    """

    def __init__(self, message: str, traceback: str = "") -> None:
        """Store the error's message, and the text of the plug-in's traceback if there is one."""
        super().__init__(message)
        self.traceback = traceback


class CollapseWarning(UserWarning):
    """Warns that the learned affinity has so little structure that its clusters mean nothing."""


class LearnedNothingWarning(UserWarning):
    """Warns that ETLMSC's λ is so large that the learned matrix is just the sum of the inputs."""


def suggest(word: str, known: Iterable[str]) -> str:
    """Return a sentence that suggests the known word closest to a misspelt `word`.

    If no known word is close, the sentence lists all known words.
    """
    choices = {choice.lower(): choice for choice in known}
    if nearest := get_close_matches(word.lower(), choices, n=1):
        return f"Did you mean '{choices[nearest[0]]}'?"
    return f"Choose from: {', '.join(choices.values())}."


def some_of(names: Sequence[str], most: int = 5) -> str:
    """Join the first `most` names with commas, and add "and N more" if there are more names."""
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


@contextmanager
def naming(prefix: object) -> Iterator[None]:
    """Put `prefix`, such as a file name, before the message of any InputError in the block."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{prefix}: {error}" if prefix else str(error)) from None


def reason(problem: Any) -> str:
    """Return the message of one pydantic validation error, reworded to follow a colon.

    For example, "Input should be positive" becomes "it should be positive".
    """
    return problem["msg"].removeprefix("Value error, ").replace("Input should", "it should")


class DownloadError(Exception):
    """The error for a download that failed. The message holds only the reason."""
