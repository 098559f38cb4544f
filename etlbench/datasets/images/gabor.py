"""Gabor responses of a small square picture."""

import numpy as np
from skimage import filters

from etlbench.datasets.images.feature import Feature
from etlbench.datasets.images.picture import Picture
from etlbench.numerics.linalg.arrays import Array


def gabor(image: Array) -> Array:
    """Magnitudes at frequency 1/4 in four orientations, with black beyond the border."""
    responses = (filters.gabor(image, 0.25, turn * np.pi / 4, mode="constant") for turn in range(4))
    return np.ravel([np.hypot(*response) for response in responses])


class Gabor(Feature):
    def describe(self, picture: Picture) -> Array:
        return gabor(picture.thumbnail)
