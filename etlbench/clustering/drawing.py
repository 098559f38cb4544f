"""The colours of the heat map, and the positions of samples and cluster numbers on the map."""

import numpy as np

from etlbench.numerics.linalg.arrays import Array

MAP_SIDE = 600
#: The heat map reaches its strongest colours at this many standard deviations from the mean.
HEAT_LIMIT = 2


def heat(value: float) -> str:
    """Return the heat map's colour for a value in standard deviations, as "#rrggbb".

    Negative values are blue, 0 is white, and positive values are red. All colours are light enough
    for black text.
    """
    end = np.array([230, 97, 70] if value > 0 else [80, 150, 210])
    mixed = 255 + (end - 255) * min(abs(value) / HEAT_LIMIT, 1)
    return "#" + "".join(f"{int(part):02x}" for part in mixed)


def on_the_map(places: Array) -> Array:
    """Centre and scale the (n, 2) coordinates `places` to fit the scatter plot of the samples.

    The returned coordinates lie between 0 and MAP_SIDE.
    """
    centred = places - (places.min(axis=0) + places.max(axis=0)) / 2
    # The shorter side is stretched, but to no more than twice its length.
    extents = np.maximum(abs(centred).max(axis=0), abs(centred).max() / 2 or 1)
    return (MAP_SIDE / 2 * (1 + centred / extents)).round(1)


def most_central(points: Array) -> Array:
    """Return the point that is nearest to the median of the points.

    An actual point is returned, because the mean of the points may lie in an empty area.
    """
    return points[np.linalg.norm(points - np.median(points, axis=0), axis=1).argmin()]


def number_places(centres: Array, points: Array, size: float) -> list[Array]:
    """Return the (x, y) position at which to print each cluster's number on the scatter plot.

    Each number goes near its cluster's entry in `centres`, where it hides the fewest `points` and
    overlaps no other number. `size` is the font size, in the same units as the coordinates.
    """
    angles = np.exp(2j * np.pi * (np.arange(16) / 16 - 0.125))
    offsets = (size * np.array([1, 1.5, 2, 2.7, 3.5, 4.5])[:, None] * angles).ravel()
    samples = points @ [1, 1j]
    placed: list[complex] = []
    for centre in centres:
        spots = centre @ [1, 1j] + offsets
        covered = (abs(spots[:, None] - samples) < 0.9 * size).sum(axis=1)
        crowded = (abs(spots[:, None] - np.array(placed)) < 1.3 * size).sum(axis=1)
        is_outside = (
            np.maximum(abs(spots.real - MAP_SIDE / 2), abs(spots.imag - MAP_SIDE / 2))
            > MAP_SIDE / 2 + 15
        )
        placed.append(spots[(covered + 1000 * (crowded + is_outside)).argmin()])
    return [np.array([spot.real, spot.imag]).round(1) for spot in placed]
