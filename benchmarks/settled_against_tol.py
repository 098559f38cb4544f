"""The scores and times with `stop: settled`, against the same methods with `stop: tol`."""

import sys
from collections.abc import Iterator
from tempfile import TemporaryDirectory

from benchmarks.measuring import Result
from benchmarks.processes import etlbench
from etlbench.datasets.catalogue.entries import catalogue
from etlbench.datasets.source import on_disk

ON_KERNELS = ("rmsc", "ur-etlmsc")
#: The bundled configs run these in float32. To their tolerance they run in float64.
ON_SUBSPACES = ("lrr", "dimsc", "ltmsc", "ecmsc", "tsvd-msc")


def measure() -> Iterator[Result]:
    for name in ("bbcsport", "uci-digits"):
        entry = catalogue()[name]
        if not on_disk(entry, None, None):
            print(f"{name}: not measured, as its data is not on disk.", file=sys.stderr)
            continue
        to_tolerance = [f"--set={method}.stop=tol" for method in ON_KERNELS + ON_SUBSPACES]
        to_tolerance += [f"--set={method}.dtype=float64" for method in ON_SUBSPACES]
        for settled, exact in zip(_run(name), _run(name, *to_tolerance), strict=True):
            detail = " and ".join(
                f"{row['nmi']:.3f} ({row['iterations']} steps, {row['seconds']:.1f} s)"
                for row in (settled, exact)
            )
            detail += f"; {exact['seconds'] / settled['seconds']:.1f} times as fast"
            what = f"{settled['label']} on {entry.title}: NMI, settled against tol"
            yield Result(what, round(abs(settled["nmi"] - exact["nmi"]), 4), 0.015, "", detail)


def _run(name: str, *options: str) -> list[dict]:
    """Return the JSON rows of all seven methods on a data set, with 100 seeds."""
    methods = [f"--method={method}" for method in ON_KERNELS + ON_SUBSPACES]
    with TemporaryDirectory() as folder:
        return etlbench("run", name, *methods, *options, "--seeds=100", "--out", folder).content
