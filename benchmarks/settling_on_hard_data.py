"""`stop: settled` against `stop: tol` on badly scaled data, for each method that has both."""

import warnings
from collections.abc import Iterator
from statistics import fmean

import numpy as np
from sklearn.datasets import load_breast_cancer, load_wine

from benchmarks.measuring import Result
from etlbench import load_dataset, make_estimator, score
from etlbench.fitting.setting import QUICK
from etlbench.methods.registry import BUILT_IN
from etlbench.numerics.graph.kmeans import kmeans

#: A name, views and labels.
Case = tuple[str, list[np.ndarray], np.ndarray]
SEEDS = 5
#: Each with the columns at which it is cut into views.
TABLES = [("wine", load_wine, [6]), ("breast cancer", load_breast_cancer, [10, 20])]


def battery(seed: int = 0) -> Iterator[Case]:
    """Digits that are made hard in each way, and two tables that are so by nature."""
    random, digits = np.random.default_rng(seed), load_dataset("uci-digits")

    def some(per_class: int) -> tuple[list[np.ndarray], np.ndarray]:
        members = (np.flatnonzero(digits.labels == c) for c in range(10))
        rows = np.sort(np.hstack([random.choice(own, per_class, False) for own in members]))
        return [view[rows] for view in digits.views[:2]], digits.labels[rows]

    for per_class in (10, 30):
        views, labels = some(per_class)
        n, size = len(labels), f"{len(labels)} digits"
        yield size, views, labels
        for offset in (1, 3, 10, 100, 10_000):
            yield f"{size} + {offset}", [view + offset for view in views], labels
        yield f"{size}, + 100 in the first view", [views[0] + 100, views[1]], labels
        columns = {"a year": np.full(n, 2024), "a dominant column": random.normal(0, 300, n)}
        for name, column in columns.items():
            yield f"{size} with {name}", [np.column_stack([v, column]) for v in views], labels
        units = [view * 10.0 ** random.integers(-2, 4, view.shape[1]) for view in views]
        yield f"{size} in mixed units", units, labels
        copied = [np.repeat(view[::5], 5, axis=0) for view in views]
        near = [view + random.normal(0, 0.01 * view.std(), view.shape) for view in copied]
        yield f"{size}, five near-copies of each", near, labels
    yield "30 digits", *some(3)
    for name, load, cuts in TABLES:
        X, y = load(return_X_y=True)
        yield name, [X], y
        yield f"{name}, in views", np.hsplit(X, cuts), y


def nmi_and_warning(method: str, case: Case, settled: bool) -> tuple[float, bool]:
    """The mean NMI with the k-means of `compare`, and whether the fit warned of its stop."""
    _, views, labels = case
    model = make_estimator(method, n_clusters=labels.max() + 1, random_state=0)
    if settled:
        model.set_params(**{key: QUICK[key] for key in QUICK.keys() & model.get_params().keys()})
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        model.fit(views)
    partitions = (kmeans(model.embedding_, model.n_clusters, seed, 10) for seed in range(SEEDS))
    nmi = fmean(score(labels, found)["nmi"] for found in partitions)
    return nmi, any("stop=tol" in str(warning.message) for warning in caught)


def measure() -> Iterator[Result]:
    cases = list(battery())
    for method in (method for method in BUILT_IN.values() if method.settles):
        gaps, warned = {}, 0
        for case in cases:
            exact, _ = nmi_and_warning(method.name, case, settled=False)
            settled, has_warned = nmi_and_warning(method.name, case, settled=True)
            if has_warned and abs(settled - exact) > 0.05:
                warned += 1
            else:
                gaps[case[0]] = abs(settled - exact)
        worst = max(gaps, key=gaps.__getitem__)
        what = f"{method.label} on {len(cases)} hard data sets: NMI, settled against tol"
        detail = f"on {worst}; {warned} more differ, with a warning"
        yield Result(what, gaps[worst], 0.05, "", detail)
