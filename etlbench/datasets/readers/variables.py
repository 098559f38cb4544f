"""A file's nested contents as a flat list of named arrays."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from etlbench.errors import InputError, suggest
from etlbench.numerics.linalg.arrays import is_symmetric


@dataclass(frozen=True, eq=False)
class Variable:
    #: As a config spells it: X, X{2} for a cell's item, data/X for a field or a group's member.
    name: str
    value: Any
    #: The name of the cell, stack, struct or group that holds it; "" at the top.
    parent: str = ""
    #: Whether its parent is a list, whose items belong together.
    listed: bool = False
    #: The names of its rows and of its columns, where the file has any.
    rows: list[str] | None = None
    columns: list[str] | None = None
    #: Whether its rows are known to be the samples.
    samples_in_rows: bool = False
    #: Whether the file calls the rows' names ids, so that even 1, 2, 3, … are more than a count.
    ids_are_declared: bool = False
    #: Whether the names that it has are those of samples, along either axis.
    names_samples: bool = False
    #: The heading that it had as a table's column.
    title: str = ""
    #: Of labels: whether only "" is a gap, as their format declares the classes.
    marks_gaps: bool = False
    #: The shape that it had as a stack of pictures.
    stored_shape: tuple[int, ...] = ()

    def named(self, samples: list[str], features: list[str] | None = None) -> "Variable":
        """With a row for each of these samples."""
        return replace(
            self, rows=samples, columns=features, samples_in_rows=True, ids_are_declared=True
        )

    @property
    def T(self) -> "Variable":
        return replace(self, value=self.value.T, rows=self.columns, columns=self.rows)

    @property
    def sample_columns(self) -> list[str] | None:
        return self.columns if self.names_samples else None

    @property
    def family(self) -> str:
        """What variables that belong together share: their cell, or their name less its number."""
        return self.parent if self.listed else stem(self.name)

    @property
    def shape(self) -> tuple[int, ...]:
        return self.value.shape

    @property
    def word(self) -> str:
        """The last name in its path."""
        return re.sub(r"(\{\d+\})+$", "", self.name.rpartition("/")[2])

    @property
    def is_numeric(self) -> bool:
        return self.value.dtype.kind != "U"

    def __str__(self) -> str:
        return f"{self.name} ({' × '.join(map(str, self.shape))})"


def family_name(family: str) -> str:
    """A `Variable.family` as a user types it: mask, for mask1 and mask2."""
    return family.replace("#", "")


def flatten(contents: dict[str, Any], parent: str = "") -> Iterator[Variable]:
    for key in _numbered_in_order(list(contents)):
        yield from _leaves(f"{parent}/{key}" if parent else key, contents[key], parent, False)


def _leaves(name: str, value: Any, parent: str, listed: bool) -> Iterator[Variable]:
    value = _unstacked(value)
    if isinstance(value, dict):
        yield from flatten(value, name)
    elif isinstance(value, list):
        if len(value) > 1 and all(isinstance(x, np.ndarray) and x.size <= 1 for x in value):
            # A cell of names or of single numbers is a vector.
            value = np.array([x.item() if x.size else "" for x in value])
            yield from _leaves(name, value, parent, listed)
        elif value and all(isinstance(x, dict) and x.keys() == value[0].keys() for x in value):
            yield from flatten({key: [x[key] for x in value] for key in value[0]}, name)
        else:
            for number, item in enumerate(value, 1):
                yield from _leaves(f"{name}{{{number}}}", item, name, True)
    elif sparse.issparse(value):
        if hasattr(value, "check_format"):  # indices out of range would corrupt memory
            value.check_format(full_check=True)
        yield Variable(name, sparse.csr_array(value), parent, listed)
    elif value is not None and value.size and value.dtype.kind in "biufcUS":
        value = np.char.decode(value, "latin-1") if value.dtype.kind == "S" else value
        yield Variable(name, value, parent, listed)


def _unstacked(value: Any) -> Any:
    """An N × N × V or V × N × N array of symmetric matrices as a list of them."""
    if isinstance(value, np.ndarray) and value.ndim == 3 and value.dtype.kind in "biuf":
        for stack in (np.moveaxis(value, 2, 0), value):
            if len(stack) <= stack.shape[1] > 2 and all(map(is_symmetric, stack)):
                return list(stack)
    return value


def stem(name: str) -> str:
    """A name without its numbers, which X1 and X10 share."""
    return re.sub(r"\d+", "#", name)


def _numbered_in_order(names: list[str]) -> list[str]:
    """The file's order, but X2 before X10."""
    first_seen: dict[str, int] = {}
    for position, name in enumerate(names):
        first_seen.setdefault(stem(name), position)
    return sorted(
        names, key=lambda name: (first_seen[stem(name)], *map(int, re.findall(r"\d+", name)))
    )


def select(variables: list[Variable], name: str) -> list[Variable]:
    """The variable of that name, or the members of the container of that name."""
    for spelling in (name, name.replace(".", "/").lstrip("/")):
        if found := [v for v in variables if spelling in (v.name, v.parent)]:
            return found
    known = dict.fromkeys(v.parent if v.listed else v.name for v in variables)
    raise InputError(f"it has no variable '{name}'. {suggest(name, known)}")
