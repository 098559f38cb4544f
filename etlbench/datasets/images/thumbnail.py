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
    """Return the histograms of local binary patterns in a 4 × 4 grid, as 16 × 59 counts.

    `image` is square, with values from 0 to 1. A pixel's pattern says which of its 8 neighbours are
    at least as bright. Each of the 58 patterns with at most two changes around the ring has its own
    bin, and all other patterns share one bin.
    """
    codes = local_binary_pattern(np.rint(255 * image).astype(np.uint8), 8, 1, "nri_uniform")
    band = np.arange(len(image)) * GRID // len(image)
    cells = GRID * band[:, None] + band
    bins = CODES * cells + codes.astype(int)
    return np.bincount(bins.ravel(), minlength=GRID * GRID * CODES).astype(np.float64)


class Lbp(Feature):
    """The LBP feature: histograms of the local binary patterns in a picture's thumbnail."""

    def describe(self, picture: Picture) -> Array:
        """Return histograms of local binary patterns (texture) for the picture, as one vector.

        The picture is scaled to 32 × 32 pixels and cut into 16 cells, each with a histogram of 59
        bins.
        """
        return lbp(picture.thumbnail)


def gabor(image: Array) -> Array:
    """Return the magnitudes of four Gabor filters at each pixel of a grey image, as one vector.

    The filters have the frequency 1/4 and four orientations. Beyond its border, the image is taken
    as black.
    """
    responses = (filters.gabor(image, 0.25, turn * np.pi / 4, mode="constant") for turn in range(4))
    return np.ravel([np.hypot(*response) for response in responses])


class Gabor(Feature):
    """The Gabor feature: the responses of a picture's thumbnail to four Gabor filters."""

    def describe(self, picture: Picture) -> Array:
        """Return the magnitudes of 4 Gabor filters on the 32 × 32 picture, as one vector."""
        return gabor(picture.thumbnail)


class Intensity(Feature):
    """The intensity feature: the grey levels of a picture's thumbnail."""

    def describe(self, picture: Picture) -> Array:
        """Return the thumbnail's 32 × 32 grey levels, from 0 to 1, as one vector."""
        return picture.thumbnail.ravel()


def image_views(pixels: Array) -> list[Array]:
    """Return the intensity, LBP and Gabor views of square grey images.

    Each row of `pixels` is one image, with values from 0 to 1 or from 0 to 255.
    """
    intensity = pixels / 255 if pixels.max() > 1 else pixels
    side = isqrt(pixels.shape[1])
    images = intensity.reshape(-1, side, side)
    return [intensity, np.array(thread_map(lbp, images)), np.array(thread_map(gabor, images))]
