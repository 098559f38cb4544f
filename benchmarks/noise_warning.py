"""How often `cluster` warns of noise: on data without clusters, and on data with plain ones."""

import warnings
from collections.abc import Callable, Iterator
from itertools import product

import numpy as np
from sklearn.datasets import make_circles, make_moons

import etlbench
from benchmarks.measuring import Result

#: Samples, each view's features, and the clusters that are asked for.
SHAPES = [
    (40, [4], 2),
    (60, [300, 20], 3),
    (150, [2], 3),
    (150, [12], 2),
    (300, [6, 6], 4),
    (300, [60], 6),
    (1000, [25, 3], 3),
]
Draw = Callable[[np.random.Generator, int, int], np.ndarray]


def _correlated(random: np.random.Generator, n: int, d: int) -> np.ndarray:
    return random.normal(size=(n, 2)) @ random.normal(size=(2, d)) + random.normal(size=(n, d))


STRUCTURELESS: dict[str, Draw] = {
    "Gaussian": lambda r, n, d: r.normal(size=(n, d)),
    "correlated": _correlated,
    "uniform": lambda r, n, d: r.random((n, d)),
    "heavy-tailed": lambda r, n, d: r.standard_t(3, (n, d)),
    "exponential": lambda r, n, d: r.exponential(size=(n, d)),
    "log-normal": lambda r, n, d: np.exp(_correlated(r, n, d) / 1.5),
    "ratings": lambda r, n, d: r.integers(1, 6, (n, d)),
    "counts": lambda r, n, d: r.poisson(r.lognormal(0, 0.5, (n, 1)) * r.lognormal(2, 1, d)),
}


def measure() -> Iterator[Result]:
    random, missed, alarms = np.random.default_rng(2), [], []
    for (kind, draw), (n, dims, k) in product(STRUCTURELESS.items(), SHAPES):
        joined = draw(random, n, sum(dims))
        if not _cluster(np.hsplit(joined, np.cumsum(dims)[:-1]), k)[0]:
            missed.append(f"{kind} {n} × {dims}")
    total = len(STRUCTURELESS) * len(SHAPES)
    detail = f"of {total}" + f"; not on {', '.join(missed)}" * bool(missed)
    yield Result("Warned on structureless data", 1 - len(missed) / total, 0.9, "", detail, True)

    clustered = [
        ([X], y)
        for X, y in (
            make_moons(300, noise=0.06, random_state=0),
            make_circles(400, noise=0.04, factor=0.4, random_state=0),
        )
    ]
    for (n, dims, k), apart in product(SHAPES, (4, 5, 6, 9)):
        labels, d = np.arange(n) % k, sum(dims)
        # In many dimensions, centres must lie further apart to be as plain.
        centres = random.normal(size=(k, d)) * apart * max(d / n, 1) ** 0.25 / (2 * d) ** 0.5
        joined = centres[labels] + random.normal(size=(n, d))
        clustered.append((np.hsplit(joined, np.cumsum(dims)[:-1]), labels))
    for views, labels in clustered:
        warned, found = _cluster(views, labels.max() + 1)
        if etlbench.score(labels, found)["nmi"] >= 0.8:
            alarms.append(warned)
    detail = f"of the {len(alarms)} whose clusters were found with an NMI of 0.8 or more"
    yield Result("Warned on plain clusters", float(np.mean(alarms)), 0.05, "", detail)


def _cluster(views: list[np.ndarray], k: int) -> tuple[bool, np.ndarray]:
    with warnings.catch_warnings(action="ignore"):
        found = etlbench.cluster(views, int(k), samples_in="rows", labels="none")
    return any("found in noise" in text for text in found.warnings), found.labels.to_numpy()
