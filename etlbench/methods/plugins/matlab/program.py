"""Finding the program that runs .m files (MATLAB or Octave), and reading what it prints."""

import codecs
import os
import re
import shutil
import sys
import threading
from pathlib import Path
from typing import IO, NamedTuple

from etlbench.errors import InputError

DRIVER = Path(__file__).with_name("etlbench_main.m")
#: Functions that Octave lacks, or treats differently from MATLAB.
OCTAVE_FOLDER = Path(__file__).with_name("octave")
FOLDER_VARIABLE = "ETLBENCH_DRIVER_FOLDER"
INSTALL = "`sudo apt-get install octave octave-statistics`, or `brew install octave` on macOS"
#: The driver prints this prefix, followed by the text with which this version of Octave warns of a
#: comparison of complex numbers.
_ANNOUNCEMENT = "etlbench-complex-warning: "
_KEPT_CHARACTERS, _SHOWN_LINES = 20_000, 8
#: Lines of Octave's output that are of no use to a user.
_NOISE = re.compile("language extension|automatic broadcasting|ignoring const execution_exception")


class Program(NamedTuple):
    """The executable of MATLAB or Octave that runs .m files."""

    path: str
    is_octave: bool

    @property
    def command(self) -> list[str]:
        """The command line that makes MATLAB or Octave run etlbench's script etlbench_main.m.

        The script must be in the working folder, and the environment variable FOLDER_VARIABLE must
        name that folder.
        """
        if not self.is_octave:  # a startup.m may have changed the working folder
            return [self.path, "-batch", f"cd(getenv('{FOLDER_VARIABLE}')); {DRIVER.stem}"]
        options = ["--no-init-file", "--no-history", "--no-window-system", "--quiet"]
        return [self.path, *options, "--eval", DRIVER.stem]


def find_program() -> Program:
    """Return the program that ETLBENCH_MATLAB names, or else MATLAB or Octave from the PATH.

    An InputError is raised if the program is not found.
    """
    named = os.environ.get("ETLBENCH_MATLAB")
    found = filter(None, map(shutil.which, [named] if named else ["matlab", "octave"]))
    if path := next(found, None):
        names = Path(path).name + Path(path).resolve().name
        return Program(str(Path(path).absolute()), "octave" in names.lower())
    if named:
        raise InputError(
            f"ETLBENCH_MATLAB names '{named}', which is not a program on this machine. Correct "
            f"it, or unset it and install GNU Octave: {INSTALL}."
        )
    raise InputError(
        f"a .m file needs GNU Octave or MATLAB, and neither is on the PATH. Run {INSTALL}; or set "
        "ETLBENCH_MATLAB to the program."
    )


class Output(threading.Thread):
    """A thread that reads all output of MATLAB or Octave, and keeps the end for error messages.

    The output may have any encoding. With `is_shown`, it is also printed to stderr.
    """

    def __init__(self, stream: IO[bytes], is_shown: bool) -> None:
        """Start a thread that reads MATLAB's or Octave's output from `stream`.

        With `is_shown`, the output is also printed to stderr.
        """
        super().__init__(daemon=True)
        self._stream, self._is_shown, self._end = stream, is_shown, ""
        self.compared_complex_numbers = False
        self._complex_warning = ""
        self.start()

    def run(self) -> None:
        """Read the program's output until the stream closes."""
        decode, unfinished = codecs.getincrementaldecoder("utf-8")("replace").decode, ""
        with self._stream:
            while chunk := self._stream.read(2**16):
                *lines, unfinished = (unfinished[-_KEPT_CHARACTERS:] + decode(chunk)).split("\n")
                self._take(lines)
        self._take([unfinished])

    def _take(self, lines: list[str]) -> None:
        """Add `lines` to the stored output, except for blank lines and known harmless messages.

        Also set `compared_complex_numbers` if Octave warned that it compared complex numbers.
        """
        text = ""
        for line in lines:
            if line.startswith(_ANNOUNCEMENT):
                self._complex_warning = line.removeprefix(_ANNOUNCEMENT).strip()
                continue
            if self._complex_warning and self._complex_warning in line:
                self.compared_complex_numbers = True
            if line.strip() and not _NOISE.search(line):
                text += f"{line}\n"
        self._end = (self._end + text)[-_KEPT_CHARACTERS:]
        if self._is_shown:
            print(text, end="", file=sys.stderr)

    def last_lines(self) -> str:
        """Return the last lines of output as text for an error message, or "" if there are none."""
        lines = [f"    {line[:200]}\n" for line in self._end.splitlines()[-_SHOWN_LINES:]]
        return "".join(["  It last printed:\n", *lines]) if lines else ""
