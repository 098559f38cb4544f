"""The Dataset class, which holds the views and labels after they have been read."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from etlbench.numerics.linalg.arrays import Array, Matrix

#: The value in `Dataset.labels` for a sample that has no label.
UNLABELLED = -1


@dataclass
class Dataset:
    """Several views of the same samples, usually with labels.

    Each of `views` is an (n_samples, n_features) matrix in float64. A sample that a view lacks is a
    row of NaN. `labels` holds the class of each sample, counted from 0, with −1 for a sample that
    has no label. `labels` is None if the data set has no usable labels.
    """

    name: str
    edition: str
    views: list[Matrix]
    view_names: list[str]
    labels: Array | None = None
    #: The classes as the file spells them, indexed by label.
    class_names: list[str] = field(default_factory=list)
    label_name: str | None = None
    #: The reason to show the user when `labels` is None.
    no_labels_reason: str = "it has no labels"
    #: Whether the views are precomputed N × N kernels.
    kernels: bool = False
    #: Messages for the user about the choices that were made while the data was read.
    notes: list[str] = field(default_factory=list)
    #: The samples' names, if the data has any.
    ids: list[str] | None = None
    #: The number of samples that at least one view lacks in the files.
    incomplete: int = 0
    #: The option `missing` that was applied to those samples. None if no view lacks a sample.
    missing: str | None = None
    #: The names of the features, by the index of the view. A view is listed if its features have
    #: names, or if some were left out: the others are then named by their original numbers.
    feature_names: dict[int, list[str]] = field(default_factory=dict)
    #: The ids as a pandas index with the caller's original types, if the data came as data frames.
    index: Any = None
    #: Other facts about each sample, as text, such as the columns of an AnnData's `obs` table.
    annotations: dict[str, Array] = field(default_factory=dict)

    def __repr__(self) -> str:
        """Return one line with the name, the numbers of samples and classes, and the views."""
        classes = "no labels" if self.labels is None else f"{len(self.class_names)} classes"
        views = ", ".join(f"{n} ({d})" for n, d in zip(self.view_names, self.dims, strict=True))
        return f"<Dataset {self.name}: {self.n_samples} samples, {classes}; views {views}>"

    @property
    def n_samples(self) -> int:
        """The number of samples, including the samples that some views lack."""
        return self.views[0].shape[0]

    @property
    def dims(self) -> list[int]:
        """The number of features in each view."""
        return [view.shape[1] for view in self.views]

    @property
    def unlabelled(self) -> int:
        """The number of samples without a label, or 0 if the data set has no labels at all."""
        return 0 if self.labels is None else int(np.count_nonzero(self.labels == UNLABELLED))

    @property
    def sorted_by_class(self) -> bool:
        """Whether the samples of each class are in consecutive rows, or nearly so.

        "Nearly" means that the class changes from one row to the next at most a tenth as often as
        in a random order.
        """
        if self.labels is None or len(self.class_names) < 2:
            return False
        known = self.labels[self.labels != UNLABELLED]
        breaks = np.count_nonzero(np.diff(known))
        by_chance = len(known) * (1 - ((np.bincount(known) / len(known)) ** 2).sum())
        return bool(breaks <= max(len(self.class_names) - 1, by_chance / 10))
