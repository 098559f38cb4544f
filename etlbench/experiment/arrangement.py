"""What is done to a data set before a method sees it."""

from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np

from etlbench.datasets.dataset import Dataset
from etlbench.numerics.linalg.arrays import Array

Order = Literal["file", "shuffled", "within-class"]

_PHRASES = {
    "file": "with the samples in file order",
    "shuffled": "with the samples shuffled",
    "within-class": "with the samples shuffled within classes",
}


@dataclass(frozen=True)
class Arrangement:
    order: Order = "file"
    #: The seed of the permutation, where the order is not the file's.
    permutation: int = 0

    @property
    def is_original(self) -> bool:
        """Whether the data is as its file has it, which is how the paper took it."""
        return self.order == "file"

    @property
    def keeps_class_order(self) -> bool:
        """Whether each place has the class that it has in the file."""
        return self.order != "shuffled"

    @property
    def name(self) -> str:
        """For file names and messages. The original needs none."""
        return "" if self.is_original else self.order

    @property
    def phrase(self) -> str:
        """For the end of a title."""
        return _PHRASES[self.order]

    @property
    def id_facts(self) -> list[object]:
        """Its part of a job's id. A new field goes in only when it is set, so that ids stay."""
        return [self.order, self.permutation]

    def draws(self, count: int) -> list[Self]:
        """So many seeded arrangements of this kind. There is only one original."""
        seeds = range(1 if self.is_original else count)
        return [replace(self, permutation=seed) for seed in seeds]

    def rows(self, labels: Array) -> Array:
        """For each of the samples that a method gets, its row in the data."""
        return sample_order(labels, self.order, self.permutation)

    def apply(self, data: Dataset) -> Dataset:
        """The labelled data with its views and labels so arranged."""
        if self.is_original:
            return data
        assert data.labels is not None
        rows = self.rows(data.labels)
        views = [view[rows][:, rows] if data.kernels else view[rows] for view in data.views]
        return replace(data, views=views, labels=data.labels[rows], ids=None, index=None)


ORIGINAL = Arrangement("file")
SHUFFLED = Arrangement("shuffled")
WITHIN_CLASS = Arrangement("within-class")


def sample_order(labels: Array, order: Order, seed: int) -> Array:
    """The rows to take. "within-class" leaves every class in the places that it had."""
    random = np.random.default_rng(seed)
    rows = np.arange(len(labels))
    if order == "shuffled":
        random.shuffle(rows)
    elif order == "within-class":
        for label in np.unique(labels):
            rows[labels == label] = random.permutation(rows[labels == label])
    return rows
