"""The intensity, LBP and Gabor views of small square pictures, such as COIL-20's."""

from math import isqrt

import numpy as np
from skimage import filters
from skimage.feature import local_binary_pattern

from etlbench.datasets.images.feature import Feature
from etlbench.datasets.images.picture import Picture
from etlbench.numerics.linalg.arrays import Array
from etlbench.runtime.threads import thread_map

CODES = 59
GRID = 4


def lbp(image: Array) -> Array:
    """Counts of the uniform codes (8 neighbours, radius 1) in each cell of a 4 × 4 grid."""
    codes = local_binary_pattern(np.rint(255 * image).astype(np.uint8), 8, 1, "nri_uniform")
    band = np.arange(len(image)) * GRID // len(image)
    cells = GRID * band[:, None] + band
    bins = CODES * cells + codes.astype(int)
    return np.bincount(bins.ravel(), minlength=GRID * GRID * CODES).astype(np.float64)


class Lbp(Feature):
    def describe(self, picture: Picture) -> Array:
        return lbp(picture.thumbnail)


def gabor(image: Array) -> Array:
    """Magnitudes at frequency 1/4 in four orientations, with black beyond the border."""
    responses = (filters.gabor(image, 0.25, turn * np.pi / 4, mode="constant") for turn in range(4))
    return np.ravel([np.hypot(*response) for response in responses])


class Gabor(Feature):
    def describe(self, picture: Picture) -> Array:
        return gabor(picture.thumbnail)


class Intensity(Feature):
    def describe(self, picture: Picture) -> Array:
        return picture.thumbnail.ravel()


def image_views(pixels: Array) -> list[Array]:
    """Three views of images given as rows, with values in [0, 1] or 0–255."""
    intensity = pixels / 255 if pixels.max() > 1 else pixels
    side = isqrt(pixels.shape[1])
    images = intensity.reshape(-1, side, side)
    return [intensity, np.array(thread_map(lbp, images)), np.array(thread_map(gabor, images))]
