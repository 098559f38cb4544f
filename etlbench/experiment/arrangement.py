"""How a data set is changed before a method gets it: the samples' order, and any damage."""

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
    """The order in which a method gets the samples, and any damage that --vary does to them."""

    order: Order = "file"
    #: The seed of the random permutation. It has no effect in file order.
    permutation: int = 0
    #: The damage that `--vary` asks for. The level may be 0, which changes nothing.
    damage: Damage | None = None

    @property
    def damage_done(self) -> Damage | None:
        """The damage that --vary does, such as noise; None if there is none or its level is 0."""
        return self.damage if self.damage and self.damage.level else None

    @property
    def n_samples(self) -> int | None:
        """The number of samples that `--vary samples` keeps, or None if all are kept."""
        return int(self.damage.level) if self.damage and self.damage.kind == "samples" else None

    @property
    def is_original(self) -> bool:
        """Whether the data is undamaged and in file order, which is how the paper used it."""
        return self.order == "file" and not self.damage_done

    @property
    def keeps_class_order(self) -> bool:
        """Whether the true classes are in the same sequence as in the file (no full shuffle)."""
        return self.order != "shuffled"

    @property
    def name(self) -> str:
        """A short text for file names and messages, like "shuffled, noise=1".

        The text is empty for undamaged data in file order.
        """
        parts = [] if self.order == "file" else [str(self.order)]
        return ", ".join([*parts, self.damage_done.name] if self.damage_done else parts)

    @property
    def phrase(self) -> str:
        """Words that describe the order at the end of a title: "with the samples shuffled"."""
        return _PHRASES[self.order]

    @property
    def id_facts(self) -> list[object]:
        """The order, its random seed and any damage, as values that are hashed into a job's id.

        A field that is added to this class later must be listed only when it is set, so that
        existing ids do not change.
        """
        facts: list[object] = [self.order, self.permutation]
        if damage := self.damage_done:
            facts += [damage.kind, damage.level, damage.draw]
        return facts

    def draws(self, count: int) -> list[Self]:
        """Return `count` copies of this arrangement (order of the samples and any damage).

        The copies shuffle and damage the data with the random seeds 0, 1, 2 and so on. Undamaged
        data in file order has nothing random, so it gives only one copy.
        """
        return [
            replace(
                self,
                permutation=0 if self.order == "file" else seed,
                damage=self.damage and replace(self.damage, draw=seed),
            )
            for seed in range(1 if self.is_original else count)
        ]

    def rows(self, labels: Array) -> Array:
        """Return the indices of the samples that a method gets, in the order in which it gets them.

        `labels` holds the true class of each sample of the original data.
        """
        staying = self.damage.rows(labels) if self.damage else np.arange(len(labels))
        return staying[sample_order(labels[staying], self.order, self.permutation)]

    def apply(self, data: Dataset) -> Dataset:
        """Return the data set with its samples reordered, and with any damage, such as noise.

        The data set must have labels. The damage is applied first, so that the same samples are
        damaged in every order.
        """
        if self.is_original:
            return data
        assert data.labels is not None
        damaged = self.damage_done.apply(data) if self.damage_done else data
        return _select_rows(damaged, self.rows(data.labels))

    def sized(self, data: Dataset) -> Dataset:
        """Return the first n samples if `--vary samples` keeps n, and otherwise all the data.

        The result is only for estimating the memory and the time of a fit.
        """
        return _select_rows(data, slice(self.n_samples)) if self.n_samples else data


ORIGINAL = Arrangement("file")
SHUFFLED = Arrangement("shuffled")
WITHIN_CLASS = Arrangement("within-class")


def sample_order(labels: Array, order: Order, seed: int) -> Array:
    """Return the row indices that put the samples in the given order.

    "within-class" shuffles each class separately, so that the sequence of labels stays the same.
    """
    random = np.random.default_rng(seed)
    rows = np.arange(len(labels))
    if order == "shuffled":
        random.shuffle(rows)
    elif order == "within-class":
        for label in np.unique(labels):
            rows[labels == label] = random.permutation(rows[labels == label])
    return rows


def _select_rows(data: Dataset, rows: Array | slice) -> Dataset:
    """Return the data set with only the given rows, in the given order."""
    assert data.labels is not None
    views = [take_samples(view, rows, is_kernel=data.kernels) for view in data.views]
    return replace(data, views=views, labels=data.labels[rows], ids=None, index=None)
