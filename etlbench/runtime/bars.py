"""Progress bars. A command shows them, and a Python function only if it is asked to."""

import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, Literal

log = logging.getLogger(__name__)

#: "command" is a bar at a terminal and plain lines in a log; "bar" is one also in a notebook.
Style = Literal["command", "bar", "silent"]

_style: ContextVar[Style] = ContextVar("style", default="silent")


@contextmanager
def showing_progress(style: Style) -> Iterator[None]:
    token = _style.set(style)
    try:
        yield
    finally:
        _style.reset(token)


def is_command() -> bool:
    return _style.get() == "command"


def announce(text: str) -> None:
    """A line for whoever is shown the progress."""
    if _style.get() == "bar":
        print(text, file=sys.stderr)
    else:
        log.info("%s", text)


def user_agrees(question: str) -> bool:
    """Ask a question, and return whether the answer is yes. Without a terminal it is no."""
    if not (is_command() and sys.stdin and sys.stdin.isatty() and sys.stderr.isatty()):
        return False
    print(f"{question} [y/N] ", end="", file=sys.stderr, flush=True)
    return sys.stdin.readline().strip().lower() in ("y", "yes")


def progress_bar(in_logs: bool = False, **options: Any) -> Any:
    """tqdm's, with those options. `in_logs` shows it also where a command has no terminal."""
    if _style.get() == "bar":
        from tqdm import auto

        return auto.tqdm(**options)
    from tqdm import tqdm

    return tqdm(disable=(False if in_logs else None) if is_command() else True, **options)
