"""Finding the features that distinguish each cluster from the other clusters."""

from typing import NamedTuple

import numpy as np

from etlbench.clustering.fit import Clustering
from etlbench.datasets.preprocessing import equal_totals
from etlbench.numerics.linalg.arrays import Array, Matrix, dense, indicator, largest_entry

#: The largest number of features that is shown for one cluster.
SHOWN = 6
#: The smallest difference of means that is shown, in standard deviations.
LEAST_EFFECT = 0.2


class Contrast(NamedTuple):
    """A comparison of one feature's mean in one cluster with its mean in all other clusters."""

    view: str
    feature: str
    #: The feature's means inside and outside the cluster, in the user's units.
    inside: float
    outside: float
    #: The mean inside minus the mean outside, after any transform, in standard deviations.
    effect: float
    #: The feature's mean in every cluster, in standard deviations from the mean of all samples.
    profile: tuple[float, ...]


def distinguishing_features(result: Clustering) -> list[list[Contrast]]:
    """Return, for each non-empty cluster, the features that differ most from the other clusters.

    Each Contrast compares one feature's means inside and outside the cluster. A cluster gets up to
    SHOWN features, with the largest difference first. The lists are empty if the data consists of
    pictures or of kernels (similarity matrices).
    """
    data, labels = result.data, np.unique(result.clusters, return_inverse=True)[1]
    found: list[list[Contrast]] = [[] for _ in range(labels.max() + 1)]
    if result.source.pictures or data.kernels:
        return found
    for v, name in enumerate(data.view_names):
        present, features = ~result.views.absent[v], data.feature_names.get(v)
        raw, view = data.views[v], result.views[v]
        if not present.all():
            raw, view = raw[present], view[present]
        sizes = np.bincount(labels[present], minlength=len(found))
        members = indicator(labels[present], len(found))
        inside, outside = _means(view, members, sizes)
        stds = _stds(view)
        effects = (inside - outside) / stds * ((sizes > 0) & (sizes < sizes.sum()))[:, None]
        profiles = effects * (1 - sizes / sizes.sum())[:, None]
        if result.transforms[v].name == "counts":  # raw means would show the samples' totals
            raw = equal_totals(raw)
        inside, outside = (inside, outside) if raw is view else _means(raw, members, sizes)
        for cluster, contrasts in enumerate(found):
            for c in np.argsort(-abs(effects[cluster]), kind="stable")[:SHOWN]:
                feature = features[c] if features else f"feature {c + 1}"
                here, others = float(inside[cluster, c]), float(outside[cluster, c])
                effect = float(effects[cluster, c])
                contrasts.append(
                    Contrast(name, feature, here, others, effect, tuple(profiles[:, c]))
                )
    return [_largest(contrasts) for contrasts in found]


def _largest(contrasts: list[Contrast]) -> list[Contrast]:
    """Return up to SHOWN features whose means differ most between a cluster and the rest.

    Each Contrast holds this difference for one feature, in standard deviations. Differences below
    LEAST_EFFECT are left out.
    """
    ranked = sorted(contrasts, key=lambda contrast: -abs(contrast.effect))
    return [contrast for contrast in ranked[:SHOWN] if abs(contrast.effect) >= LEAST_EFFECT]


def _means(view: Matrix, members: Matrix, sizes: Array) -> tuple[Array, Array]:
    """Return each feature's mean inside each cluster, and its mean outside each cluster.

    Both arrays have the shape (clusters, features). `members` is a (samples, clusters) matrix with
    1 where a sample is in a cluster. `sizes` has the number of samples in each cluster.
    """
    sums, sizes = dense(members.T @ view), sizes[:, None]
    inside = sums / np.maximum(sizes, 1)
    outside = (sums.sum(axis=0) - sums) / np.maximum(sizes.sum() - sizes, 1)
    outside[abs(outside) < 1e-12 * abs(inside)] = 0
    return inside, outside


def _stds(view: Matrix) -> Array:
    """Return the standard deviation of each feature.

    A constant feature gets infinity, so that dividing by the result gives 0.
    """
    unit = largest_entry(view) or 1
    if isinstance(view, np.ndarray):
        stds = np.where(np.ptp(view, axis=0) > 0, (view / unit).std(axis=0), 0)
    else:
        mean = view.mean(axis=0) / unit
        stds = np.sqrt(np.maximum((view / unit).power(2).mean(axis=0) - mean**2, 0))
        stds[stds < 1e-7 * abs(mean)] = 0
    return np.where(stds > 0, stds * unit, np.inf)
