"""Notes: the messages that tell the user how a data set was read.

A note that is a plain string reports a change to the data. Caution and RoutineNote mark notes that
are more important and less important than that.
"""

import logging
from collections.abc import Iterable

log = logging.getLogger(__name__)


class Caution(str):
    """A note about something that may spoil the result. The user sees it as a warning."""


class RoutineNote(str):
    """A note that a file was read in the expected way. The user sees it only on request."""


def show_notes(notes: Iterable[str], prefix: str = "") -> None:
    """Log each note for the user, with `prefix` in front of its text.

    The log level depends on the note's class: WARNING for a Caution, DEBUG for a RoutineNote, and
    INFO for a plain string.
    """
    levels = {Caution: logging.WARNING, RoutineNote: logging.DEBUG}
    for note in notes:
        log.log(levels.get(type(note), logging.INFO), "%s%s", prefix, note)


def counted(count: int, noun: str, plural: str = "") -> str:
    """Return a count with its noun, such as "1 view" or "3 views".

    `plural` is needed only if the plural is not the noun with an "s".
    """
    return f"{count} {noun if count == 1 else plural or noun + 's'}"
