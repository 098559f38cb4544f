"""Which data sets hold the same samples, and so are one replicate with one set of labels."""

from collections.abc import Callable, Sequence
from itertools import combinations, product

import numpy as np

from etlbench.datasets.catalogue.entries import samples_name
from etlbench.datasets.dataset import Dataset
from etlbench.datasets.source import OWN, Source
from etlbench.numerics.linalg.arrays import Array, Matrix, dense
from etlbench.views import absent_rows

#: Rows are compared in so many random directions.
DIRECTIONS = 8
#: As a share of a view's spread. It allows for a copy that was saved with few digits.
TOLERANCE = 1e-3
#: Data sets that share this much of their samples count as one.
LEAST_SHARE = 0.25


def sample_groups(
    sources: Sequence[Source], load: Callable[[Source], Dataset] | None
) -> list[list[Source]]:
    """The data sets, with those that have the same samples in one group. No label is looked at.

    They have the same samples if the catalogue says so, or if a view of each has the same rows, in
    spite of order and gaps. The catalogue knows its own, so those alone need no reading.
    """
    from scipy.sparse.csgraph import connected_components  # slow to import

    names = [s.checksum if s.edition == OWN else samples_name(s.name) for s in sources]
    alike = np.equal.outer(names, names)
    if load and len(sources) > 1 and any(source.is_users for source in sources):
        sketches = [_sketches(load(source)) for source in sources]
        for first, second in combinations(range(len(sources)), 2):
            pairs = product(sketches[first], sketches[second])
            alike[first, second] |= any(a.is_in(b) or b.is_in(a) for a, b in pairs)
    count, numbers = connected_components(alike, directed=False)
    return [[s for s, n in zip(sources, numbers, strict=True) if n == g] for g in range(count)]


class _Sketch:
    """A view's rows, projected on directions that depend only on its width."""

    def __init__(self, view: Matrix) -> None:
        from scipy.spatial import KDTree  # slow to import

        self.width = view.shape[1]
        directions = np.random.default_rng(0).standard_normal((self.width, DIRECTIONS))
        points = (view @ directions)[~absent_rows(view)]
        # Gaps that were filled with zeros or means become one point.
        points, counts = np.unique(points, axis=0, return_counts=True)
        self.radius = TOLERANCE * np.linalg.norm(points.std(axis=0))
        self.tree = KDTree(points)
        is_alone = (counts == 1) & ~self._has_neighbour(points, nth=2)
        #: The rows that could identify a sample, and their share of all samples.
        self.unique = points[is_alone]
        self.coverage = len(self.unique) / view.shape[0]
        #: In a view of few possible values, different samples often have the same row.
        self.chance = 1 - is_alone.mean()

    def is_in(self, other: "_Sketch") -> bool:
        """Whether the other has more of these rows than chance explains, given its own gaps."""
        if self.width != other.width or not len(self.unique):
            return False
        found = other._has_neighbour(self.unique).mean()
        return bool(found > LEAST_SHARE * other.coverage + 2 * max(self.chance, other.chance))

    def _has_neighbour(self, points: Array, nth: int = 1) -> Array:
        distances, _ = self.tree.query(points, [nth], distance_upper_bound=self.radius)
        return np.isfinite(distances[:, 0])


def _sketches(data: Dataset) -> list[_Sketch]:
    if data.kernels:  # another order moves their columns too
        return [_Sketch(np.sort(np.nan_to_num(dense(view)), axis=1)) for view in data.views]
    return [_Sketch(view) for view in data.views]
