"""Sorts the methods into the order of a table's rows: the paper's groups, then other methods."""

from collections.abc import Iterable, Sequence
from itertools import groupby

from etlbench.methods.registry import BUILT_IN, known_method


def _group(method: str) -> int:
    """Return the number of the block of table rows in which the method is listed.

    The paper's tables have the blocks 1 to 4. Methods that are not in the paper get 5.
    """
    return known_method(method).group or 5


def method_rank(method: str) -> tuple[int, int, str]:
    """Return a sort key that orders methods as the paper's tables do, with other methods last."""
    base = known_method(method).base_name
    position = list(BUILT_IN).index(base) if base in BUILT_IN else len(BUILT_IN)
    return _group(method), position, method


def ruled_groups(methods: Iterable[str]) -> list[list[str]]:
    """Sort the methods as the paper's tables do, and split them into the tables' blocks of rows.

    A table draws a horizontal line between two blocks.
    """
    return [list(group) for _, group in groupby(sorted(methods, key=method_rank), _group)]


def in_listed_order(methods: Iterable[str], listed: Sequence[str]) -> list[str]:
    """Return the methods in the order of `listed`. Unlisted methods follow in the paper's order."""
    positions = {method: position for position, method in enumerate(listed)}
    return sorted(
        methods, key=lambda method: (positions.get(method, len(positions)), method_rank(method))
    )
