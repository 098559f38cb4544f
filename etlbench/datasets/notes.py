"""What reading a data set has to tell its user."""

import logging
from collections.abc import Iterable

log = logging.getLogger(__name__)


class Caution(str):
    """A note of something that may well spoil the result. It is shown as a warning."""


def show_notes(notes: Iterable[str], prefix: str = "") -> None:
    for note in notes:
        log.log(
            logging.WARNING if isinstance(note, Caution) else logging.INFO, "%s%s", prefix, note
        )
