"""What the extraction asks of a feature."""

from collections.abc import Iterable, Sequence

import numpy as np

from etlbench.datasets.images.picture import Picture
from etlbench.numerics.linalg.arrays import Array


class Feature:
    """Turns each picture into a row of a view. It sees neither names nor classes."""

    #: How many pictures `learn` wants, if the feature needs a model of the set.
    learns_from = 0
    #: What `learn` returned.
    model: Array

    def load(self) -> None:
        """Called before `describe`, and not at all if every picture is in the cache."""

    def learn(self, pictures: Iterable[Picture]) -> Array:
        raise NotImplementedError

    def describe(self, picture: Picture) -> Array:
        """A vector that depends on this picture and the model alone. Threads call it at once."""
        raise NotImplementedError

    def assemble(self, descriptions: Sequence[Array]) -> Array:
        """The view, with a row for each description."""
        return np.array(descriptions, np.float32)
