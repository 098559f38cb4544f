"""Joining the training and test parts of a file, because clustering uses all the samples."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from etlbench.datasets.detection.labels import is_vector
from etlbench.datasets.detection.names import is_bookkeeping
from etlbench.datasets.notes import Caution
from etlbench.datasets.readers.variables import Variable
from etlbench.datasets.spec import DatasetSpec, config_lines
from etlbench.errors import InputError, some_of

_TRAINING = re.compile(r"(?i)training|train|trn|tr")
#: The words that replace "train" in the names of the other parts. The parts are joined in this
#: order.
_OTHER_PARTS = ["validation", "valid", "val", "va", "dev", "testing", "test", "tst", "te", "ts"]
#: The number of samples in each part.
Sizes = tuple[int, ...]


class _Split(NamedTuple):
    """The parts of one variable, such as X_train and X_test.

    The training part comes first. `word` is the match of "train", or a similar word, in its name.
    """

    parts: list[Variable]
    word: re.Match[str]

    @property
    def joined_word(self) -> str:
        """The short name that the parts get when joined: X for data/X_train and data/X_test."""
        return self._without_the_word(self.parts[0].name).rpartition("/")[2]

    def axes(self) -> dict[Sizes, int]:
        """Return the axes along which the training and test parts could be concatenated.

        Each key holds the parts' lengths along the axis. Parts of shapes (80, 5) and (20, 5) give
        {(80, 20): 0}.
        """
        found = {}
        for axis in (-1, 0):
            others = {np.delete(part.shape, axis).tobytes() for part in self.parts}
            sizes = tuple(part.shape[axis] for part in self.parts)
            if len(others) == 1 and max(sizes) > 1:
                found[sizes] = axis
        return found

    def joined(self, axis: int) -> Variable:
        """Concatenate the parts along `axis`, so that X_train and X_test become one variable X."""
        first, values = self.parts[0], [part.value for part in self.parts]
        if any(map(sparse.issparse, values)):
            stack = sparse.vstack if axis == 0 else sparse.hstack
            value = stack([*map(sparse.csr_array, values)], format="csr")
        else:
            value = np.concatenate(values, axis)
        name = self._without_the_word(first.name) or "+".join(part.name for part in self.parts)
        parent = self._without_the_word(first.parent) or ("views" if first.listed else "")
        name = parent + name if name.startswith("{") else name
        return replace(first, name=name, parent=parent, value=value)

    def _without_the_word(self, name: str) -> str:
        """Return the name without "train" or its abbreviation: X for X_train or X_tr."""
        if len(name) < self.word.end():
            return name
        before, after = name[: self.word.start()], name[self.word.end() :]
        if before[-1:] in ("", "/"):
            return (before + after.lstrip("_-/")).rstrip("/")
        return before.rstrip("_-") + after


def with_parts_joined(
    variables: list[Variable], spec: DatasetSpec, rows_by_convention: bool, notes: list[str]
) -> list[Variable]:
    """Return the variables with their training, validation and test parts concatenated.

    For example, X_train and X_test become X. Nothing is joined if the user has named a part, if the
    file also holds the whole data, or if the parts do not fit together.
    """
    splits = _splits(variables)
    parts = [part for split in splits for part in split.parts]
    data_splits = [split for split in splits if not is_bookkeeping(split.joined_word)]
    named = {*spec.views, str(spec.labels)}
    if all(is_vector(split.parts[0].value) for split in data_splits):
        return variables
    if any(part.name in named or part.parent in named for part in parts):
        return variables
    if not (sizes := _sizes(data_splits, spec.samples_in, rows_by_convention)):
        return variables
    others = [variable for variable in variables if variable not in parts]
    if any(sum(sizes) in other.shape for other in others if not is_bookkeeping(other.word)):
        return variables
    if unpaired := [v.name for v in others if sizes[0] in v.shape and "train" in v.name.lower()]:
        notes.append(
            Caution(f"The parts were not joined, as {some_of(unpaired)} has no test part.")
        )
        return variables

    joined = {s.parts[0]: s.joined(s.axes()[sizes]) for s in splits if sizes in s.axes()}
    listed = " + ".join(part.name for part in data_splits[0].parts)
    notes.append(
        f"The file's parts were joined, as in {listed}: {' + '.join(map(str, sizes))} samples. To "
        "read one part alone, name its views and labels."
    )
    later = [part for split in splits if split.parts[0] in joined for part in split.parts[1:]]
    return [joined.get(variable, variable) for variable in variables if variable not in later]


def _splits(variables: list[Variable]) -> list[_Split]:
    """Return the sets of variables that are parts of one array, such as X_train and X_test."""
    by_name = {variable.name.lower(): variable for variable in variables if variable.shape}
    splits = []
    for variable in by_name.values():
        for word in _TRAINING.finditer(variable.name):
            before, after = variable.name[: word.start()], variable.name[word.end() :]
            names = (f"{before}{other}{after}".lower() for other in _OTHER_PARTS)
            if others := [by_name[name] for name in names if name in by_name]:
                splits.append(_Split([variable, *others], word))
                break
    return splits


def _sizes(splits: list[_Split], samples_in: str | None, rows_by_convention: bool) -> Sizes | None:
    """Return the numbers of samples in the training part and the other parts, such as (80, 20).

    Each of `splits` holds the parts of one array, such as X_train and X_test. Return None if the
    arrays' parts have no sizes in common. If both axes fit, `samples_in` ("rows" or "columns")
    decides, or else `rows_by_convention` (the file format usually has samples in rows).
    """
    possible = set.intersection(*(set(split.axes()) for split in splits))
    if len(possible) < 2:
        return next(iter(possible), None)
    if not (samples_in or rows_by_convention):
        raise InputError(
            f"the samples of {splits[0].parts[0]} could be its rows or its columns. Say which:"
            + config_lines(samples_in="rows    # or: columns")
        )
    axis = -1 if samples_in == "columns" else 0
    return tuple(part.shape[axis] for part in splits[0].parts)
