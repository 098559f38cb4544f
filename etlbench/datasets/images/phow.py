"""PHOW: Bosch, Zisserman and Muñoz, "Image Classification using Random Forests and Ferns", 2007."""

from collections.abc import Iterable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import gaussian_filter

from etlbench.datasets.images.feature import Feature
from etlbench.datasets.images.picture import Picture
from etlbench.datasets.images.pyramid import level_blocks
from etlbench.numerics.linalg.arrays import Array
from etlbench.runtime.compiled import compiled

STEP = 8
BIN_SIZES = (4, 8)
ORIENTATIONS = 8
WORDS = 300
DESCRIPTORS_PER_PICTURE = 200


class Phow(Feature):
    """The PHOW feature: histograms of 300 visual words, which are clusters of SIFT descriptors.

    There is a histogram for each of the 6 blocks in levels 0 and 1 of a spatial pyramid.
    """

    learns_from = 300

    def learn(self, pictures: Iterable[Picture]) -> Array:
        """Return a vocabulary of up to 300 typical picture patches, with shape (words, 128).

        Each of these "visual words" is a k-means centre of the pictures' SIFT descriptors.
        """
        from sklearn.cluster import KMeans  # slow to import
        from threadpoolctl import threadpool_limits

        random = np.random.default_rng(0)
        per_picture = (_all_descriptors(picture.grey)[0] for picture in pictures)
        sample = np.vstack(
            [
                random.permutation(descriptors)[:DESCRIPTORS_PER_PICTURE]
                for descriptors in per_picture
            ]
        )
        if len(distinct := np.unique(sample, axis=0)) <= WORDS:
            return distinct
        with threadpool_limits(1):  # threads would add up the centres in no fixed order
            return KMeans(WORDS, max_iter=50, random_state=0).fit(sample).cluster_centers_

    def describe(self, picture: Picture) -> Array:
        """Return histograms of the picture's visual words (typical patches), as one vector.

        Each of 6 blocks of the picture has a histogram of 300 words. The values are the square
        roots of the words' relative frequencies.
        """
        descriptors, y, x = _all_descriptors(picture.grey)
        closeness = descriptors @ self.model.T
        closeness -= np.square(self.model).sum(axis=1) / 2
        words = closeness.argmax(axis=1)
        shares = []
        for level in (0, 1):
            for rows, columns in level_blocks(level, *picture.grey.shape):
                inside = (rows.start <= y) & (y < rows.stop)
                inside &= (columns.start <= x) & (x < columns.stop)
                shares.append(np.bincount(words[inside], minlength=WORDS) / inside.sum())
        return np.sqrt(np.concatenate(shares), dtype=np.float32)


def dense_sift(grey: Array, size: int) -> Array:
    """Return SIFT descriptors of a grey picture on a regular grid, with shape (rows, columns, 128).

    There is a descriptor every STEP pixels. Each descriptor has 4 × 4 bins that are `size` pixels
    wide. A descriptor of a patch with too little contrast is zero.
    """
    down, right = np.gradient(gaussian_filter(grey.astype(np.float32), size / 6))
    planes = np.zeros((ORIENTATIONS, *grey.shape), np.float32)
    _split_by_orientation(np.sqrt(down * down + right * right), np.arctan2(down, right), planes)
    # STEP is a multiple of `size`, so all descriptors share one grid of bins.
    bins = _triangles(grey.shape[0], size) @ planes @ _triangles(grey.shape[1], size).T
    windows = sliding_window_view(bins, (4, 4), axis=(1, 2))[:, :: STEP // size, :: STEP // size]
    raw = np.moveaxis(windows, 0, -1).reshape(*windows.shape[1:3], -1)
    lengths = np.linalg.norm(raw, axis=-1, keepdims=True)
    has_contrast = lengths >= 2 * size**2
    clipped = np.minimum(raw / np.where(has_contrast, lengths, np.inf), 0.2)
    return clipped / np.where(has_contrast, np.linalg.norm(clipped, axis=-1, keepdims=True), 1)


def _all_descriptors(grey: Array) -> tuple[Array, Array, Array]:
    """Return a grey picture's SIFT descriptors at two patch sizes, and where each patch is.

    The three arrays are the descriptors, with shape (n, 128), and the pixel row and the pixel
    column of each patch's centre.
    """
    grids = [dense_sift(grey, size) for size in BIN_SIZES]
    y, x = np.hstack(
        [
            2 * size + STEP * np.indices(grid.shape[:2]).reshape(2, -1)
            for size, grid in zip(BIN_SIZES, grids, strict=True)
        ]
    )
    return np.vstack([grid.reshape(-1, grid.shape[-1]) for grid in grids]), y, x


def _triangles(length: int, size: int) -> Array:
    """Return the weights that pool a line of `length` pixels into bins of `size` pixels.

    The shape is (bins, pixels). A weight falls linearly from 1 at the bin's centre to 0 at the
    centres of the neighbouring bins.
    """
    centres = size * (np.arange(length // size) + 0.5) - 0.5
    return np.maximum(1 - abs(np.arange(length) - centres[:, None]) / size, 0).astype(np.float32)


@compiled()
def _split_by_orientation(lengths: Array, angles: Array, planes: Array) -> None:
    """Sort the pixels' gradients into orientation bins, and write the result into `planes`.

    `lengths` and `angles` (in radians) give the gradient at each pixel. `planes` has the shape
    (orientations, height, width). Each length is shared between the two nearest orientations.
    """
    for y in range(lengths.shape[0]):
        for x in range(lengths.shape[1]):
            position = (angles[y, x] / (2 * np.pi) + 1) * ORIENTATIONS
            below = int(position)
            planes[below % ORIENTATIONS, y, x] = lengths[y, x] * (below + 1 - position)
            planes[(below + 1) % ORIENTATIONS, y, x] = lengths[y, x] * (position - below)
