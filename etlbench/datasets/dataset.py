"""A data set as the methods get it."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from etlbench.numerics.linalg.arrays import Array, Matrix

#: The label of a sample that has none.
UNLABELLED = -1


@dataclass
class Dataset:
    """`views` are (n_samples, n_features) in float64, with a row of NaN for an absent sample.

    `labels` count from 0, with −1 for a sample that has none; or they are None.
    """

    name: str
    edition: str
    views: list[Matrix]
    view_names: list[str]
    labels: Array | None = None
    #: The classes as the file spells them, indexed by label.
    class_names: list[str] = field(default_factory=list)
    label_name: str | None = None
    #: Why `labels` is None, if it is.
    no_labels_reason: str = "it has no labels"
    #: Whether the views are precomputed N × N kernels.
    kernels: bool = False
    #: Choices made while reading, of which the user should know.
    notes: list[str] = field(default_factory=list)
    #: The samples' names, if the data has any.
    ids: list[str] | None = None
    #: How many samples some view lacks in the files, and the spec's `missing` if any does.
    incomplete: int = 0
    missing: str | None = None
    #: For the index of each view whose features have names, or have lost some of their number.
    feature_names: dict[int, list[str]] = field(default_factory=dict)
    #: The ids as a pandas index of the caller's own types, if the data came as frames.
    index: Any = None
    #: What else the files say of each sample, such as the columns of `obs`, as text.
    annotations: dict[str, Array] = field(default_factory=dict)

    def __repr__(self) -> str:
        classes = "no labels" if self.labels is None else f"{len(self.class_names)} classes"
        views = ", ".join(f"{n} ({d})" for n, d in zip(self.view_names, self.dims, strict=True))
        return f"<Dataset {self.name}: {self.n_samples} samples, {classes}; views {views}>"

    @property
    def n_samples(self) -> int:
        return self.views[0].shape[0]

    @property
    def dims(self) -> list[int]:
        return [view.shape[1] for view in self.views]

    @property
    def unlabelled(self) -> int:
        return 0 if self.labels is None else int(np.count_nonzero(self.labels == UNLABELLED))

    @property
    def sorted_by_class(self) -> bool:
        """Whether each class is one run of rows, or nearly: a tenth of chance's breaks at most."""
        if self.labels is None or len(self.class_names) < 2:
            return False
        known = self.labels[self.labels != UNLABELLED]
        breaks = np.count_nonzero(np.diff(known))
        by_chance = len(known) * (1 - ((np.bincount(known) / len(known)) ** 2).sum())
        return bool(breaks <= max(len(self.class_names) - 1, by_chance / 10))
