"""Estimates whether there is enough memory for a fit, and suggests what to try otherwise."""

from collections.abc import Iterator

from etlbench.datasets.dataset import Dataset
from etlbench.fitting.setting import Setting
from etlbench.methods.families.subspace import SubspaceClusterer
from etlbench.methods.registry import FOR_OWN_DATA
from etlbench.runtime.machine import free_bytes

#: The memory that every fit needs for libraries, compiled code and temporary blocks.
OVERHEAD_BYTES = 200e6
#: Parameter values to suggest when memory is short, if they lower a built-in method's need.
LIGHTER = {"anchors": 200, "stop": "settled", "dtype": "float32"}


def peak_bytes(setting: Setting, data: Dataset, n_clusters: int, *, trace: bool = False) -> float:
    """Return an estimate of the most memory that a fit needs, in bytes.

    For a plug-in that gives no estimate, only `OVERHEAD_BYTES` is returned. `trace` says whether
    the run has `--trace`, which needs more memory.
    """
    if not (setting.adapter.is_ours or setting.adapter.overrides("peak_bytes")):
        return OVERHEAD_BYTES
    n = data.n_samples
    estimator = (setting.for_kernels() if data.kernels else setting).build(n_clusters)
    # A sparse view needs memory only for its non-zeros, unless it is factorised or centred.
    densifies = isinstance(estimator, SubspaceClusterer) or setting.preprocess == "zscore"
    entries = sum(n * view.shape[1] if densifies else view.size for view in data.views)
    solver = estimator.peak_bytes(n, data.dims)
    if trace:  # the plain solver holds a dozen whole tensors
        columns = min(setting.params.get("anchors") or n, n)
        solver = max(solver, 8 * 12 * len(data.views) * n * columns)
    return OVERHEAD_BYTES + 8 * 3 * entries + solver


def memory_problem(
    setting: Setting, data: Dataset, n_clusters: int, *, trace: bool = False, held: int = 0
) -> str | None:
    """Return a message with advice if the fit needs more memory than is free, and otherwise None.

    `held` is the number of bytes in an earlier fit's cached graphs. These bytes count as free,
    because this fit reuses or releases the graphs.
    """
    needed, free = peak_bytes(setting, data, n_clusters, trace=trace), free_bytes() + held
    if needed <= free:
        return None
    options = ["leaving out --trace"] if trace else []
    untraced = peak_bytes(setting, data, n_clusters)
    for advice, other in _alternatives(setting):
        if (less := peak_bytes(other, data, n_clusters)) < untraced:
            options.append(f"{advice} ({less / 1e9:.1f} GB)")
    return (
        f"it needs about {needed / 1e9:.1f} GB of memory for {data.n_samples} samples, and "
        f"{free / 1e9:.1f} GB is free. Try {', or '.join([*options, 'fewer samples'])}."
    )


def _alternatives(setting: Setting) -> Iterator[tuple[str, Setting]]:
    """Yield other settings that may need less memory, each as (flag to suggest, setting)."""
    method, sparse = setting.method, FOR_OWN_DATA[-1]
    for key, value in LIGHTER.items():
        if setting.adapter.is_ours and key in setting.params:
            advice = f"--set {method.base_name}.{key}={value}"
            if key == method.sampled_by:
                advice += ", an approximation"
            yield advice, setting.with_param(key, value)
    yield f"--method {sparse.name}, which is sparse", Setting(sparse)
