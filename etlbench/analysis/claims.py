"""The paper's ten claims, each as a rule that a data set's results meet or fail.

`report/claims.py` has their words.
"""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, NamedTuple

from etlbench.analysis.data_results import DataResults
from etlbench.analysis.paper_runs import SWEEPS, TABLES, ByMethod, PaperRuns
from etlbench.experiment.results.result import Result
from etlbench.methods.registry import (
    PAPER_METHODS,
    PREDECESSOR,
    PROPOSED,
    RUNNER_UP,
    SINGLE_VIEW_METHODS,
    UNROTATED,
)
from etlbench.metrics import PAPER_METRICS

#: Scores that differ by no more than this are level. One seed of 20 can move a mean so far.
TIE = 0.01
#: A gain of NMI is great from this size on, and a score is stable while it varies by no more.
MUCH = 0.05
#: The share of the data sets that "nearly everywhere" and "in general" ask for.
MOST = 0.8
#: Where the paper says that the scores are stable. Its "wide range" of σ is taken as half to twice.
STABLE_LAMBDAS, STABLE_SIGMA_RATIOS = (0.0008, 0.01), (0.5, 2)
FEWEST_POINTS = 3
MOST_ITERATIONS = 20


class Standing(StrEnum):
    HOLDS = "holds"
    PARTLY = "partly"
    FAILS = "does not hold"
    UNKNOWN = "cannot be judged"


class Evidence(NamedTuple):
    """What one data set says to a rule."""

    is_met: bool
    figures: tuple[Any, ...]
    #: The k-means starts that the compared methods all had.
    starts: int | None = None


def leads_in_every_metric(results: ByMethod) -> Evidence:
    """The figures are its least lead, with that metric and that rival."""
    lead, metric, rival = min(
        (_score(results[PROPOSED], metric) - _score(other, metric), name, other.known.short_label)
        for metric, name in PAPER_METRICS.items()
        for other in results.values()
        if other.method != PROPOSED
    )
    return Evidence(round(lead, 3) >= -TIE, (lead, metric, rival))


def are_the_top_two(results: ByMethod) -> Evidence:
    """The figures are the lead of the worse of the two over the best of the rest, and that one."""
    pair = (PROPOSED, RUNNER_UP)
    rival = max((result for result in results.values() if result.method not in pair), key=_score)
    lead = min(_score(results[method]) for method in pair) - _score(rival)
    return Evidence(round(lead, 3) >= -TIE, (lead, rival.known.short_label))


def several_views_beat_one(results: ByMethod) -> Evidence:
    single = max(_score(results[method]) for method in SINGLE_VIEW_METHODS)
    others = [result for result in results.values() if result.method not in SINGLE_VIEW_METHODS]
    ahead = sum(_score(result) > single for result in others)
    return Evidence(2 * ahead > len(others), (ahead, len(others)))


def gains_much(results: ByMethod) -> Evidence:
    """`results` has the paper's method and one other."""
    [other] = (result for result in results.values() if result.method != PROPOSED)
    ours, theirs = _score(results[PROPOSED]), _score(other)
    return Evidence(round(ours - theirs, 3) >= MUCH, (ours, theirs))


def is_more_within_classes(results: ByMethod) -> Evidence | None:
    ours, theirs = (results[m].record.within_class_share for m in (PROPOSED, PREDECESSOR))
    if ours is None or theirs is None:
        return None
    return Evidence(ours > theirs and not results[PROPOSED].collapsed, (ours, theirs))


def is_stable(curve: dict[float, float], span: tuple[float, float]) -> Evidence | None:
    """`curve` has the NMI at each value of a parameter."""
    scores = [score for value, score in curve.items() if span[0] <= value <= span[1]]
    if len(scores) < FEWEST_POINTS:
        return None
    return Evidence(round(max(scores) - min(scores), 3) <= MUCH, (min(scores), max(scores)))


def gains_away_from_one(curve: dict[float, float]) -> Evidence | None:
    if 1 not in curve or len(curve) < FEWEST_POINTS:
        return None
    best = max((ratio for ratio in curve if ratio != 1), key=curve.__getitem__)
    return Evidence(round(curve[best] - curve[1], 3) > TIE, (curve[best], best, curve[1]))


def converges_soon(run: Result | None) -> Evidence | None:
    """By the paper's own error if the run was traced, and else by the fast solver's bound."""
    if not run or run.collapsed:
        return None
    steps = len(run.record.exact_errors) or run.record.iterations
    return Evidence(run.record.converged and steps <= MOST_ITERATIONS, (steps,))


def is_quickest(results: ByMethod | None) -> Evidence | None:
    if not results:
        return None
    others = (result for result in results.values() if result.method != PROPOSED)
    rival = min(others, key=lambda result: result.record.seconds)
    ours, theirs = results[PROPOSED].record.seconds, rival.record.seconds
    return Evidence(ours < theirs, (ours, theirs, rival.known.short_label))


def _score(result: Result, metric: str = "nmi") -> float:
    return 0.0 if result.collapsed else result.mean(metric)


def _curve(runs: PaperRuns, key: str) -> dict[float, float]:
    """Return the NMI of the paper's method at each value of the parameter, in file order."""
    points = runs.sweeps(SWEEPS[key]).get(PROPOSED, [])
    return {point.param(key): _score(point) for point in points}


@dataclass(frozen=True)
class Rule:
    """A claim, or a part of one."""

    name: str
    in_file_order: Callable[[PaperRuns], Evidence | None]
    #: None where the order of the samples has no bearing on it.
    shuffled: Callable[[PaperRuns], Evidence | None] | None = None
    #: It holds if at least one data set meets it, and at least this share of them.
    share: float = 1.0

    def standing(self, evidence: Collection[Evidence]) -> Standing:
        if not evidence:
            return Standing.UNKNOWN
        met = sum(one.is_met for one in evidence) / len(evidence)
        if met > 0 and met >= self.share:
            return Standing.HOLDS
        return Standing.PARTLY if met >= 0.5 else Standing.FAILS


def _comparing(
    name: str,
    methods: Collection[str],
    test: Callable[[ByMethod], Evidence | None],
    share: float = 1.0,
) -> Rule:
    """A rule on the scores of several methods, which must have had as many k-means starts."""

    def evidence(results: ByMethod | None) -> Evidence | None:
        if not (results and (found := test(results))):
            return None
        return found._replace(starts=results[PROPOSED].record.kmeans_starts)

    return Rule(
        name,
        lambda runs: evidence(runs.in_file_order(methods)),
        lambda runs: evidence(runs.shuffled(methods)),
        share,
    )


#: By their numbers, each with its parts.
CLAIMS: dict[int, list[Rule]] = {
    1: [_comparing("best", PAPER_METHODS, leads_in_every_metric)],
    2: [_comparing("top two", PAPER_METHODS, are_the_top_two, MOST)],
    3: [_comparing("several views", PAPER_METHODS, several_views_beat_one, MOST)],
    4: [_comparing("gain", [PROPOSED, PREDECESSOR], gains_much)],
    5: [_comparing("rotation", [PROPOSED, UNROTATED], gains_much)],
    6: [Rule("stable in lambda", lambda runs: is_stable(_curve(runs, "lambda"), STABLE_LAMBDAS))],
    7: [
        Rule(
            "stable in sigma",
            lambda runs: is_stable(_curve(runs, "sigma_ratio"), STABLE_SIGMA_RATIOS),
        ),
        Rule("other sigma", lambda runs: gains_away_from_one(_curve(runs, "sigma_ratio")), share=0),
    ],
    8: [Rule("convergence", lambda runs: converges_soon(runs.runs(TABLES).get(PROPOSED)))],
    9: [Rule("time", lambda runs: is_quickest(runs.timed_alike()))],
    10: [_comparing("blocks", [PROPOSED, PREDECESSOR], is_more_within_classes)],
}


class Judgement(NamedTuple):
    """One claim in one order of the samples."""

    #: For each of its rules, what each data set says that has the runs for it.
    evidence: dict[Rule, dict[DataResults, Evidence]]

    @property
    def standing(self) -> Standing:
        """A claim whose parts fare differently holds partly."""
        parts = {rule.standing(found.values()) for rule, found in self.evidence.items()}
        if Standing.UNKNOWN in parts:
            return Standing.UNKNOWN
        return parts.pop() if len(parts) == 1 else Standing.PARTLY


class JudgedClaim(NamedTuple):
    number: int
    in_file_order: Judgement
    #: None where the order has no bearing on it.
    shuffled: Judgement | None


def judge_claims(data_sets: Sequence[DataResults]) -> list[JudgedClaim]:
    """`data_sets` has one edition of each of the paper's data sets that has any result."""

    def gathered(test: Callable[[PaperRuns], Evidence | None]) -> dict[DataResults, Evidence]:
        return {
            data_set: evidence for data_set in data_sets if (evidence := test(PaperRuns(data_set)))
        }

    judged = []
    for number, rules in CLAIMS.items():
        as_filed = {rule: gathered(rule.in_file_order) for rule in rules}
        as_shuffled = {rule: gathered(rule.shuffled) for rule in rules if rule.shuffled}
        judged.append(
            JudgedClaim(
                number, Judgement(as_filed), Judgement(as_shuffled) if as_shuffled else None
            )
        )
    return judged
