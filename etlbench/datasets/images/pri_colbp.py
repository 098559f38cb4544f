"""PRI-CoLBP: Qi et al., "Pairwise Rotation Invariant Co-occurrence Local Binary Pattern", 2014."""

import numpy as np

from etlbench.datasets.images.binary_patterns import binary_patterns
from etlbench.datasets.images.feature import Feature
from etlbench.datasets.images.picture import Picture
from etlbench.numerics.linalg.arrays import Array
from etlbench.runtime.compiled import compiled

DISTANCE = 2

_CODES = np.arange(256)
#: [code, turn]: the code with its bits rotated.
_TURNED = np.array([(_CODES >> turn | _CODES << 8 - turn) & 255 for turn in range(8)]).T
#: A uniform code changes between 0 and 1 at most twice round the ring. The others share a bin.
_IS_UNIFORM = np.bitwise_count(_CODES ^ _TURNED[:, 1]) <= 2
#: [A's code]: one of 10 bins that no rotation changes.
_FIRST_BIN = np.where(_IS_UNIFORM, np.bitwise_count(_CODES), 9)
#: [B's code, A's code]: one of 59, once B is turned as A must be to reach its least value.
_SECOND_BIN = np.where(_IS_UNIFORM, np.cumsum(_IS_UNIFORM) - 1, 58).astype(np.uint8)[
    _TURNED[:, _TURNED.argmin(axis=1)]
]


class PriCoLbp(Feature):
    """The roots of the shares of pairs of codes, along the gradient and across it: 2 × 10 × 59."""

    def describe(self, picture: Picture) -> Array:
        votes = np.zeros((2, 10, 59))
        _vote(picture.grey, binary_patterns(picture.grey), _FIRST_BIN, _SECOND_BIN, votes)
        return np.sqrt(votes.ravel() / (votes.sum() or 1), dtype=np.float32)


@compiled()
def _vote(grey: Array, codes: Array, first_bin: Array, second_bin: Array, votes: Array) -> None:
    """Each pair votes with the gradient's length. codes[y, x] is that of grey[y + 1, x + 1]."""
    for y in range(DISTANCE, codes.shape[0] - DISTANCE):
        for x in range(DISTANCE, codes.shape[1] - DISTANCE):
            down = float(grey[y + 2, x + 1]) - float(grey[y, x + 1])
            right = float(grey[y + 1, x + 2]) - float(grey[y + 1, x])
            length = np.sqrt(down * down + right * right)
            if length > 0:
                dy, dx = round(DISTANCE * down / length), round(DISTANCE * right / length)
                own = codes[y, x]
                votes[0, first_bin[own], second_bin[codes[y + dy, x + dx], own]] += length
                votes[1, first_bin[own], second_bin[codes[y + dx, x - dy], own]] += length
