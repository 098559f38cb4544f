"""Limits on what a file may declare, checked from its headers before anything is allocated."""

from collections.abc import Sequence
from math import prod

from etlbench.errors import InputError

MAX_NUMBERS = 2_000_000_000
MAX_AXIS = 100_000_000
MAX_ITEMS = 2_000_000
MAX_DEPTH = 16


class SizeLimit:
    """What one file has declared so far."""

    def __init__(self) -> None:
        self.numbers = self.items = 0

    def add_array(self, name: str, shape: Sequence[int], stored: int | None = None) -> None:
        """`stored` is the number of values, where that is not the shape's product."""
        self.numbers += prod(map(int, shape)) if stored is None else stored
        if self.numbers > MAX_NUMBERS or (stored is not None and max(shape, default=0) > MAX_AXIS):
            raise InputError(
                f"{name} declares the shape {' × '.join(map(str, shape))}, which is beyond the "
                f"limit of {MAX_NUMBERS:,} numbers in a file or {MAX_AXIS:,} along a sparse axis. "
                "Save only the views and labels, or a subset of the samples."
            )

    def add_typed_array(self, name: str, shape: Sequence[int], item_bytes: int) -> None:
        """An item wider than a float, such as a long string, counts as several numbers."""
        self.add_array(name, (*shape, item_bytes // 8) if item_bytes > 8 else shape)

    def add_container(self, name: str, items: int, depth: int) -> None:
        self.items += items
        if depth >= MAX_DEPTH or self.items > MAX_ITEMS:
            raise InputError(
                f"{name} is beyond the limit of {MAX_DEPTH} levels of nesting or {MAX_ITEMS:,} "
                "cells and fields in a file. Save the views and labels as plain variables."
            )
