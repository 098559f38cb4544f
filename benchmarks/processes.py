"""Whole commands in processes of their own, from this checkout or from an earlier release."""

import io
import json
import subprocess
import sys
import tarfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import Any, NamedTuple

CHECKOUT = Path(__file__).parent.parent
#: ETLMSC is measured against the first; the self-representation methods and `cluster`, the second.
RELEASE, EXACT_RELEASE = "f9af5e2", "3519c3e"
#: Where the runs leave their records.
RECORDS = CHECKOUT / "results" / "benchmarks"

# On Linux getrusage would report the parent's peak if that is higher.
_MEASURED = """
import atexit, resource, sys
code, report = sys.argv.pop(1), sys.argv.pop(1)

def write_peak():
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    if sys.platform == "linux":
        peak = 1024 * int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
    open(report, "w").write(str(peak))

atexit.register(write_peak)
sys.path.insert(0, code)
from etlbench.cli.main import main
main()
"""


class Finished(NamedTuple):
    #: What it printed with --json.
    content: Any
    seconds: float
    gigabytes: float


def etlbench(*arguments: object, code: Path = CHECKOUT, has_json: bool = True) -> Finished:
    with TemporaryDirectory() as folder:
        report, start = Path(folder, "peak"), perf_counter()
        command = [sys.executable, "-c", _MEASURED, code, report, *arguments]
        printed = subprocess.check_output([*map(str, command), *(["--json"] if has_json else [])])
        seconds, content = perf_counter() - start, json.loads(printed) if has_json else None
        return Finished(content, seconds, int(report.read_text()) / 1e9)


@contextmanager
def release(commit: str = RELEASE) -> Iterator[Path]:
    """An earlier release's code, from the repository's history."""
    archive = subprocess.check_output(["git", "archive", commit], cwd=CHECKOUT)
    with TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as tar:
        tar.extractall(folder, filter="data")
        yield Path(folder)
