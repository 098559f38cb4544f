"""The intensity, LBP and Gabor views of square grey images that a file holds as rows."""

from math import isqrt

import numpy as np

from etlbench.datasets.images.gabor import gabor
from etlbench.datasets.images.lbp import lbp
from etlbench.numerics.linalg.arrays import Array
from etlbench.runtime.threads import thread_map


def image_views(pixels: Array) -> list[Array]:
    """Three views of images given as rows, with values in [0, 1] or 0–255."""
    intensity = pixels / 255 if pixels.max() > 1 else pixels
    side = isqrt(pixels.shape[1])
    images = intensity.reshape(-1, side, side)
    return [intensity, np.array(thread_map(lbp, images)), np.array(thread_map(gabor, images))]
