"""Turning a file's nested contents into a flat list of named arrays, called variables."""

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
    """One dense or sparse array from a file, with its name and what is known about its axes."""

    #: The name as a config spells it: X, X{2} for an item of a MATLAB cell array, or data/X for a
    #: member of a struct or group.
    name: str
    value: Any
    #: The name of the cell array, stack, struct or group that holds the variable, or "" at the top
    #: level of the file.
    parent: str = ""
    #: Whether the parent is a list, such as a cell array, whose items belong together.
    listed: bool = False
    #: The names of the rows and of the columns, or None if the file has no such names.
    rows: list[str] | None = None
    columns: list[str] | None = None
    #: Whether the rows are known to be the samples.
    samples_in_rows: bool = False
    #: Whether the file declares the row names to be ids. If so, even 1, 2, 3, … are ids and not
    #: just row numbers.
    ids_are_declared: bool = False
    #: Whether the names in `rows` or `columns` are sample ids, whichever axis has them.
    names_samples: bool = False
    #: The heading, if the variable is a column of a table.
    title: str = ""
    #: For labels: whether the format declares the classes, so that only "" means a missing label.
    marks_gaps: bool = False
    #: The original shape, if the variable is a flattened stack of pictures.
    stored_shape: tuple[int, ...] = ()

    def named(self, samples: list[str], features: list[str] | None = None) -> "Variable":
        """Return a copy whose rows are the samples with the ids `samples`.

        `features` has the names of the columns, or is None if the columns have no names.
        """
        return replace(
            self, rows=samples, columns=features, samples_in_rows=True, ids_are_declared=True
        )

    @property
    def T(self) -> "Variable":
        """The transposed variable, with the names of rows and columns swapped too."""
        return replace(self, value=self.value.T, rows=self.columns, columns=self.rows)

    @property
    def sample_columns(self) -> list[str] | None:
        """The sample ids along the columns, or None if the column names are not sample ids."""
        return self.columns if self.names_samples else None

    @property
    def family(self) -> str:
        """A key that related variables share: "X#" for X1 and X2, and "X" for X{1} and X{2}."""
        return self.parent if self.listed else stem(self.name)

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of the array."""
        return self.value.shape

    @property
    def word(self) -> str:
        """The last component of the name, without an item's index: "X" for data/X{2}."""
        return re.sub(r"(\{\d+\})+$", "", self.name.rpartition("/")[2])

    @property
    def is_numeric(self) -> bool:
        """Whether the array holds numbers or booleans, and not text."""
        return self.value.dtype.kind != "U"

    def __str__(self) -> str:
        """Return the name and the shape, such as "X (100 × 20)"."""
        return f"{self.name} ({' × '.join(map(str, self.shape))})"


def family_name(family: str) -> str:
    """Return the name by which a user refers to a set of numbered variables.

    For example, mask1 and mask2 have the `family` "mask#", and the result is "mask".
    """
    return family.replace("#", "")


def flatten(contents: dict[str, Any], parent: str = "") -> Iterator[Variable]:
    """Yield a Variable for each array in nested dicts and lists, named by its path below `parent`.

    The order is the file's order, except that numbered names are sorted, with X2 before X10.
    """
    for key in _numbered_in_order(list(contents)):
        yield from _leaves(f"{parent}/{key}" if parent else key, contents[key], parent, False)


def _leaves(name: str, value: Any, parent: str, listed: bool) -> Iterator[Variable]:
    """Yield a Variable for each array in `value`, skipping empty and unsupported arrays.

    `name` is the path of `value` in the file, and `parent` is the path of its container. `listed`
    says whether that container is a list, such as a MATLAB cell array.
    """
    value = _unstacked(value)
    if isinstance(value, dict):
        yield from flatten(value, name)
    elif isinstance(value, list):
        if len(value) > 1 and all(isinstance(x, np.ndarray) and x.size <= 1 for x in value):
            # A cell array of names or of single numbers is a vector.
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
    """Split an N × N × M or M × N × N array of symmetric matrices into a list of M matrices.

    Any other value is returned unchanged.
    """
    if isinstance(value, np.ndarray) and value.ndim == 3 and value.dtype.kind in "biuf":
        for stack in (np.moveaxis(value, 2, 0), value):
            if len(stack) <= stack.shape[1] > 2 and all(map(is_symmetric, stack)):
                return list(stack)
    return value


def stem(name: str) -> str:
    """Return the name with "#" in place of each number, so that X1 and X10 both give "X#"."""
    return re.sub(r"\d+", "#", name)


def _numbered_in_order(names: list[str]) -> list[str]:
    """Return the names in the file's order, but with numbered names sorted: X2 before X10."""
    first_seen: dict[str, int] = {}
    for position, name in enumerate(names):
        first_seen.setdefault(stem(name), position)
    return sorted(
        names, key=lambda name: (first_seen[stem(name)], *map(int, re.findall(r"\d+", name)))
    )


def select(variables: list[Variable], name: str) -> list[Variable]:
    """Return the variable called `name`, or all members of the container called `name`.

    Both data.X and data/X are accepted. Raise InputError if nothing has this name.
    """
    for spelling in (name, name.replace(".", "/").lstrip("/")):
        if found := [v for v in variables if spelling in (v.name, v.parent)]:
            return found
    known = dict.fromkeys(v.parent if v.listed else v.name for v in variables)
    raise InputError(f"it has no variable '{name}'. {suggest(name, known)}")
