"""The time of whole commands, from their start to their table."""

import os
import subprocess
import sys
from collections.abc import Iterator
from tempfile import TemporaryDirectory

from benchmarks.measuring import Result, seconds


def measure() -> Iterator[Result]:
    with TemporaryDirectory() as folder:
        environment = os.environ | {"NUMBA_CACHE_DIR": folder}
        environment.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode

        def python(*arguments: str) -> str:
            command = [sys.executable, *arguments]
            return subprocess.check_output(
                command, cwd=folder, env=environment, stderr=subprocess.DEVNULL, text=True
            )

        def command(line: str, target: float, note: str = "", repeats: int = 1) -> Result:
            time = seconds(lambda: python("-m", "etlbench", *line.split()), repeats)
            return Result(f"`etlbench {line}`{note}", time, target, "s")

        first = command("run uci-digits --force", 15, ", the first after an install")
        later = command("run uci-digits --force", 10, repeats=3)
        yield from (first, later)
        yield Result("… the first against a later one", first.measured / later.measured, 1.6, "×")
        yield command("--help", 0.3, repeats=5)
        yield command("run uci-digits --method etlmsc --force", 5, repeats=3)
        yield command("run uci-digits", 1.5, ", cached", repeats=5)
        yield command("sweep uci-digits --lambda --force", 20, ", 11 values")
        yield command("audit uci-digits --force", 90)
        yield command("report --reference", 12)
        yield command("report --reference", 6, ", with nothing changed", repeats=3)
