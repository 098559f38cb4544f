"""The damage that `compare --vary` does to a data set, to test how robust methods are.

There are four kinds: missing views, unaligned samples, added noise, and fewer samples.
docs/comparing.md defines each kind.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, get_args

import numpy as np
from scipy import sparse

from etlbench.datasets.dataset import Dataset
from etlbench.datasets.missing import arranged
from etlbench.errors import InputError, suggest
from etlbench.numerics.linalg.arrays import Array, Matrix, dense
from etlbench.views import absent_rows, take_samples

DamageKind = Literal["missing", "unaligned", "noise", "samples"]
KINDS: tuple[DamageKind, ...] = get_args(DamageKind)
#: How many random draws each level of damage gets.
DRAWS = 3
#: The highest level of noise. Much less noise already destroys the data, and much more would
#: overflow.
MOST_NOISE = 1_000_000


@dataclass(frozen=True)
class Damage:
    """One random draw of damage to a data set, of one kind and at one level.

    The random seed depends on `kind` and `draw`, but not on `level`. So all levels of one draw use
    the same random numbers.
    """

    kind: DamageKind
    #: For "missing" and "unaligned", a share of the samples. For "noise", a multiple of each
    #: feature's standard deviation. For "samples", the number of samples to keep.
    level: float
    draw: int = 0

    @property
    def name(self) -> str:
        """The kind of damage and its level, as they are written after --vary: "missing=0.3"."""
        return f"{self.kind}={show_level(self.level)}"

    def rows(self, labels: Array) -> Array:
        """Return the indices of the samples that are kept, in rising order.

        With `--vary samples`, `level` samples are kept, drawn from each class in proportion to its
        size. `labels` holds each sample's class. All other kinds of damage keep every sample.
        """
        if self.kind != "samples":
            return np.arange(len(labels))
        random, sort_keys = self._random(), np.empty(len(labels))
        for label in np.unique(labels):
            # Each class gets evenly spaced numbers in [0, 1), and the smallest numbers are kept. So
            # every class is kept in proportion to its size.
            size = np.count_nonzero(labels == label)
            sort_keys[labels == label] = (random.permutation(size) + random.random()) / size
        return np.sort(np.argsort(sort_keys)[: int(self.level)])

    def apply(self, data: Dataset) -> Dataset:
        """Return the data set with this damage done: missing views, unaligned samples or noise.

        The kind "samples" changes nothing here. The method `rows` chooses the samples that it
        keeps.
        """
        if self.kind == "missing":
            return _with_gaps(data, self.level, self._random())
        if self.kind == "unaligned":
            return _unaligned(data, self.level, self._random())
        if self.kind == "noise":
            random = self._random()
            return replace(data, views=[_noisy(view, self.level, random) for view in data.views])
        return data

    def _random(self) -> np.random.Generator:
        """Return a new random generator, seeded by the kind of damage and the repetition `draw`."""
        return np.random.default_rng([1 + KINDS.index(self.kind), self.draw])


def show_level(level: float) -> str:
    """Format a level of damage as a user would type it, like "0.3" or "1000000"."""
    return f"{level:.10g}"


def damage_levels(asked: Sequence[str]) -> list[Damage]:
    """Parse the values of --vary, like ["missing=0,0.3"], into a `Damage` for each level.

    The levels are returned in rising order. Raises an InputError for an invalid kind or level, or
    for more than one kind.
    """
    if not asked:
        return []
    if len(asked) > 1:
        raise InputError("--vary takes one kind at a time. Run the command again for each other.")
    kind, _, levels = asked[0].partition("=")
    if kind not in KINDS:
        raise InputError(f"--vary: '{kind}' cannot be varied. {suggest(kind, KINDS)}")
    wanted = {
        "noise": f"multiples of the features' spread up to {MOST_NOISE:,}, like noise=0,1,2",
        "samples": "whole numbers of samples, like samples=500,1000,2000",
    }.get(kind, f"shares from 0 to 1, like {kind}=0,0.3,0.6")
    try:
        numbers = sorted({float(level) for level in levels.split(",")})
    except ValueError:
        numbers = []
    if not numbers or not all(_is_valid(kind, number) for number in numbers):
        raise InputError(f"--vary {kind} takes {wanted}, not '{levels}'.")
    return [Damage(kind, number) for number in numbers]


def _is_valid(kind: str, level: float) -> bool:
    """Return whether `level` is allowed for this kind of --vary, such as 0 to 1 for "missing"."""
    if kind == "samples":
        return level.is_integer() and level >= 2
    return 0 <= level <= (MOST_NOISE if kind == "noise" else 1)


def require_applicable(damage: Damage, data: Dataset) -> None:
    """Raise an InputError if the damage that --vary asks for is impossible on this data set.

    For example, views cannot be removed from a data set that has only one view.
    """
    if damage.kind == "samples":
        if not len(data.class_names) <= damage.level <= data.n_samples:
            raise InputError(
                f"it has {len(data.class_names)} classes and {data.n_samples} samples, so --vary "
                f"{damage.name} cannot be drawn. Take numbers between the two."
            )
    elif damage.kind == "noise":
        if data.kernels:
            raise InputError("--vary noise needs features, and its views are kernels.")
    elif len(data.views) < 2:
        raise InputError(f"--vary {damage.kind} needs two views, and it has one.")
    elif data.incomplete and data.missing != "drop":
        raise InputError(
            f"--vary {damage.kind} needs complete views, and {data.incomplete} of its samples lack "
            "some. Add --missing drop."
        )


def _with_gaps(data: Dataset, share: float, random: np.random.Generator) -> Dataset:
    """Return the data with some views removed from a random fraction `share` of the samples.

    Each sample keeps at least one view.
    """
    n, n_views = data.n_samples, len(data.views)
    keeps = np.ones((n, n_views), bool)
    while (undrawn := keeps.all(axis=1) | ~keeps.any(axis=1)).any():
        keeps[undrawn] = random.random((undrawn.sum(), n_views)) < 0.5
    count = round(share * n)
    keeps[random.permutation(n)[count:]] = True
    views = []
    for view, is_kept in zip(data.views, keeps.T, strict=True):
        rows = np.where(is_kept, np.arange(n), -1)
        view = arranged(view, rows)
        views.append(arranged(dense(view).T, rows) if data.kernels else view)
    return replace(data, views=views, incomplete=count, missing="as-needed" if count else None)


def _unaligned(data: Dataset, share: float, random: np.random.Generator) -> Dataset:
    """Return the data with a fraction `share` of the rows shuffled in each view but the first.

    These rows then no longer describe the same sample in every view.
    """
    chosen = random.permutation(data.n_samples)[: round(share * data.n_samples)]
    views = data.views[:1]
    for view in data.views[1:]:
        rows = np.arange(data.n_samples)
        rows[chosen] = random.permutation(chosen)
        views.append(take_samples(view, rows, is_kernel=data.kernels))
    return replace(data, views=views)


def _noisy(view: Matrix, level: float, random: np.random.Generator) -> Matrix:
    """Return the view with Gaussian noise of `level` times each feature's standard deviation.

    If most entries are zero, only the nonzero entries get noise. Its standard deviation is then
    `level` times their root mean square. The noise is the same for a dense and a sparse view.
    """
    is_dense, absent = isinstance(view, np.ndarray), absent_rows(view)
    present = view[~absent]
    if 2 * (present != 0).sum() < np.prod(present.shape):
        noisy = sparse.csr_array(present)
        noisy.sum_duplicates()
        noisy.eliminate_zeros()
        root_mean_square = np.sqrt(np.square(noisy.data).mean())
        noisy.data = noisy.data + level * root_mean_square * random.standard_normal(noisy.nnz)
    else:
        present = dense(present)
        noisy = present + level * present.std(axis=0) * random.standard_normal(present.shape)
    noisy = dense(noisy) if is_dense else sparse.csr_array(noisy)
    return arranged(noisy, np.where(absent, -1, np.cumsum(~absent) - 1))
