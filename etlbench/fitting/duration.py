"""Tells the user how long fits will take, if the method can estimate its time."""

from etlbench.datasets.dataset import Dataset
from etlbench.fitting.setting import Setting
from etlbench.runtime.bars import announce
from etlbench.runtime.threads import thread_count

#: Shorter work is not announced.
LONG_SECONDS = 60


def cpu_seconds(setting: Setting, data: Dataset, n_clusters: int) -> float:
    """Return the estimated CPU seconds of one fit, or 0 if the method gives no estimate."""
    if not (setting.adapter.is_ours or setting.adapter.overrides("cpu_seconds")):
        return 0
    return setting.build(n_clusters).cpu_seconds(data.n_samples, data.dims)


def announce_duration(label: str, n_fits: int, total_cpu_seconds: float) -> None:
    """Tell the user roughly how long a method's fits will take, unless the work is short."""
    if total_cpu_seconds < LONG_SECONDS:
        return
    cores = thread_count()
    minutes = total_cpu_seconds / cores / 60
    duration = f"{minutes / 60:.1f} hours" if minutes > 90 else f"{max(minutes, 1):.0f} min"
    where = f"{cores} cores" if cores > 1 else "one core"
    text = f"{label} will take roughly {duration} on {where}"
    announce(f"{text}, for {n_fits} fits: one for each seed." if n_fits > 1 else f"{text}.")
