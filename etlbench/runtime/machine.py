"""Facts about the machine: its free memory, its load, its processor and its library versions."""

import os
import platform
import re
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path
from time import monotonic

import psutil

from etlbench import __version__

# For cgroups v2 and v1: the controller, the file with the limit, the file with the usage, and a
# prefix for keys of memory.stat. Keys with that prefix include child groups, as the usage does.
_CGROUP_FILES = [
    ("", "memory.max", "memory.current", ""),
    ("memory", "memory.limit_in_bytes", "memory.usage_in_bytes", "total_"),
]


def free_bytes() -> float:
    """Return how many more bytes this process can allocate, within any container or job limit."""
    free = [psutil.virtual_memory().available]
    with suppress(OSError):
        free += cgroup_headroom(Path("/sys/fs/cgroup"), Path("/proc/self/cgroup").read_text())
    if hasattr(psutil, "RLIMIT_AS"):
        process = psutil.Process()
        if (limit := process.rlimit(psutil.RLIMIT_AS)[0]) != psutil.RLIM_INFINITY:
            free.append(limit - process.memory_info().vms)
    return max(min(free), 0)


def cgroup_headroom(root: Path, membership: str) -> list[int]:
    """Return the free bytes under each Linux control group (cgroup) limit on this process.

    `root` is the folder where the cgroups are mounted, and `membership` is the text of
    /proc/self/cgroup. The limits of parent groups are included.
    """
    headroom = []
    for controller, limit_file, usage_file, stat_prefix in _CGROUP_FILES:
        match = re.search(rf"^\d+:{controller}:/(.*)$", membership, re.MULTILINE)
        group = Path(match[1] if match else "")
        for folder in (root / controller / part for part in (group, *group.parents)):
            with suppress(OSError, ValueError):  # no such file, or the limit is "max"
                room = int((folder / limit_file).read_text()) - int(
                    (folder / usage_file).read_text()
                )
                headroom.append(room)
                # Cached file pages count as used, but are given up on demand.
                pages = re.findall(
                    rf"^{stat_prefix}(?:in)?active_file (\d+)",
                    (folder / "memory.stat").read_text(),
                    re.M,
                )
                headroom[-1] += sum(map(int, pages))
    return headroom


@cache
def versions() -> dict[str, str]:
    """Return the versions of etlbench, Python and the numerical libraries, keyed by name."""
    libraries = {name: version(name) for name in ("numpy", "scipy", "scikit-learn", "numba")}
    return {"etlbench": __version__, "python": platform.python_version(), **libraries}


@cache
def cpu_name() -> str:
    """Return the processor's model name, or its architecture if the model is unknown."""
    with suppress(OSError):
        if match := re.search(r"^model name\s*: (.+)$", Path("/proc/cpuinfo").read_text(), re.M):
            return match[1]
    return platform.processor() or platform.machine()


class LoadMonitor:
    """Detects whether other processes competed for the cores, which would lengthen a timing."""

    def __init__(self) -> None:
        """Start monitoring: note the time, and the CPU time used by other processes so far."""
        self.start, self.used_before = monotonic(), self._used_by_others()

    def was_contended(self, threads: int) -> bool:
        """Return whether other processes took cores that a fit on `threads` threads needed.

        The period runs from the creation of this monitor until now.
        """
        seconds, used = monotonic() - self.start, self._used_by_others() - self.used_before
        spare = (psutil.cpu_count() or threads) - threads
        # The system's clocks are too coarse to tell anything under a second.
        return used > 1 + (spare + 0.1 * threads) * seconds

    @staticmethod
    def _used_by_others() -> float:
        """Return the CPU seconds that all other processes have used since the machine started."""
        all_times, our_times = psutil.cpu_times(), os.times()
        # "steal" is what a virtual machine's host gave to its other guests.
        kinds = ("user", "system", "nice", "steal")
        return sum(getattr(all_times, kind, 0) for kind in kinds) - sum(our_times[:4])
