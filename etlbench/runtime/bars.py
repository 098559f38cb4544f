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
    """Set how progress is shown within the `with` block: "command", "bar" or "silent".

    "command" shows a bar in a terminal and plain lines in a log file. "bar" always shows a bar.
    """
    token = _style.set(style)
    try:
        yield
    finally:
        _style.reset(token)


def is_command() -> bool:
    """Return whether etlbench was started from the command line, and not called from Python."""
    return _style.get() == "command"


def announce(text: str) -> None:
    """Tell the user one line of text, through the log or on standard error.

    Standard error is used if a Python function was called with `progress=True`.
    """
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
    """Return a tqdm progress bar with the given options, disabled if progress is not wanted.

    On the command line, the bar appears only in a terminal. With `in_logs`, it also appears when
    the output is redirected to a file.
    """
    if _style.get() == "bar":
        from tqdm import auto

        return auto.tqdm(**options)
    from tqdm import tqdm

    return tqdm(disable=(False if in_logs else None) if is_command() else True, **options)
