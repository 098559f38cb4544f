"""A temporary folder and a program that works in it. Neither outlives this process.

`finally` does not run in a process that is killed, as a worker is on Ctrl-C. So this file also runs
as a script, which waits for its standard input to close and then cleans up.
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
    """Options for a process group of its own, which the terminal's Ctrl-C does not reach."""
    if sys.platform == "win32":
        return {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
    return {"start_new_session": True}


class Cleaner:
    """Kills a group of processes and removes a folder: when asked, or when this process ends."""

    def __init__(self, folder: Path | str = "") -> None:
        self._script = subprocess.Popen(
            [sys.executable, "-I", "-S", __file__, folder],
            stdin=subprocess.PIPE,
            bufsize=0,
            **_own_group(),
        )

    def watch(self, leader: int) -> None:
        assert self._script.stdin
        self._script.stdin.write(str(leader).encode())

    def clean(self) -> None:
        self._script.communicate()


class Workspace:
    def __enter__(self) -> Self:
        self.folder = Path(mkdtemp(prefix="etlbench-"))
        self._program: subprocess.Popen[bytes] | None = None
        self._cleaner = Cleaner(self.folder)
        return self

    def start(self, command: Sequence[str], **environment: str) -> subprocess.Popen[bytes]:
        """The running program. Its `stdout` has its standard error too."""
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
        self._cleaner.clean()
        if self._program:
            self._program.wait()


def _clean_up(folder: str) -> None:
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
