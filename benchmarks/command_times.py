"""Whole commands on UCI-Digits, from start to table."""

import os
import subprocess
import sys
from collections.abc import Iterator
from tempfile import TemporaryDirectory

from benchmarks.measuring import Result, seconds

COMPILE = """
from time import perf_counter
import numpy as np
from etlbench import ETLMSC
from etlbench.runtime.compiled import working_time
ETLMSC(2, lam=1).fit([np.random.default_rng(0).random((50, 3))])
print(perf_counter() - working_time())
"""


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

        first, second = float(python("-c", COMPILE)), float(python("-c", COMPILE))
        yield Result("Compilation on first use", first, 10, "s", f"{second:.1f} s to load it later")
        yield command("--help", 0.3, repeats=5)
        yield command("run uci-digits --method etlmsc --force", 5, repeats=3)
        yield command("run uci-digits --force", 15)
        yield command("run uci-digits", 1.5, ", cached", repeats=5)
        yield command("sweep uci-digits --lambda --force", 20, ", 11 values")
        yield command("audit uci-digits --force", 90)
