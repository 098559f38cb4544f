"""The base class of the features that turn pictures into views."""

from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np
from PIL import Image

from etlbench.datasets.images.picture import Picture
from etlbench.errors import InputError
from etlbench.numerics.linalg.arrays import Array


class Feature:
    """The base class for a way to turn each picture into a row of a view.

    A feature sees neither the names nor the classes of the pictures.
    """

    #: The number of pictures that `learn` needs, or 0 if the feature learns no model.
    learns_from = 0
    #: The model that `learn` returned.
    model: Array

    def load(self) -> None:
        """Prepare what `describe` needs, such as the weights of a network.

        This method is not called if every picture is in the cache.
        """

    def learn(self, pictures: Iterable[Picture]) -> Array:
        """Return a model learned from the pictures, such as a vocabulary of typical patches.

        This method is called only if `learns_from`, the number of pictures to learn from, is not 0.
        """
        raise NotImplementedError

    def describe(self, picture: Picture) -> Array:
        """Return the vector that describes one picture.

        The vector must depend only on the picture and on `model`. Several threads call this method
        at the same time.
        """
        raise NotImplementedError

    def assemble(self, descriptions: Sequence[Array]) -> Array:
        """Return the view, with one row for each vector that `describe` returned."""
        return np.array(descriptions, np.float32)


def require_repeatable(network: Feature, model: Path) -> None:
    """Raise InputError if the network gives two different vectors for the same test picture.

    This happens if the network draws random numbers. `model` is the path to name in the message.
    """
    pixels = np.random.default_rng(0).integers(256, size=(64, 64, 3), dtype=np.uint8)
    first, second = (network.describe(Picture(Image.fromarray(pixels))) for _ in range(2))
    if not np.allclose(first, second, atol=1e-5, equal_nan=True):
        raise InputError(
            f"{model}: it describes one picture differently each time. Switch off its dropout or "
            "masking, and save it again."
        )
