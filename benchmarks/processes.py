"""Running a whole command in a process of its own, to measure its time and its peak memory."""

import json
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import Any, NamedTuple

CHECKOUT = Path(__file__).parent.parent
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


def etlbench(*arguments: object, has_json: bool = True) -> Finished:
    with TemporaryDirectory() as folder:
        report, start = Path(folder, "peak"), perf_counter()
        command = [sys.executable, "-c", _MEASURED, CHECKOUT, report, *arguments]
        printed = subprocess.check_output([*map(str, command), *(["--json"] if has_json else [])])
        seconds, content = perf_counter() - start, json.loads(printed) if has_json else None
        return Finished(content, seconds, int(report.read_text()) / 1e9)
