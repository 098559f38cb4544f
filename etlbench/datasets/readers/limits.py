"""Limits on the size of a file's contents, checked from its headers before memory is allocated."""

from collections.abc import Sequence
from math import prod

from etlbench.errors import InputError

#: The most numbers in one file.
MAX_NUMBERS = 2_000_000_000
#: The greatest length of an axis of a sparse matrix.
MAX_AXIS = 100_000_000
#: The most items in all containers of one file: cell arrays, structs and groups.
MAX_ITEMS = 2_000_000
#: The most levels of nested containers.
MAX_DEPTH = 16


class SizeLimit:
    """A running count of the numbers and items in one file, which raises InputError at a limit."""

    def __init__(self) -> None:
        self.numbers = self.items = 0

    def add_array(self, name: str, shape: Sequence[int], stored: int | None = None) -> None:
        """Add an array's size to the file's total, and raise InputError if the total is too large.

        For a sparse matrix, `stored` is the number of stored values. None means a dense array.
        """
        self.numbers += prod(map(int, shape)) if stored is None else stored
        if self.numbers > MAX_NUMBERS or (stored is not None and max(shape, default=0) > MAX_AXIS):
            raise InputError(
                f"{name} declares the shape {' × '.join(map(str, shape))}, which is beyond the "
                f"limit of {MAX_NUMBERS:,} numbers in a file or {MAX_AXIS:,} along a sparse axis. "
                "Save only the views and labels, or a subset of the samples."
            )

    def add_typed_array(self, name: str, shape: Sequence[int], item_bytes: int) -> None:
        """Add a dense array's size to the file's total, and raise InputError if that is too large.

        Each item has `item_bytes` bytes. An item that is wider than a float, such as a long string,
        counts as several numbers.
        """
        self.add_array(name, (*shape, item_bytes // 8) if item_bytes > 8 else shape)

    def add_container(self, name: str, items: int, depth: int) -> None:
        """Add the `items` of a cell array, struct or group to the file's total number of items.

        Raise InputError if the total is too large, or if the level of nesting, `depth`, is too
        deep.
        """
        self.items += items
        if depth >= MAX_DEPTH or self.items > MAX_ITEMS:
            raise InputError(
                f"{name} is beyond the limit of {MAX_DEPTH} levels of nesting or {MAX_ITEMS:,} "
                "cells and fields in a file. Save the views and labels as plain variables."
            )
