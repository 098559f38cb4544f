"""The grey levels of a picture's thumbnail."""

from etlbench.datasets.images.feature import Feature
from etlbench.datasets.images.picture import Picture
from etlbench.numerics.linalg.arrays import Array


class Intensity(Feature):
    def describe(self, picture: Picture) -> Array:
        return picture.thumbnail.ravel()
