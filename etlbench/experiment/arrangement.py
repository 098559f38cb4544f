"""What is done to a data set before a method sees it."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from etlbench.datasets.dataset import Dataset
from etlbench.experiment.command import Order
from etlbench.experiment.damage import Damage
from etlbench.numerics.linalg.arrays import Array
from etlbench.views import take_samples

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
    #: What `--vary` asks for. Its level may be 0.
    damage: Damage | None = None

    @property
    def damage_done(self) -> Damage | None:
        return self.damage if self.damage and self.damage.level else None

    @property
    def n_samples(self) -> int | None:
        """How many samples `--vary samples` draws; or None if a method gets all."""
        return int(self.damage.level) if self.damage and self.damage.kind == "samples" else None

    @property
    def is_original(self) -> bool:
        """Whether the data is as its file has it, which is how the paper took it."""
        return self.order == "file" and not self.damage_done

    @property
    def keeps_class_order(self) -> bool:
        """Whether each place has the class that it has in the file."""
        return self.order != "shuffled"

    @property
    def name(self) -> str:
        """For file names and messages. The original needs none."""
        parts = [] if self.order == "file" else [str(self.order)]
        return ", ".join([*parts, self.damage_done.name] if self.damage_done else parts)

    @property
    def phrase(self) -> str:
        """For the end of a title."""
        return _PHRASES[self.order]

    @property
    def id_facts(self) -> list[object]:
        """Its part of a job's id. A new field goes in only when it is set, so that ids stay."""
        facts: list[object] = [self.order, self.permutation]
        if damage := self.damage_done:
            facts += [damage.kind, damage.level, damage.draw]
        return facts

    def draws(self, count: int) -> list[Self]:
        """So many seeded arrangements of this kind. There is only one original."""
        return [
            replace(
                self,
                permutation=0 if self.order == "file" else seed,
                damage=self.damage and replace(self.damage, draw=seed),
            )
            for seed in range(1 if self.is_original else count)
        ]

    def rows(self, labels: Array) -> Array:
        """For each of the samples that a method gets, its row in the data."""
        staying = self.damage.rows(labels) if self.damage else np.arange(len(labels))
        return staying[sample_order(labels[staying], self.order, self.permutation)]

    def apply(self, data: Dataset) -> Dataset:
        """The labelled data so arranged. The damage comes first, so it is the same in any order."""
        if self.is_original:
            return data
        assert data.labels is not None
        damaged = self.damage_done.apply(data) if self.damage_done else data
        return _taken(damaged, self.rows(data.labels))

    def sized(self, data: Dataset) -> Dataset:
        """Data of the size that a method gets, to estimate the memory of its fit."""
        return _taken(data, slice(self.n_samples)) if self.n_samples else data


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


def _taken(data: Dataset, rows: Array | slice) -> Dataset:
    assert data.labels is not None
    views = [take_samples(view, rows, is_kernel=data.kernels) for view in data.views]
    return replace(data, views=views, labels=data.labels[rows], ids=None, index=None)
