"""Tests whether methods differ significantly. Each data set counts as one observation."""

from dataclasses import dataclass
from itertools import combinations, count
from typing import NamedTuple

import numpy as np
from scipy import stats

from etlbench.numerics.linalg.arrays import Array

LEVEL = 0.05
FEWEST_DATA_SETS = 5


class PairTest(NamedTuple):
    """The Wilcoxon signed-rank test of two methods, which are given by their indices.

    `wins` and `losses` count the data sets on which the first method is better and worse. `p` is
    the p-value, and `holm` is the p-value after Holm's correction for multiple tests.
    """

    first: int
    second: int
    wins: int
    losses: int
    p: float
    holm: float


@dataclass
class RankTests:
    """The significance tests of a comparison: Friedman's test, and a test for each pair."""

    n_data_sets: int
    #: The statistic and the p-value of Friedman's test, or None with fewer than three methods.
    friedman: tuple[float, float] | None
    pairs: list[PairTest]
    #: The index of the method that is tested against each other method. None means all pairs.
    control: int | None = None

    @property
    def some_differ(self) -> bool:
        """Whether Friedman's test found that the methods differ, which permits pairwise tests.

        Also True if Friedman's test is not needed: with only two methods, or when one control
        method is tested against all others.
        """
        return self.control is not None or self.friedman is None or self.friedman[1] < LEVEL

    @property
    def lacks_power(self) -> bool:
        """Whether there are too few data sets for any difference to be significant.

        Even a method that wins on every data set would then fail Holm's correction for multiple
        tests.
        """
        return self.n_data_sets < data_sets_needed(len(self.pairs))

    def differ(self, one: int, other: int) -> bool:
        """Return whether the two methods with these indices differ significantly."""
        return self.some_differ and any(
            {pair.first, pair.second} == {one, other} and pair.holm < LEVEL for pair in self.pairs
        )

    def cliques(self, ranked: list[int]) -> list[tuple[int, int]]:
        """Return the groups of consecutively ranked methods that do not differ significantly.

        `ranked` lists the methods' indices by rank. Each group is as long as possible, and is given
        as its (first, last) position in `ranked`.
        """
        runs: list[tuple[int, int]] = []
        for first in range(len(ranked)):
            last = first
            while last + 1 < len(ranked) and not any(
                self.differ(method, ranked[last + 1]) for method in ranked[first : last + 1]
            ):
                last += 1
            if last > max([first, *(end for _, end in runs)]):
                runs.append((first, last))
        return runs


def data_sets_needed(n_pairs: int) -> int:
    """Return how many data sets a method must win, with no loss, for a significant difference.

    `n_pairs` is the number of pairs of methods that are tested. More pairs need more data sets,
    because of Holm's correction for multiple tests.
    """
    return next(n for n in count(1) if n_pairs * 2.0 ** (1 - n) < LEVEL)


def rank_tests(scores: Array, ranks: Array, control: int | None = None) -> RankTests | None:
    """Test whether the methods differ significantly, by Friedman's and Wilcoxon's tests.

    `scores` and `ranks` have the shape (methods, data sets). All pairs of methods are tested,
    unless `control` gives the index of one method to test against the others. Return None if there
    are fewer than two methods or fewer than five data sets.
    """
    n_methods, n_data_sets = scores.shape
    if n_methods < 2 or n_data_sets < FEWEST_DATA_SETS:
        return None
    friedman = None
    if n_methods > 2:
        result = stats.friedmanchisquare(*ranks) if np.ptp(ranks) else (0, 1)
        friedman = (float(result[0]), float(result[1]))
    indices = list(combinations(range(n_methods), 2))
    if control is not None:
        indices = [(control, other) for other in range(n_methods) if other != control]
    # Rounded, so that equal differences tie.
    differences = [np.round(scores[first] - scores[second], 9) for first, second in indices]
    raw = [signed_rank_p(difference[difference != 0]) for difference in differences]
    pairs = [
        PairTest(*pair, int((difference > 0).sum()), int((difference < 0).sum()), p, corrected)
        for pair, difference, p, corrected in zip(indices, differences, raw, holm(raw), strict=True)
    ]
    return RankTests(n_data_sets, friedman, pairs, control)


def signed_rank_p(differences: Array) -> float:
    """Return the exact two-sided p-value of Wilcoxon's signed-rank test on non-zero differences.

    SciPy is not used, because it only approximates the p-value for more than 13 pairs with ties.
    """
    # The ranks are doubled, as ties give halves.
    ranks = np.rint(2 * stats.rankdata(abs(differences))).astype(int)
    # The probability of each sum of the ranks, if each sign is a fair coin toss.
    probabilities = np.zeros(ranks.sum() + 1)
    probabilities[0] = 1
    for rank in ranks:
        probabilities[rank:] += probabilities[:-rank].copy()
        probabilities /= 2
    smaller = min(ranks[differences > 0].sum(), ranks[differences < 0].sum())
    return min(2 * float(probabilities[: smaller + 1].sum()), 1.0)


def holm(p_values: list[float]) -> list[float]:
    """Return the p-values after Holm's correction for multiple tests, in the same order."""
    order = np.argsort(p_values)
    stepped = np.maximum.accumulate(np.sort(p_values) * np.arange(len(order), 0, -1))
    return np.minimum(stepped, 1)[np.argsort(order)].tolist()
