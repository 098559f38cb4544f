"""RMSC and UR-ETLMSC with `stop: settled`, against themselves with `stop: tol`."""

from collections.abc import Iterator
from tempfile import TemporaryDirectory

from benchmarks.measuring import Result
from benchmarks.paper_sizes import config_of_size
from benchmarks.processes import etlbench
from etlbench.datasets.catalogue.entries import catalogue
from etlbench.datasets.source import on_disk

METHODS = ("rmsc", "ur-etlmsc")


def measure() -> Iterator[Result]:
    yield from _compare("uci-digits", "UCI-Digits", 6)
    for name in ("bbcsport", "coil20", "notting-hill"):
        if on_disk(catalogue()[name], None, None):
            yield from _compare(name, catalogue()[name].title)
    with config_of_size("scene15") as config:
        yield from _compare(config, "Scene-15", 12)


def _compare(config: str, title: str, speed_up: float | None = None) -> Iterator[Result]:
    settled, exact = _run(config, "settled"), _run(config, "tol")
    for ours, theirs in zip(settled, exact, strict=True):
        detail = " and ".join(
            f"{row['nmi']:.3f} ({row['iterations']} steps, {row['seconds']:.1f} s)"
            for row in (ours, theirs)
        )
        change = round(abs(ours["nmi"] - theirs["nmi"]), 4)
        yield Result(
            f"{ours['label']} on {title}: NMI, settled against tol", change, 0.015, "", detail
        )
    if speed_up:
        quick, slow = (sum(row["seconds"] for row in rows) for rows in (settled, exact))
        detail = f"{quick:.1f} s and {slow:.1f} s"
        yield Result("… the speed of the two", slow / quick, speed_up, "×", detail, at_least=True)


def _run(config: str, stop: str) -> list[dict]:
    options = [f"--{o}" for m in METHODS for o in (f"method={m}", f"set={m}.stop={stop}")]
    with TemporaryDirectory() as folder:
        return etlbench("run", config, *options, "--seeds=100", "--out", folder).content
