"""The paper's ten rows at Caltech-101's size, each as a whole command."""

from collections.abc import Iterator

from benchmarks.measuring import Result
from benchmarks.paper_sizes import config_of_size
from benchmarks.processes import RECORDS, etlbench
from etlbench.methods.registry import DEFAULT_METHODS, PAPER_METHODS


def measure() -> Iterator[Result]:
    runs = {}
    with config_of_size("caltech101") as config:
        for method in PAPER_METHODS:
            runs[method] = run = etlbench(
                "run", config, "--method", method, "--force", "--out", RECORDS
            )
            detail = f"{run.seconds:.0f} s, the affinity {run.content[0]['seconds']:.0f} s"
            most = 12 if method in DEFAULT_METHODS else 20
            yield Result(f"{method}'s memory at that size", run.gigabytes, most, "GB", detail)
    yield Result("The default four", sum(runs[name].seconds for name in DEFAULT_METHODS), 480, "s")
    yield Result("All ten rows", sum(run.seconds for run in runs.values()) / 60, 120, "min")
