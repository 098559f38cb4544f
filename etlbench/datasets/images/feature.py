"""What the extraction asks of a feature."""

from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np
from PIL import Image

from etlbench.datasets.images.picture import Picture
from etlbench.errors import InputError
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


def require_repeatable(network: Feature, model: Path) -> None:
    """A network that draws random numbers would give one picture two views."""
    pixels = np.random.default_rng(0).integers(256, size=(64, 64, 3), dtype=np.uint8)
    first, second = (network.describe(Picture(Image.fromarray(pixels))) for _ in range(2))
    if not np.allclose(first, second, atol=1e-5, equal_nan=True):
        raise InputError(
            f"{model}: it describes one picture differently each time. Switch off its dropout or "
            "masking, and save it again."
        )
