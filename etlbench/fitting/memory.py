"""Whether a fit has room in memory, and what to try if it has not."""

import numpy as np

from etlbench.datasets.dataset import Dataset
from etlbench.fitting.setting import Setting
from etlbench.methods.families.subspace import SubspaceClusterer
from etlbench.runtime.machine import free_bytes

#: Libraries, compiled code and blocks in flight.
OVERHEAD_BYTES = 200e6
#: What a refusal suggests for sampled ETLMSC.
ANCHORS = 200


def peak_bytes(setting: Setting, data: Dataset, trace: bool = False) -> float:
    """An estimate of a fit's memory. A plug-in's need is unknown."""
    if not setting.is_built_in:
        return OVERHEAD_BYTES
    n = data.n_samples
    # Of a sparse view only the non-zeros count, unless the method factorises it.
    densifies = issubclass(setting.estimator_class, SubspaceClusterer)
    stored = [n * view.shape[1] if densifies else view.size for view in data.views]
    plain_solver = (
        8 * 12 * len(stored) * n * min(setting.params.get("anchors") or n, n) if trace else 0
    )
    estimator = (setting.for_kernels() if data.kernels else setting).build(2)
    method = estimator.peak_bytes(n, data.dims)
    return OVERHEAD_BYTES + 8 * 3 * sum(stored) + max(method, plain_solver)


def memory_problem(
    setting: Setting, data: Dataset, trace: bool = False, held: int = 0
) -> str | None:
    """Why the fit would not fit in memory, with the options; or None.

    `held` bytes are in use for an earlier fit's graphs, which this one takes over or frees.
    """
    needed, free = peak_bytes(setting, data, trace), free_bytes() + held
    if needed <= free:
        return None

    def changed(key: str, value: object) -> str:
        less = peak_bytes(setting.with_param(key, value), data)
        return f"--set {setting.method.name}.{key}={value} ({less / 1e9:.1f} GB)"

    options = [] if setting.method.name == "knn" else ["--method knn, which is sparse"]
    if setting.is_built_in and setting.params.get("dtype") == "float64":
        options.insert(0, changed("dtype", "float32"))
    if setting.is_built_in and setting.params.get("stop") == "tol":
        options.insert(0, changed("stop", "settled"))
    if setting.method.name == "etlmsc" and (setting.params["anchors"] or np.inf) > ANCHORS:
        options.insert(0, f"{changed('anchors', ANCHORS)}, which samples the columns")
    if trace:
        options.insert(0, "leaving out --trace")
    return (
        f"it needs about {needed / 1e9:.1f} GB of memory for {data.n_samples} samples, and "
        f"{free / 1e9:.1f} GB is free. Try {', or '.join([*options, 'fewer samples'])}."
    )
