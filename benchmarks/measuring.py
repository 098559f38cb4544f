"""What the benchmarks share: a result, a stopwatch and synthetic data."""

import multiprocessing
import resource
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import median
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np


class Result(NamedTuple):
    what: str
    measured: float
    target: float
    unit: str
    detail: str = ""
    at_least: bool = False

    @property
    def met(self) -> bool:
        return self.measured >= self.target if self.at_least else self.measured <= self.target

    def row(self) -> list[str]:
        target = f"{'≥' if self.at_least else '≤'} {self.target:g} {self.unit}"
        measured = f"{float(f'{self.measured:.3g}'):g} {self.unit}"
        return [self.what, target, measured, "yes" if self.met else "NO", self.detail]


def seconds(work: Callable[[], object], repeats: int = 1) -> float:
    """The median wall time."""
    times = []
    for _ in range(repeats):
        start = perf_counter()
        work()
        times.append(perf_counter() - start)
    return median(times)


def blobs(
    n: int, views: int, clusters: int, features: int = 64, spread: float = 1
) -> tuple[list[np.ndarray], np.ndarray]:
    """Gaussian clusters with centres `spread` apart in each feature, sorted by class."""
    random = np.random.default_rng(0)
    labels = np.arange(n) * clusters // n
    centres = spread * random.standard_normal((views, clusters, features))
    return [own[labels] + random.standard_normal((n, features)) for own in centres], labels


def apart(work: Callable[..., Any], *arguments: object) -> Any:
    """Call it in a fresh process, whose peak memory is then its own."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(work, *arguments).result()


def peak_bytes() -> int:
    # On Linux getrusage would report the parent's peak if that is higher.
    if sys.platform == "linux":
        return 1024 * int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
