"""Whether a fit has room in memory, and what to try if it has not."""

from collections.abc import Iterator

from etlbench.datasets.dataset import Dataset
from etlbench.fitting.setting import Setting
from etlbench.methods.families.subspace import SubspaceClusterer
from etlbench.methods.registry import FOR_OWN_DATA
from etlbench.runtime.machine import free_bytes

#: Libraries, compiled code and blocks in flight.
OVERHEAD_BYTES = 200e6
#: What a refusal suggests, to the built-in methods whose need it lowers.
LIGHTER = {"anchors": 200, "stop": "settled", "dtype": "float32"}


def peak_bytes(setting: Setting, data: Dataset, n_clusters: int, *, trace: bool = False) -> float:
    """An estimate of a fit's memory. A plug-in's need is unknown, unless it says."""
    if not (setting.adapter.is_ours or setting.adapter.overrides("peak_bytes")):
        return OVERHEAD_BYTES
    n = data.n_samples
    estimator = (setting.for_kernels() if data.kernels else setting).build(n_clusters)
    # Of a sparse view only the non-zeros count, unless it is factorised or centred.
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
    """Why the fit would not fit in memory, with the options; or None.

    `held` bytes are in use for an earlier fit's graphs, which this one takes over or frees.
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
    """Settings that may need less memory, each with the way to ask for it."""
    method, sparse = setting.method, FOR_OWN_DATA[-1]
    for key, value in LIGHTER.items():
        if setting.adapter.is_ours and key in setting.params:
            advice = f"--set {method.base_name}.{key}={value}"
            if key == method.sampled_by:
                advice += ", an approximation"
            yield advice, setting.with_param(key, value)
    yield f"--method {sparse.name}, which is sparse", Setting(sparse)
