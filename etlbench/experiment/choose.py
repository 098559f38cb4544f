"""Choosing the best of several settings. Sweeps, searches and audits all use this rule."""

from collections.abc import Sequence
from statistics import fmean

from etlbench.experiment.results.result import Result

#: One result for each setting, on one data set. Every data set has the settings in the same order.
Candidates = Sequence[Result]


def choose(
    candidates: Candidates, metric: str, elsewhere: Sequence[Sequence[Candidates]] = ()
) -> int | None:
    """Return the index of the best candidate setting by `metric`, or None if none is usable.

    `candidates` holds one result for each setting, all on one data set. By default their own scores
    decide. A candidate that failed or collapsed (found no clusters) is never chosen. In a tie, the
    first candidate wins.

    If `elsewhere` is given, the mean scores of the same settings on other data sets decide, and a
    failure or a collapse there counts as 0. `elsewhere[group][data_set][setting]` is a result. A
    group holds data sets with the same samples, and counts as one data set in the mean.
    """
    scores = {}
    for index, candidate in enumerate(candidates):
        # A failed candidate can be skipped fairly, because seeing a failure needs no labels.
        if elsewhere and not candidate.failure:
            by_group = [[_score(other[index], metric) for other in group] for group in elsewhere]
            scores[index] = fmean(map(fmean, by_group))
        elif not candidate.problem:
            scores[index] = candidate.mean(metric)
    return max(scores, key=scores.__getitem__, default=None)


def best_of(candidates: Candidates, metric: str = "nmi") -> Result | None:
    """Return the result with the highest mean `metric`.

    Results that failed or collapsed (found no clusters) are skipped. If none is left, return None.
    """
    index = choose(candidates, metric)
    return None if index is None else candidates[index]


def _score(result: Result, metric: str) -> float:
    """Return the result's mean score, or 0 if the method failed or found no clusters."""
    return 0.0 if result.problem else result.mean(metric)
