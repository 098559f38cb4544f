"""Progress bars. A command always shows them, and a Python function only on request."""

import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, Literal

log = logging.getLogger(__name__)

#: "command" shows a bar in a terminal, and plain lines in a log file. "bar" always shows a bar,
#: also in a notebook.
Style = Literal["command", "bar", "silent"]

_style: ContextVar[Style] = ContextVar("style", default="silent")


@contextmanager
def showing_progress(style: Style) -> Iterator[None]:
    """Set how progress is shown within the `with` block: "command", "bar" or "silent"."""
    token = _style.set(style)
    try:
        yield
    finally:
        _style.reset(token)


def is_command() -> bool:
    """Return whether etlbench was started from the command line, and not called from Python."""
    return _style.get() == "command"


def announce(text: str) -> None:
    """Print a line on standard error if a bar was requested from Python, and else log the line."""
    if _style.get() == "bar":
        print(text, file=sys.stderr)
    else:
        log.info("%s", text)


def user_agrees(question: str) -> bool:
    """Ask a question, and return whether the answer is yes. Without a terminal, return False."""
    if not (is_command() and sys.stdin and sys.stdin.isatty() and sys.stderr.isatty()):
        return False
    print(f"{question} [y/N] ", end="", file=sys.stderr, flush=True)
    return sys.stdin.readline().strip().lower() in ("y", "yes")


def progress_bar(in_logs: bool = False, **options: Any) -> Any:
    """Return a tqdm bar with the given options. The bar is disabled unless progress is shown.

    A command shows the bar only in a terminal, unless `in_logs` is true.
    """
    if _style.get() == "bar":
        from tqdm import auto

        return auto.tqdm(**options)
    from tqdm import tqdm

    return tqdm(disable=(False if in_logs else None) if is_command() else True, **options)
