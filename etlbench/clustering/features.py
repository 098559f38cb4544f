"""The features that set each cluster apart."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from etlbench.datasets.dataset import Dataset
from etlbench.numerics.linalg.arrays import Array, Matrix, dense, indicator, largest_entry
from etlbench.views import absent_rows

SHOWN = 6
#: In standard deviations. A smaller difference sets nothing apart.
LEAST_EFFECT = 0.2


class Contrast(NamedTuple):
    """One feature, in one cluster against the others."""

    view: str
    feature: str
    #: Its means in the cluster and in the others.
    inside: float
    outside: float
    #: Their difference, in the feature's standard deviations.
    effect: float


def distinguishing_features(data: Dataset, clusters: Array) -> list[list[Contrast]]:
    """For each cluster that has samples, the largest effects over all views."""
    labels = np.unique(clusters, return_inverse=True)[1]
    found: list[list[Contrast]] = [[] for _ in range(labels.max() + 1)]
    for v, (name, view) in enumerate(zip(data.view_names, data.views, strict=True)):
        present = ~absent_rows(view)
        features = data.feature_names.get(v)
        view = view if present.all() else view[present]
        for own, means in zip(found, _contrasts(view, labels[present], len(found)), strict=True):
            for c in np.argsort(-abs(means[2]), kind="stable")[:SHOWN]:
                feature = features[c] if features else f"feature {c + 1}"
                own.append(Contrast(name, feature, *means[:, c].tolist()))
    ranked = (sorted(own, key=lambda contrast: -abs(contrast.effect))[:SHOWN] for own in found)
    return [
        [contrast for contrast in own if abs(contrast.effect) >= LEAST_EFFECT] for own in ranked
    ]


def _contrasts(view: Matrix, labels: Array, count: int) -> Iterator[Array]:
    """For each cluster, [inside / outside / effect, feature]."""
    n, members, unit = len(labels), indicator(labels, count), largest_entry(view) or 1
    sums, mean = members.T @ view, view.mean(axis=0)
    if isinstance(view, np.ndarray):
        stds = np.where(np.ptp(view, axis=0) > 0, (view / unit).std(axis=0), 0)
    else:
        stds = np.sqrt(np.maximum((view / unit).power(2).mean(axis=0) - (mean / unit) ** 2, 0))
        stds[stds < 1e-7 * abs(mean / unit)] = 0
    for cluster, size in enumerate(np.bincount(labels, minlength=count)):
        own = dense(sums[[cluster]])[0]
        inside, outside = own / max(size, 1), (n * mean - own) / max(n - size, 1)
        outside[abs(outside) < 1e-12 * abs(inside)] = 0
        effects = (inside - outside) / unit / np.where(stds > 0, stds, np.inf)
        yield np.array([inside, outside, effects * (0 < size < n)])
