"""PRI-CoLBP: Qi et al., "Pairwise Rotation Invariant Co-occurrence Local Binary Pattern", 2014."""

import numpy as np

from etlbench.datasets.images.binary_patterns import binary_patterns
from etlbench.datasets.images.feature import Feature
from etlbench.datasets.images.picture import Picture
from etlbench.numerics.linalg.arrays import Array
from etlbench.runtime.compiled import compiled

#: The distance in pixels between the two points of a pair, which are called A and B below.
DISTANCE = 2

_CODES = np.arange(256)
#: `_TURNED[code, turn]` is the code with its bits rotated by `turn` positions.
_TURNED = np.array([(_CODES >> turn | _CODES << 8 - turn) & 255 for turn in range(8)]).T
#: Whether each code is uniform: its bits change between 0 and 1 at most twice round the ring. All
#: other codes share one bin.
_IS_UNIFORM = np.bitwise_count(_CODES ^ _TURNED[:, 1]) <= 2
#: For each code of A, one of 10 bins. A rotation of the code does not change the bin.
_FIRST_BIN = np.where(_IS_UNIFORM, np.bitwise_count(_CODES), 9)
#: For each code of B and each code of A, one of 59 bins. B's code is first rotated by the rotation
#: that makes A's code smallest.
_SECOND_BIN = np.where(_IS_UNIFORM, np.cumsum(_IS_UNIFORM) - 1, 58).astype(np.uint8)[
    _TURNED[:, _TURNED.argmin(axis=1)]
]


class PriCoLbp(Feature):
    """The PRI-CoLBP feature: histograms of the local binary patterns at pairs of nearby pixels.

    One histogram is for pairs along the gradient, and one for pairs across it. Each has 10 × 59
    bins.
    """

    def describe(self, picture: Picture) -> Array:
        """Return how often pairs of texture patterns occur at nearby pixels, as one vector.

        There are two histograms of 10 × 59 bins, for pairs along the gradient and pairs across it.
        Each value is the square root of a bin's fraction of the total.
        """
        votes = np.zeros((2, 10, 59))
        _vote(picture.grey, binary_patterns(picture.grey), _FIRST_BIN, _SECOND_BIN, votes)
        return np.sqrt(votes.ravel() / (votes.sum() or 1), dtype=np.float32)


@compiled()
def _vote(grey: Array, codes: Array, first_bin: Array, second_bin: Array, votes: Array) -> None:
    """Add the pairs of texture patterns at nearby pixels of `grey` to two histograms, `votes`.

    `codes[y, x]` is the local binary pattern of the pixel `grey[y + 1, x + 1]`. The lookup tables
    `first_bin` and `second_bin` map a pair's two patterns to its bin. `votes[0]` is for pairs along
    the gradient, and `votes[1]` for pairs across it. Each pair is weighted by the gradient's
    length.
    """
    for y in range(DISTANCE, codes.shape[0] - DISTANCE):
        for x in range(DISTANCE, codes.shape[1] - DISTANCE):
            down = float(grey[y + 2, x + 1]) - float(grey[y, x + 1])
            right = float(grey[y + 1, x + 2]) - float(grey[y + 1, x])
            length = np.sqrt(down * down + right * right)
            if length > 0:
                dy, dx = round(DISTANCE * down / length), round(DISTANCE * right / length)
                code = codes[y, x]
                votes[0, first_bin[code], second_bin[codes[y + dy, x + dx], code]] += length
                votes[1, first_bin[code], second_bin[codes[y + dx, x - dy], code]] += length
