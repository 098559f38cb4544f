"""The order of a table's rows: the paper's ruled groups, then the other methods."""

from collections.abc import Iterable, Sequence
from itertools import groupby

from etlbench.methods.registry import BUILT_IN, known_method


def _group(method: str) -> int:
    """The paper's tables have four ruled groups, and other methods make a fifth."""
    return known_method(method).group or 5


def method_rank(method: str) -> tuple[int, int, str]:
    """Sorts the paper's methods into its ruled groups, and the others into one below them."""
    base = known_method(method).base_name
    position = list(BUILT_IN).index(base) if base in BUILT_IN else len(BUILT_IN)
    return _group(method), position, method


def ruled_groups(methods: Iterable[str]) -> list[list[str]]:
    """The methods in the order of a table's rows, split where it has a rule."""
    return [list(group) for _, group in groupby(sorted(methods, key=method_rank), _group)]


def in_listed_order(methods: Iterable[str], listed: Sequence[str]) -> list[str]:
    """Return the methods as they were listed. Any others follow, in the paper's order."""
    places = {method: place for place, method in enumerate(listed)}
    return sorted(methods, key=lambda one: (places.get(one, len(places)), method_rank(one)))
