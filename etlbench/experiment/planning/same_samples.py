"""Which data sets hold the same samples, so that one's labels are the other's too."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from etlbench.datasets.catalogue.entries import samples_name
from etlbench.datasets.dataset import Dataset
from etlbench.datasets.source import OWN, Source
from etlbench.numerics.linalg.arrays import Array, Matrix


def sample_groups(sources: Sequence[Source], data: Sequence[Dataset]) -> list[list[Source]]:
    """The data sets, with those that have the same samples in one group. No label is looked at.

    They have the same samples if the catalogue says so, or if they share a view in any order.
    """
    from scipy.sparse.csgraph import connected_components  # slow to import

    names = [s.checksum if s.edition == OWN else samples_name(s.name) for s in sources]
    sketches = [[_sketch(view) for view in dataset.views] for dataset in data]

    def are_alike(first: int, second: int) -> bool:
        pairs = product(sketches[first], sketches[second])
        return names[first] == names[second] or any(_agree(*pair) for pair in pairs)

    places = range(len(sources))
    alike = np.array([[are_alike(first, second) for first in places] for second in places])
    count, numbers = connected_components(alike, directed=False)
    return [[sources[place] for place in places if numbers[place] == n] for n in range(count)]


def _sketch(view: Matrix) -> Array:
    """A fixed projection of the samples, sorted, so that their order does not matter."""
    direction = np.random.default_rng(0).standard_normal(view.shape[1])
    return np.sort(np.nan_to_num(view @ direction))


def _agree(first: Array, second: Array) -> bool:
    """To the few digits with which a copy may have been saved."""
    return len(first) == len(second) and abs(first - second).max() <= 1e-3 * first.std()
