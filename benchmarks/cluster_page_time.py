"""What the page of `cluster` adds to the command's time."""

import subprocess
import sys
from collections.abc import Iterator
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.measuring import Result, blobs

#: Runs the command, and prints the seconds in all and those that only the page and confidence take.
_TIMED = """
import sys, time
start, spent = time.perf_counter(), []
from etlbench.cli.main import main
from etlbench.clustering import fit, output

def timed(work):
    def call(*arguments):
        began, result = time.perf_counter(), work(*arguments)
        spent.append(time.perf_counter() - began)
        return result
    return call

fit.diagnose = timed(fit.diagnose)
output.cluster_page = timed(output.cluster_page)
main(sys.argv[1:], standalone_mode=False)
print(time.perf_counter() - start, sum(spent))
"""


def measure() -> Iterator[Result]:
    for n, clusters in [(200, 4), (2000, 10), (1600, 100), (20_000, 10)]:
        with TemporaryDirectory() as folder:
            np.savez(f"{folder}/f.npz", *blobs(n, 3, clusters, spread=0.35)[0])
            for method in ("auto", "knn"):
                line = f"cluster f.npz -k {clusters} --method {method}".split()
                done = subprocess.run(
                    [sys.executable, "-c", _TIMED, *line],
                    cwd=folder,
                    capture_output=True,
                    check=True,
                )
                whole, page = map(float, done.stdout.split()[-2:])
                what = f"cluster with its page against without: {method}, N = {n}, k = {clusters}"
                yield Result(what, whole / (whole - page), 2, "×", f"{whole:.1f} s")
