"""The intensity, LBP and Gabor views of square grey images."""

from math import isqrt

import numpy as np
from skimage.feature import local_binary_pattern
from skimage.filters import gabor

from etlbench.numerics.arrays import Array
from etlbench.numerics.threads import thread_map

LBP_CODES = 59
GRID = 4


def image_views(pixels: Array) -> list[Array]:
    """Three views of images given as rows, with values in [0, 1] or 0–255."""
    intensity = pixels / 255 if pixels.max() > 1 else pixels
    side = isqrt(pixels.shape[1])
    images = intensity.reshape(-1, side, side)
    return [intensity, np.array(thread_map(_lbp, images)), np.array(thread_map(_gabor, images))]


def _lbp(image: Array) -> Array:
    """Counts of the uniform codes (8 neighbours, radius 1) in each cell of a 4 × 4 grid."""
    codes = local_binary_pattern(np.rint(255 * image).astype(np.uint8), 8, 1, "nri_uniform")
    band = np.arange(len(image)) * GRID // len(image)
    cells = GRID * band[:, None] + band
    bins = LBP_CODES * cells + codes.astype(int)
    return np.bincount(bins.ravel(), minlength=GRID * GRID * LBP_CODES).astype(np.float64)


def _gabor(image: Array) -> Array:
    """Magnitudes at frequency 1/4 in four orientations, with black beyond the border."""
    responses = (gabor(image, 0.25, turn * np.pi / 4, mode="constant") for turn in range(4))
    return np.ravel([np.hypot(*response) for response in responses])
