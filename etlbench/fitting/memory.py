"""Whether a fit has room in memory, and what to try if it has not."""

from etlbench.datasets.dataset import Dataset
from etlbench.fitting.setting import Setting
from etlbench.methods.families.subspace import SubspaceClusterer
from etlbench.methods.registry import FOR_OWN_DATA
from etlbench.runtime.machine import free_bytes

#: Libraries, compiled code and blocks in flight.
OVERHEAD_BYTES = 200e6
#: What a refusal suggests, to the built-in methods whose need it lowers.
LIGHTER = {"anchors": 200, "stop": "settled", "dtype": "float32"}


def peak_bytes(setting: Setting, data: Dataset, n_clusters: int, trace: bool = False) -> float:
    """An estimate of a fit's memory. A plug-in's need is unknown."""
    if not setting.is_built_in:
        return OVERHEAD_BYTES
    n = data.n_samples
    # Of a sparse view only the non-zeros count, unless it is factorised or centred.
    densifies = issubclass(setting.estimator_class, SubspaceClusterer)
    densifies |= setting.preprocess == "zscore"
    stored = [n * view.shape[1] if densifies else view.size for view in data.views]
    plain_solver = (
        8 * 12 * len(stored) * n * min(setting.params.get("anchors") or n, n) if trace else 0
    )
    estimator = (setting.for_kernels() if data.kernels else setting).build(n_clusters)
    method = estimator.peak_bytes(n, data.dims)
    return OVERHEAD_BYTES + 8 * 3 * sum(stored) + max(method, plain_solver)


def memory_problem(
    setting: Setting, data: Dataset, n_clusters: int, trace: bool = False, held: int = 0
) -> str | None:
    """Why the fit would not fit in memory, with the options; or None.

    `held` bytes are in use for an earlier fit's graphs, which this one takes over or frees.
    """
    needed, free = peak_bytes(setting, data, n_clusters, trace), free_bytes() + held
    if needed <= free:
        return None
    method, sparse = setting.method, FOR_OWN_DATA[-1]
    others = {
        f"--set {method.base_name}.{key}={value}"
        + ", an approximation" * (key == method.sampled_by): setting.with_param(key, value)
        for key, value in LIGHTER.items()
        if setting.is_built_in and key in setting.params
    } | {f"--method {sparse.name}, which is sparse": Setting(sparse)}
    options = ["leaving out --trace"] * trace + [
        f"{text} ({less / 1e9:.1f} GB)"
        for text, other in others.items()
        if (less := peak_bytes(other, data, n_clusters)) < peak_bytes(setting, data, n_clusters)
    ]
    return (
        f"it needs about {needed / 1e9:.1f} GB of memory for {data.n_samples} samples, and "
        f"{free / 1e9:.1f} GB is free. Try {', or '.join([*options, 'fewer samples'])}."
    )
