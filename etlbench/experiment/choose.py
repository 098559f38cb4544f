"""The one rule for the best of several settings."""

from collections.abc import Sequence
from statistics import fmean

from etlbench.experiment.results.result import Result

#: The results of the same settings, in the same order, on one data set.
Candidates = Sequence[Result]


def choose(
    candidates: Candidates, metric: str, elsewhere: Sequence[Sequence[Candidates]] = ()
) -> int | None:
    """The place of the best candidate; of equals, the first. None if none can be had.

    The candidates' own scores decide, and one that failed or collapsed is never the best. With
    `elsewhere`, their mean scores on those other data sets decide, where a failure or a collapse
    counts as 0. Each of its groups holds data sets with the same samples, and counts as one.
    """
    merits = {}
    for place, candidate in enumerate(candidates):
        # That a setting cannot run on a data set is known without its labels.
        if elsewhere and not candidate.failure:
            by_group = [[_score(other[place], metric) for other in group] for group in elsewhere]
            merits[place] = fmean(map(fmean, by_group))
        elif not candidate.problem:
            merits[place] = candidate.mean(metric)
    return max(merits, key=merits.__getitem__, default=None)


def best_of(candidates: Candidates, metric: str = "nmi") -> Result | None:
    """The candidate that `choose` takes by their own scores."""
    place = choose(candidates, metric)
    return None if place is None else candidates[place]


def _score(result: Result, metric: str) -> float:
    return 0.0 if result.problem else result.mean(metric)
