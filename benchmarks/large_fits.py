"""Large fits, each in a process of its own so that its peak memory can be read."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from benchmarks.measuring import Result, apart, blobs, peak_bytes, seconds
from etlbench import make_estimator
from etlbench.metrics import score


def measure() -> Iterator[Result]:
    for lam in (0.003, "auto"):
        time, peak, nmi = fit_apart("etlmsc", (8677, 4, 101), lam=lam)
        what = f"ETLMSC.fit, N = 8677, 4 views, 101 clusters, λ = {lam}"
        yield Result(what, time, 45, "s", f"NMI {nmi:.2f}")
        yield Result("… its memory", peak, 6.5, "GB")

    time, peak, nmi = fit_apart("etlmsc", (20_000, 3, 10), lam="auto", dtype="float32")
    yield Result(
        "ETLMSC.fit, N = 20,000, 3 views, float32", peak, 14, "GB", f"{time:.0f} s, NMI {nmi:.2f}"
    )

    # The clusters overlap, so that the graph is connected and the eigensolver has work to do.
    small, _, _ = fit_apart("knn", (10_000, 3, 10, 64, 0.4))
    time, peak, nmi = fit_apart("knn", (100_000, 3, 10, 64, 0.4))
    yield Result("knn, N = 100,000, three 64-column views", time, 120, "s", f"NMI {nmi:.2f}")
    yield Result("… its memory", peak, 4, "GB")
    yield Result("… against N = 10,000", time / small, 20, "×", f"{small:.1f} s")

    small, _, _ = fit_apart("knn", (10_000, 3, 10, 64, 0.4), absent=0.2)
    time, peak, nmi = fit_apart("knn", (100_000, 3, 10, 64, 0.4), absent=0.2)
    detail = f"{time:.0f} s and {small:.1f} s; {peak:.1f} GB; NMI {nmi:.2f}"
    yield Result("… the same with a fifth absent from each view", time / small, 20, "×", detail)

    small, _, _ = fit_apart("auto", (10_000, 3, 10, 64, 0.3))
    time, peak, nmi = fit_apart("auto", (100_000, 3, 10, 64, 0.3))
    yield Result("auto, N = 100,000, three 64-column views", time, 120, "s", f"NMI {nmi:.2f}")
    yield Result("… its memory", peak, 4, "GB")
    yield Result("… against N = 10,000", time / small, 20, "×", f"{small:.1f} s")


def fit_apart(method: str, size: tuple[Any, ...], **params: Any) -> tuple[float, float, float]:
    return apart(_fit, method, size, params)


def _fit(method: str, size: tuple[Any, ...], params: dict[str, Any]) -> tuple[float, float, float]:
    """Seconds, the process's peak in GB, and the NMI."""
    make_estimator(method, n_clusters=2).fit(blobs(200, 2, 2)[0])  # imports and compiles
    views, labels = blobs(*size)
    turns = np.random.default_rng(0).random(len(labels)) / (params.pop("absent", 0) or np.nan)
    for number, view in enumerate(views):
        view[np.floor(turns) == number] = np.nan
    model = make_estimator(method, n_clusters=size[2], random_state=0, **params)
    time = seconds(lambda: model.fit(views))
    return time, peak_bytes() / 1e9, score(labels, model.labels_)["nmi"]
