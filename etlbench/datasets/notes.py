"""What reading a data set has to tell its user. A plain note tells of a change to the data."""

import logging
from collections.abc import Iterable

log = logging.getLogger(__name__)


class Caution(str):
    """A note of something that may well spoil the result. It is shown as a warning."""


class RoutineNote(str):
    """A note of how a file was read as expected. It is shown only on request."""


def show_notes(notes: Iterable[str], prefix: str = "") -> None:
    levels = {Caution: logging.WARNING, RoutineNote: logging.DEBUG}
    for note in notes:
        log.log(levels.get(type(note), logging.INFO), "%s%s", prefix, note)


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count} {noun if count == 1 else plural or noun + 's'}"
