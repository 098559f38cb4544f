"""Reading masks and lists of indices that say which samples each view lacks."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

import numpy as np

from etlbench.datasets.readers.variables import Variable, family_name, select
from etlbench.errors import InputError, some_of
from etlbench.numerics.linalg.arrays import Array, dense

_OF_THE_ABSENT = re.compile(r"(?i).*(miss|absent|lost|drop|del).*")


class Mask(NamedTuple):
    """One interpretation of a variable, or a family of variables, as a mask of absent samples."""

    name: str
    #: M × N booleans, which are true where a view lacks a sample.
    absent: Array
    #: The interpretation in words, such as "1 means present", for a note to the user.
    meaning: str

    @property
    def is_plausible(self) -> bool:
        """Whether the mask marks some sample as absent, but no sample as absent from all views."""
        return bool(self.absent.any() and not self.absent.all(axis=0).any())


def select_mask(variables: list[Variable], name: str) -> list[Variable]:
    """Return the variables that form the mask `name`, which says which samples each view lacks.

    The name may refer to a variable, a MATLAB cell array, or numbered variables such as mask1 and
    mask2. NAME{2} refers to the second mask in an array of several masks.
    """
    family = [v for v in variables if not v.listed and family_name(v.family) == name]
    return family or select(_with_stacks_split(variables), name)


def named_mask(members: list[Variable], shape: tuple[int, int], counts_from_0: bool) -> Mask:
    """Return which samples each view lacks, according to the mask that the user has named.

    `members` are the mask's variables, which hold 0 and 1 or lists of sample indices. `shape` is
    (views, samples). The mask may mark the present or the absent samples, and the likelier meaning
    is chosen. `counts_from_0` says whether indices are first tried as starting at 0, or at 1.
    """
    readings = list(_readings(members, shape, counts_from_0))
    names = list(dict.fromkeys(reading.name for reading in readings))
    if len(names) > 1:
        raise InputError(f"it has {len(names)} masks: {some_of(names, 3)}. Name one.")
    if not readings:
        raise InputError(
            f"{members[0]} is no mask of {shape[1]} samples in {shape[0]} views. Name a matrix of "
            "0 and 1 of that size, or a vector or a list of indices for each view."
        )
    whole = (reading for reading in readings if not reading.absent.all(axis=0).any())
    return next(whole, readings[0])


def masks_among(spare: list[Variable], shape: tuple[int, int], counts_from_0: bool) -> list[Mask]:
    """Return every way to read the unused variables `spare` as a mask of absent samples.

    A mask says which samples each view lacks, and has the `shape` (views, samples). `counts_from_0`
    says whether lists of sample indices are first tried as starting at 0, or at 1.
    """
    return list(_readings(_with_stacks_split(spare), shape, counts_from_0))


def mask_of_blanks(masks: list[Mask], is_blank: Array) -> Mask | None:
    """Return the mask of absent samples that best matches the views' blank rows, or None.

    `is_blank` has the shape (views, samples), and is true where a row is all zeros or NaN. A mask
    matches if every row that it calls absent is blank. Among the matching masks, the mask with the
    most absent rows is chosen.
    """
    fitting = [mask for mask in masks if mask.absent.any() and is_blank[mask.absent].all()]
    return max(fitting, key=lambda mask: mask.absent.sum(), default=None)


def _with_stacks_split(variables: list[Variable]) -> list[Variable]:
    """Return the variables, with each three-dimensional array of 0 and 1 split into matrices.

    A samples × views × K array gives K masks, each of which says which samples each view lacks.
    """
    split = []
    for variable in variables:
        if len(variable.shape) == 3 and variable.is_numeric and _is_binary(variable.value):
            for draw in range(variable.shape[2]):
                name, value = f"{variable.name}{{{draw + 1}}}", variable.value[..., draw]
                split.append(replace(variable, name=name, value=value, parent=variable.name))
        else:
            split.append(variable)
    return split


def _readings(
    variables: list[Variable], shape: tuple[int, int], counts_from_0: bool
) -> Iterator[Mask]:
    """Yield each possible mask twice: as marking the present samples, and as marking the absent.

    The "absent" meaning comes first only if the mask's name has a word such as "missing". `shape`
    is (views, samples). `counts_from_0` says whether indices are first tried as starting at 0.
    """
    for name, marked, how in _marks(variables, *shape, counts_from_0):
        both = [Mask(name, ~marked, f"{how} present"), Mask(name, marked, f"{how} absent")]
        yield from reversed(both) if _OF_THE_ABSENT.fullmatch(name) else both


def _marks(
    variables: list[Variable], views: int, n: int, counts_from_0: bool
) -> Iterator[tuple[str, Array, str]]:
    """Yield (name, marks, phrase) for each variable or set of vectors that could be a mask.

    A mask says which samples each view has or lacks. `marks` has the shape (`views`, `n` samples),
    and is true where the mask has a 1 or lists the sample's index. `phrase`, such as "1 means", is
    for messages. `counts_from_0` says whether indices are first tried as starting at 0.
    """
    numeric = [v for v in variables if v.value.dtype.kind in "biuf"]
    for variable in numeric:
        if sorted(variable.shape) == sorted((views, n)) and _is_binary(variable.value):
            matrix = dense(variable.value) != 0
            yield variable.name, matrix if matrix.shape == (views, n) else matrix.T, "1 means"

    vectors = [v for v in numeric if np.prod(v.shape) == max(v.shape, default=1)]
    for family, members in groupby(sorted(vectors, key=lambda v: v.family), lambda v: v.family):
        name, lists = family_name(family), _by_view(list(members), views)
        if not lists:
            continue
        if all(len(vector) == n and _is_binary(vector) for vector in lists):
            yield name, np.array(lists) != 0, "1 means"
        for first in (0, 1) if counts_from_0 else (1, 0):
            marked = np.array([np.isin(np.arange(n) + first, vector) for vector in lists])
            if marked.sum() == sum(map(len, lists)):
                yield name, marked, f"its indices count from {first}, and mean"


def _by_view(members: list[Variable], views: int) -> list[Array]:
    """Return the vectors in `members` as a list with one vector for each view.

    `views` is the number of views. Return [] if the number of members does not fit it. An empty
    item of a MATLAB cell array is not among the members, and becomes an empty vector.
    """
    lists = [dense(member.value).ravel() for member in members]
    if not members[0].listed:
        return lists if len(lists) == views else []
    numbers = (int(member.name.rpartition("{")[2][:-1]) for member in members)
    by_number = dict(zip(numbers, lists, strict=True))
    fits = max(by_number) <= views
    return [by_number.get(number + 1, np.empty(0)) for number in range(views)] if fits else []


def _is_binary(values: Array) -> bool:
    """Return whether every value is 0 or 1."""
    return bool(np.isin(dense(values), (0, 1)).all())
