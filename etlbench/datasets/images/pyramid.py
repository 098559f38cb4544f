"""The blocks of a spatial pyramid."""

from itertools import product


def level_blocks(level: int, height: int, width: int) -> list[tuple[slice, slice]]:
    """A 2^level × 2^level grid, then the blocks of that size shifted by half: 1, 5, 25, …"""
    halves = 2 ** (level + 1)

    def spans(length: int, first: int) -> list[slice]:
        starts = range(first, halves - 1, 2)
        return [slice(start * length // halves, (start + 2) * length // halves) for start in starts]

    return [
        block for first in (0, 1) for block in product(spans(height, first), spans(width, first))
    ]
