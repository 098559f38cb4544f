"""Local binary patterns of a small square picture."""

import numpy as np
from skimage.feature import local_binary_pattern

from etlbench.datasets.images.feature import Feature
from etlbench.datasets.images.picture import Picture
from etlbench.numerics.linalg.arrays import Array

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
