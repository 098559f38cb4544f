"""CENTRIST: Wu and Rehg, "CENTRIST: A Visual Descriptor for Scene Categorization", 2011."""

from collections.abc import Sequence

import numpy as np

from etlbench.datasets.images.binary_patterns import binary_patterns
from etlbench.datasets.images.feature import Feature
from etlbench.datasets.images.picture import Picture, resized
from etlbench.datasets.images.pyramid import level_blocks
from etlbench.numerics.linalg.arrays import Array
from etlbench.numerics.linalg.eigen import fix_signs
from etlbench.runtime.threads import blocks, thread_map

LEVELS = 3
DIRECTIONS = 40
#: The number of bins in a histogram of census codes. The codes 0 and 255 are dropped.
CODES = 254


class Centrist(Feature):
    """The CENTRIST feature: histograms of census codes in the 31 blocks of a spatial pyramid.

    A census code compares a pixel with its eight neighbours. Each histogram is projected on the 40
    leading principal directions of the histograms of all pictures.
    """

    def describe(self, picture: Picture) -> Array:
        """Return histograms of local patterns in 31 blocks of the picture, as 31 × 254 counts.

        A pixel's pattern (its census code) says which of its eight neighbours are at most as
        bright. The blocks cover the picture at three scales. The picture is resized for each scale,
        so that all blocks have the same size. The result is one flat vector.
        """
        counts = []
        for level in range(LEVELS):
            size = (side >> LEVELS - 1 - level for side in picture.grey.shape)
            # The census sets a bit for each neighbour that is at most as bright.
            codes = binary_patterns(255 - resized(picture.grey, *size))
            for block in level_blocks(level, *codes.shape):
                counts.append(np.bincount(codes[block].ravel(), minlength=256)[1:-1])
        return np.concatenate(counts).astype(np.uint16)  # a block has at most 120 × 120 pixels

    def assemble(self, descriptions: Sequence[Array]) -> Array:
        """Return the CENTRIST view, with one row of 31 × 40 features for each picture.

        Each of `descriptions` holds one picture's 31 histograms. Each histogram is normalised, and
        projected on the 40 leading principal directions of all the histograms.
        """

        def histograms(some: slice) -> Array:
            """Return the histograms of a slice of pictures, as rows with mean 0 and norm 1."""
            counts = np.reshape(descriptions[some], (-1, CODES)).astype(np.float32)
            counts -= counts.mean(axis=1, keepdims=True)
            return counts / np.maximum(np.linalg.norm(counts, axis=1, keepdims=True), 1e-6)

        def moments(some: slice) -> Array:
            """Return HᵀH, where the rows of H are the histograms of the pictures in the slice."""
            rows = histograms(some).astype(np.float64)
            return rows.T @ rows

        parts = blocks(len(descriptions), 128)
        vectors = np.linalg.eigh(sum(thread_map(moments, parts)))[1]
        directions = fix_signs(vectors[:, : -DIRECTIONS - 1 : -1]).astype(np.float32)
        projected = thread_map(lambda some: histograms(some) @ directions, parts)
        return np.vstack(projected).reshape(len(descriptions), -1)
