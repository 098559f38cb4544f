"""The 3 × 3 local binary pattern of each pixel, which both PRI-CoLBP and CENTRIST count."""

import numpy as np

from etlbench.numerics.linalg.arrays import Array

#: The offsets (down, right) of a pixel's eight neighbours, in order round the pixel.
RING = [(0, 1), (1, 1), (1, 0), (1, -1), (0, -1), (-1, -1), (-1, 0), (-1, 1)]


def binary_patterns(grey: Array) -> Array:
    """Return the 8-bit local binary pattern of each pixel that is not on the picture's border.

    A bit is set for each neighbour that is at least as bright as the pixel. The result has the
    shape (height − 2, width − 2).
    """
    height, width = grey.shape
    centre = grey[1:-1, 1:-1]
    codes = np.zeros(centre.shape, np.uint8)
    for bit, (down, right) in enumerate(RING):
        neighbour = grey[1 + down : height - 1 + down, 1 + right : width - 1 + right]
        codes += (neighbour >= centre).view(np.uint8) * np.uint8(1 << bit)
    return codes
