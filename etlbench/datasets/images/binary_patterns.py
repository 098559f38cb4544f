"""The 3 × 3 local binary pattern of each pixel, which both PRI-CoLBP and CENTRIST count."""

import numpy as np

from etlbench.numerics.linalg.arrays import Array

#: The neighbours' steps down and right, in order round the pixel.
RING = [(0, 1), (1, 1), (1, 0), (1, -1), (0, -1), (-1, -1), (-1, 0), (-1, 1)]


def binary_patterns(grey: Array) -> Array:
    """For all but the border: a bit for each neighbour that is at least as bright."""
    height, width = grey.shape
    centre = grey[1:-1, 1:-1]
    codes = np.zeros(centre.shape, np.uint8)
    for bit, (down, right) in enumerate(RING):
        neighbour = grey[1 + down : height - 1 + down, 1 + right : width - 1 + right]
        codes += (neighbour >= centre).view(np.uint8) * np.uint8(1 << bit)
    return codes
