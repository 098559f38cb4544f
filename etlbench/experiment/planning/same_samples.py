"""Finding the data sets that describe the same samples.

Such data sets share their labels, so they are not independent evidence and count as one.
"""

from collections.abc import Callable, Sequence
from itertools import combinations, product

import numpy as np

from etlbench.datasets.catalogue.entries import samples_name
from etlbench.datasets.dataset import Dataset
from etlbench.datasets.source import OWN, Source
from etlbench.numerics.linalg.arrays import Array, Matrix, dense
from etlbench.views import absent_rows

#: Rows are compared after projecting them on this many random directions.
DIRECTIONS = 8
#: Two rows are equal if their distance is below this share of the view's spread. The tolerance
#: allows for a copy that was saved with few digits.
TOLERANCE = 1e-3
#: Two data sets count as one if more than this share of their samples is the same.
LEAST_SHARE = 0.25


def sample_groups(
    sources: Sequence[Source], load: Callable[[Source], Dataset] | None
) -> list[list[Source]]:
    """Group the data sets, so that data sets with the same samples are in one group.

    Two data sets have the same samples if the catalogue of known data sets says so. They also do if
    they share a view, even with its rows reordered or partly missing. The true classes are not
    used.

    `load` reads a data set. The data is read only if `load` is given and some data set is the
    user's own, because the catalogue already knows which of its data sets belong together.
    """
    from scipy.sparse.csgraph import connected_components  # slow to import

    names = [s.checksum if s.edition == OWN else samples_name(s.name) for s in sources]
    same_samples = np.equal.outer(names, names)
    if load and len(sources) > 1 and any(source.is_users for source in sources):
        sketches = [_sketches(load(source)) for source in sources]
        for first, second in combinations(range(len(sources)), 2):
            pairs = product(sketches[first], sketches[second])
            same_samples[first, second] |= any(a.is_in(b) or b.is_in(a) for a, b in pairs)
    count, numbers = connected_components(same_samples, directed=False)
    return [[s for s, n in zip(sources, numbers, strict=True) if n == g] for g in range(count)]


class _Sketch:
    """A small summary of a view, used to find out whether another view has the same rows.

    The rows are projected on random directions that depend only on the number of features.
    """

    def __init__(self, view: Matrix) -> None:
        """Project the view's rows on a few random directions, to find equal rows quickly."""
        from scipy.spatial import KDTree  # slow to import

        self.width = view.shape[1]
        directions = np.random.default_rng(0).standard_normal((self.width, DIRECTIONS))
        points = (view @ directions)[~absent_rows(view)]
        # Gaps that were filled with zeros or means become one point.
        points, counts = np.unique(points, axis=0, return_counts=True)
        self.radius = TOLERANCE * np.linalg.norm(points.std(axis=0))
        self.tree = KDTree(points)
        is_alone = (counts == 1) & ~self._has_neighbour(points, nth=2)
        #: The projected rows that are unlike all others, and so could identify a sample. `coverage`
        #: is their share of all samples.
        self.unique = points[is_alone]
        self.coverage = len(self.unique) / view.shape[0]
        #: The share of the distinct rows that several samples have. This share is high in a view
        #: with few possible values, where rows often match by chance.
        self.chance = 1 - is_alone.mean()

    def is_in(self, other: "_Sketch") -> bool:
        """Return whether the view summarised by `other` holds the same samples as this view.

        The views must share more rows than chance would explain. Fewer shared rows are required if
        samples are missing from `other`.
        """
        if self.width != other.width or not len(self.unique):
            return False
        matched_share = other._has_neighbour(self.unique).mean()
        return bool(
            matched_share > LEAST_SHARE * other.coverage + 2 * max(self.chance, other.chance)
        )

    def _has_neighbour(self, points: Array, nth: int = 1) -> Array:
        """Return, for each point, whether at least `nth` of this view's rows lie very near it."""
        distances, _ = self.tree.query(points, [nth], distance_upper_bound=self.radius)
        return np.isfinite(distances[:, 0])


def _sketches(data: Dataset) -> list[_Sketch]:
    """Return a small summary of each view's rows, for finding the same samples in other data."""
    if data.kernels:  # reordering the samples also moves a kernel's columns, so sort each row
        return [_Sketch(np.sort(np.nan_to_num(dense(view)), axis=1)) for view in data.views]
    return [_Sketch(view) for view in data.views]
