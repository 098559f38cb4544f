"""The blocks of a spatial pyramid."""

from itertools import product


def level_blocks(level: int, height: int, width: int) -> list[tuple[slice, slice]]:
    """Return the blocks of one level of a spatial pyramid, each as slices of rows and columns.

    First come the cells of a 2^level × 2^level grid, then the blocks of that size that are shifted
    by half a cell in both directions. Levels 0, 1 and 2 have 1, 5 and 25 blocks.
    """
    halves = 2 ** (level + 1)

    def spans(length: int, first: int) -> list[slice]:
        """Return the blocks' slices along one axis, starting `first` half-cells from the edge."""
        starts = range(first, halves - 1, 2)
        return [slice(start * length // halves, (start + 2) * length // halves) for start in starts]

    return [
        block for first in (0, 1) for block in product(spans(height, first), spans(width, first))
    ]
