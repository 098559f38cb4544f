"""Every method against half of the paper's time, and float32 against float64, on real data."""

import sys
from collections.abc import Iterator

from benchmarks.measuring import Result
from etlbench.analysis.published import published
from etlbench.datasets.catalogue.entries import papers_entries
from etlbench.datasets.source import on_disk
from etlbench.experiment.command import RunCommand
from etlbench.experiment.execution.runner import Runner
from etlbench.experiment.request import Request
from etlbench.experiment.results.record import Record
from etlbench.methods.registry import PAPER_METHODS

TIMED = ("bbcsport", "uci-digits", "coil20")


def measure() -> Iterator[Result]:
    for entry in papers_entries():
        name = entry.name
        if not on_disk(entry, None, None):
            print(f"{name}: not measured, as its data is not on disk.", file=sys.stderr)
            continue
        for method in PAPER_METHODS if name in TIMED else []:
            if theirs := published(name, method).get("seconds"):
                record = _run(name, method)
                detail = f"the paper: {theirs} s, on another machine"
                yield Result(
                    f"{record.label} on {entry.title}", record.seconds, theirs / 2, "s", detail
                )
        double, single = (_run(name, "etlmsc", f"etlmsc.dtype={d}") for d in ("float64", "float32"))
        change = abs(double.mean("nmi") - single.mean("nmi"))
        detail = "both collapse" if double.collapsed and single.collapsed else ""
        yield Result(
            f"float32's change of NMI on {entry.title}", round(change, 4), 0.01, "", detail
        )


def _run(name: str, method: str, *assignments: str) -> Record:
    command = RunCommand(data=[name], methods=[method], assignments=assignments)
    [experiment] = Request.open(command).execute(Runner())
    [result] = experiment.results
    if result.failure:
        sys.exit(result.failure.reason)
    return result.record
