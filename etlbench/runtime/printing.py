"""Keeps the output of plug-ins and libraries out of standard output, which holds the results."""

import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stdout, suppress


@contextmanager
def printing_to_stderr() -> Iterator[None]:
    """Redirect standard output to standard error within the `with` block.

    This covers `print`, and also compiled code and child processes, which write directly to the
    file descriptor.
    """
    sys.stdout.flush()
    with ExitStack() as undo:
        with suppress(OSError):  # there may be no descriptors, as under pythonw
            undo.callback(os.close, saved := os.dup(1))
            undo.callback(os.dup2, saved, 1)
            os.dup2(2, 1)
        undo.callback(sys.stdout.flush)
        with redirect_stdout(sys.stderr):
            yield
