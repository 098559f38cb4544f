"""The colours of heat maps, and the places of things on the page's map."""

import numpy as np

from etlbench.numerics.linalg.arrays import Array

MAP_SIDE = 600
#: A heat map's colours end at this many standard deviations.
HEAT_LIMIT = 2


def heat(value: float) -> str:
    """From blue through white to red, all light enough for black text."""
    end = np.array([230, 97, 70] if value > 0 else [80, 150, 210])
    mixed = 255 + (end - 255) * min(abs(value) / HEAT_LIMIT, 1)
    return "#" + "".join(f"{int(part):02x}" for part in mixed)


def on_the_map(places: Array) -> Array:
    centred = places - (places.min(axis=0) + places.max(axis=0)) / 2
    # The shorter side is stretched, but to no more than twice its length.
    extents = np.maximum(abs(centred).max(axis=0), abs(centred).max() / 2 or 1)
    return (MAP_SIDE / 2 * (1 + centred / extents)).round(1)


def most_central(points: Array) -> Array:
    """One of them, as their mean may lie in a gap."""
    return points[np.linalg.norm(points - np.median(points, axis=0), axis=1).argmin()]


def number_places(centres: Array, points: Array, size: float) -> list[Array]:
    """For each cluster's number, the nearest spot that covers no sample and no other number."""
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
