"""Runs a program in a temporary folder, and removes both when this process ends.

`finally` does not run in a process that is killed, as a worker is on Ctrl-C. So this file also runs
as a separate script, which waits for its standard input to close and then cleans up.
"""

import os
import shutil
import signal
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from tempfile import mkdtemp
from typing import Any, Self


def _own_group() -> dict[str, Any]:
    """Return Popen options for a new process group, which the terminal's Ctrl-C cannot reach."""
    if sys.platform == "win32":
        return {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
    return {"start_new_session": True}


class Cleaner:
    """Kills a process group and removes a folder, on request or when this process ends."""

    def __init__(self, folder: Path | str = "") -> None:
        """Start a helper process that will remove `folder`, if given, when this process ends."""
        self._script = subprocess.Popen(
            [sys.executable, "-I", "-S", __file__, folder],
            stdin=subprocess.PIPE,
            bufsize=0,
            **_own_group(),
        )

    def watch(self, leader: int) -> None:
        """Name the process group to kill at clean-up. `leader` is the id of its first process."""
        assert self._script.stdin
        self._script.stdin.write(str(leader).encode())

    def clean(self) -> None:
        """Kill the watched process group and remove the folder now, and wait until that is done."""
        self._script.communicate()


class Workspace:
    """A context manager that gives a temporary `folder`, in which one program can be run.

    On exit, the program is killed and the folder is removed.
    """

    def __enter__(self) -> Self:
        """Create the temporary folder, which is removed later even if this process is killed."""
        self.folder = Path(mkdtemp(prefix="etlbench-"))
        self._program: subprocess.Popen[bytes] | None = None
        self._cleaner = Cleaner(self.folder)
        return self

    def start(self, command: Sequence[str], **environment: str) -> subprocess.Popen[bytes]:
        """Start a program in the temporary folder, and return its process.

        `environment` holds extra environment variables. The process's `stdout` also carries the
        program's standard error.
        """
        temporary = dict.fromkeys(("TMPDIR", "TMP", "TEMP"), str(self.folder))
        self._program = subprocess.Popen(
            command,
            cwd=self.folder,
            env=os.environ | temporary | environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            bufsize=0,
            **_own_group(),
        )
        self._cleaner.watch(self._program.pid)
        return self._program

    def __exit__(self, *_: object) -> None:
        """Kill the program if one was started, and remove the temporary folder."""
        self._cleaner.clean()
        if self._program:
            self._program.wait()


def _clean_up(folder: str) -> None:
    """Wait until standard input closes, then kill a process group and remove `folder`.

    The id of the process group is read from standard input. Without an id, nothing is killed.
    """
    if process := sys.stdin.read():
        if sys.platform == "win32":
            subprocess.run(["taskkill", "/F", "/T", "/PID", process], capture_output=True)
        else:
            with suppress(ProcessLookupError, PermissionError):  # it has ended
                os.killpg(int(process), signal.SIGKILL)
    for _ in range(2 if folder else 0):  # a program being killed may finish creating one more file
        shutil.rmtree(folder, ignore_errors=True)


if __name__ == "__main__":
    _clean_up(sys.argv[1])
