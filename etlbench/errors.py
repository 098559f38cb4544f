"""The errors and warnings that etlbench raises on purpose."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from difflib import get_close_matches
from typing import Any

INSTALL_DEEP = "install etlbench with its extra `deep`: in a clone, pip install '.[deep]'"


class InputError(ValueError):
    """Bad input. The message names the file, the cause and the cure; commands exit with 2.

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
    """A plug-in failed, or gave a result that cannot be used. Our own frames explain nothing."""

    def __init__(self, message: str, traceback: str = "") -> None:
        super().__init__(message)
        self.traceback = traceback


class CollapseWarning(UserWarning):
    """The learned affinity holds too little structure for its clusters to mean anything."""


class LearnedNothingWarning(UserWarning):
    """ETLMSC's λ is so large that the learned matrix is just the sum of its input."""


def suggest(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the known word nearest to `word`, or else all of them."""
    choices = {choice.lower(): choice for choice in known}
    if nearest := get_close_matches(word.lower(), choices, n=1):
        return f"Did you mean '{choices[nearest[0]]}'?"
    return f"Choose from: {', '.join(choices.values())}."


def some_of(names: Sequence[str], most: int = 5) -> str:
    """The first few names, and how many more there are."""
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


@contextmanager
def naming(place: object) -> Iterator[None]:
    """Start the message of an InputError from the block with the file or line that it is about."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}" if place else str(error)) from None


def reason(problem: Any) -> str:
    """One of pydantic's error details, as the end of a sentence."""
    return problem["msg"].removeprefix("Value error, ").replace("Input should", "it should")


class DownloadError(Exception):
    """Its text is the reason alone."""
