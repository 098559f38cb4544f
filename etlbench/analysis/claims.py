"""The paper's ten claims, each as a rule that a data set's results meet or fail.

`report/claims.py` has their words.
"""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from enum import StrEnum
from itertools import product
from typing import Any, NamedTuple

from etlbench.analysis.data_results import DataResults
from etlbench.analysis.paper_runs import (
    CONVERGENCE,
    EQUAL_STARTS,
    OTHER_SCHEDULE,
    SWEEPS,
    TABLES,
    TIMING,
    ByMethod,
    PaperRuns,
)
from etlbench.analysis.published import has_papers_features, is_catalogued
from etlbench.datasets.catalogue.entries import IN_FIGURE_8, papers_entries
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
#: "Nearly all metrics" are so many of the six.
NEARLY_ALL_METRICS = 5
#: Where the paper says that the scores are "relatively" stable, and how far that lets NMI vary.
STABLE_LAMBDAS, RELATIVELY_STABLE = (0.0008, 0.01), 0.1
FEWEST_POINTS = 3
#: The paper's "large range" of σ is taken to span this factor.
WIDE_RANGE = 4
MOST_ITERATIONS = 20
#: The data set on which the paper claims only to be comparable with t-SVD-MSC.
ONLY_COMPARABLE_ON = "notting-hill"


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


Test = Callable[[PaperRuns], Evidence | None]
#: The result at each value that a sweep declares, or None where it is missing.
Curve = dict[float, Result | None]


def leads_in_every_metric(results: ByMethod) -> Evidence:
    """Judge whether ETLMSC is the best. The figures are its least lead, the metric and the rival.

    On Notting-Hill it need only be near t-SVD-MSC.
    """
    rivals = [result for result in results.values() if result.method != PROPOSED]
    allowed = TIE
    if results[PROPOSED].data.name == ONLY_COMPARABLE_ON:
        rivals, allowed = [results[RUNNER_UP]], MUCH
    lead, metric, rival = min(
        (_score(results[PROPOSED], metric) - _score(other, metric), name, other.known.short_label)
        for metric, name in PAPER_METRICS.items()
        for other in rivals
    )
    is_met = round(lead, 3) >= -allowed and not results[PROPOSED].collapsed
    return Evidence(is_met, (lead, metric, rival))


def are_the_top_two(results: ByMethod) -> Evidence:
    """Judge whether ETLMSC and t-SVD-MSC lead. The figure is in how many metrics they do."""
    pair = [results[PROPOSED], results[RUNNER_UP]]
    others = [result for result in results.values() if result not in pair]
    count = 0
    for metric in PAPER_METRICS:
        worse_of_pair = min(_score(result, metric) for result in pair)
        best_of_others = max(_score(result, metric) for result in others)
        count += round(worse_of_pair - best_of_others, 3) >= -TIE
    return Evidence(count >= NEARLY_ALL_METRICS, (count,))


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


def has_clearer_blocks(runs: ByMethod) -> Evidence | None:
    """Judge whether most of ETLMSC's largest entries are in the blocks, far more than RMSC's."""
    if PROPOSED not in runs or PREDECESSOR not in runs:
        return None
    ours, theirs = (runs[method].record.largest_in_blocks for method in (PROPOSED, PREDECESSOR))
    if ours is None or theirs is None:
        return None
    is_met = ours > 0.5 and round(ours - theirs, 3) >= MUCH and not runs[PROPOSED].collapsed
    return Evidence(is_met, (ours, theirs))


def is_stable_in_lambda(curve: Curve) -> Evidence | None:
    """Judge the NMI over the paper's range of λ. The sweep must reach both ends of that range."""
    low, high = STABLE_LAMBDAS
    points = [curve[value] for value in sorted(curve) if low <= value <= high]
    found = [point for point in points if point]
    if not (points[0] and points[-1]) or len(found) < FEWEST_POINTS:
        return None
    scores = [_score(point) for point in found]
    is_level = round(max(scores) - min(scores), 3) <= RELATIVELY_STABLE
    return Evidence(
        is_level and not any(point.collapsed for point in found), (min(scores), max(scores))
    )


def is_stable_in_sigma(curve: Curve) -> Evidence | None:
    """Judge the steadiest wide range of σ that holds the ratio 1. It needs the whole sweep."""
    if not (scores := _whole_curve(curve)):
        return None
    ranges = []
    for low, high in product(scores, repeat=2):
        if low <= 1 <= high and round(high / low, 6) >= WIDE_RANGE:
            within = [score for ratio, score in scores.items() if low <= ratio <= high]
            # A range with a collapse is not steady, even if it collapses throughout.
            spread = max(within) - min(within) if min(within) > 0 else 1
            ranges.append((spread, min(within), max(within), low, high))
    spread, *figures = min(ranges)
    return Evidence(round(spread, 3) <= MUCH, tuple(figures))


def gains_away_from_one(curve: Curve) -> Evidence | None:
    """Judge whether another ratio of σ than 1 raises the NMI. It needs the whole sweep."""
    if not (scores := _whole_curve(curve)):
        return None
    best = max((ratio for ratio in scores if ratio != 1), key=scores.__getitem__)
    return Evidence(round(scores[best] - scores[1], 3) > TIE, (scores[best], best, scores[1]))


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


def _whole_curve(curve: Curve) -> dict[float, float] | None:
    """Return the NMI at each value of a sweep; or None if a point is missing."""
    scores = {value: _score(point) for value, point in curve.items() if point}
    return scores if len(scores) == len(curve) else None


@dataclass(frozen=True)
class Rule:
    """A claim, or a part of one."""

    name: str
    #: The experiment of the paper's study that supplies its runs in file order.
    experiment: str
    in_file_order: Test
    #: None where it is not judged on shuffled samples.
    shuffled: Test | None = None
    #: It holds if at least one data set meets it, and at least this share of them.
    share: float = 1.0
    #: The data sets that the paper claims it for, where those are not all seven.
    scope: tuple[str, ...] | None = None
    #: Whether the claim can be judged without it.
    is_optional: bool = False

    def standing(self, evidence: Collection[Evidence]) -> Standing:
        if not evidence:
            return Standing.UNKNOWN
        met = sum(one.is_met for one in evidence) / len(evidence)
        if met > 0 and met >= self.share:
            return Standing.HOLDS
        return Standing.PARTLY if met >= 0.5 else Standing.FAILS


def _comparing(
    name: str, methods: Collection[str], test: Callable[[ByMethod], Evidence], share: float = 1.0
) -> Rule:
    """Return a rule on the scores of several methods, which must have had equal k-means starts."""

    def evidence(results: ByMethod | None) -> Evidence | None:
        return (
            test(results)._replace(starts=results[PROPOSED].record.kmeans_starts)
            if results
            else None
        )

    return Rule(
        name,
        EQUAL_STARTS,
        lambda runs: evidence(runs.in_file_order(methods)),
        lambda runs: evidence(runs.shuffled(methods)),
        share,
    )


def _on_sweep(
    name: str, key: str, test: Callable[[Curve], Evidence | None], share: float = 1
) -> Rule:
    """Return a rule on a sweep of one parameter. The paper sweeps its first six data sets."""
    first_six = tuple(entry.name for entry in papers_entries()[:6])
    return Rule(name, SWEEPS[key], lambda runs: test(runs.curve(key)), share=share, scope=first_six)


#: By their numbers, each with its parts.
CLAIMS: dict[int, list[Rule]] = {
    1: [_comparing("best", PAPER_METHODS, leads_in_every_metric)],
    2: [_comparing("top two", PAPER_METHODS, are_the_top_two, MOST)],
    3: [_comparing("several views", PAPER_METHODS, several_views_beat_one, MOST)],
    4: [_comparing("gain", [PROPOSED, PREDECESSOR], gains_much)],
    5: [_comparing("rotation", [PROPOSED, UNROTATED], gains_much)],
    6: [_on_sweep("stable in lambda", "lambda", is_stable_in_lambda)],
    7: [
        _on_sweep("stable in sigma", "sigma_ratio", is_stable_in_sigma),
        _on_sweep("other sigma", "sigma_ratio", gains_away_from_one, share=0),
    ],
    8: [
        Rule(
            "convergence", CONVERGENCE, lambda runs: converges_soon(runs.runs(TABLES).get(PROPOSED))
        ),
        Rule(
            "other schedule",
            OTHER_SCHEDULE,
            lambda runs: converges_soon(runs.runs(OTHER_SCHEDULE).get(PROPOSED)),
            is_optional=True,
        ),
    ],
    9: [Rule("time", TIMING, lambda runs: is_quickest(runs.timed_alike()))],
    10: [
        Rule(
            "blocks",
            TABLES,
            lambda runs: has_clearer_blocks(runs.runs(TABLES)),
            scope=(IN_FIGURE_8,),
        )
    ],
}


class Judgement(NamedTuple):
    """One claim, on one kind of features and in one order of the samples."""

    #: For each of its rules, what each data set says that has the runs for it.
    evidence: dict[Rule, dict[DataResults, Evidence]]

    @property
    def standing(self) -> Standing:
        """The verdict. A claim whose parts fare differently holds partly."""
        parts = {
            rule.standing(found.values())
            for rule, found in self.evidence.items()
            if found or not rule.is_optional
        }
        if Standing.UNKNOWN in parts:
            return Standing.UNKNOWN
        return parts.pop() if len(parts) == 1 else Standing.PARTLY


class ByFeatures(NamedTuple):
    """One claim in one order of the samples: on the paper's features, and on rebuilt ones."""

    papers: Judgement
    rebuilt: Judgement

    @property
    def is_on_papers_features(self) -> bool:
        return self.papers.standing != Standing.UNKNOWN

    @property
    def leading(self) -> Judgement:
        """The judgement on the paper's features if there is one, and else the other."""
        return self.papers if self.is_on_papers_features else self.rebuilt


class JudgedClaim(NamedTuple):
    number: int
    in_file_order: ByFeatures
    #: None where it is not judged on shuffled samples.
    shuffled: ByFeatures | None


def judge_claims(data_sets: Sequence[DataResults]) -> list[JudgedClaim]:
    """Return the verdicts on the ten claims. `data_sets` are in the catalogue's order.

    A user's own files have no say. Of several editions with the same kind of features, the first
    that has a rule's runs speaks for the data set.
    """
    editions = [
        PaperRuns(one) for one in data_sets if one.is_the_papers and is_catalogued(one.data)
    ]
    papers = [runs for runs in editions if has_papers_features(runs.data_set.data)]
    rebuilt = [runs for runs in editions if runs not in papers]

    def judged(tests: dict[Rule, Test]) -> ByFeatures:
        return ByFeatures(_judgement(tests, papers), _judgement(tests, rebuilt))

    claims = []
    for number, rules in CLAIMS.items():
        shuffled = {rule: rule.shuffled for rule in rules if rule.shuffled}
        in_file_order = judged({rule: rule.in_file_order for rule in rules})
        claims.append(JudgedClaim(number, in_file_order, judged(shuffled) if shuffled else None))
    return claims


def _judgement(tests: dict[Rule, Test], editions: Sequence[PaperRuns]) -> Judgement:
    evidence: dict[Rule, dict[DataResults, Evidence]] = {rule: {} for rule in tests}
    for rule, test in tests.items():
        for runs in editions:
            name = runs.data_set.data.name
            has_spoken = any(other.data.name == name for other in evidence[rule])
            if not has_spoken and name in (rule.scope or [name]) and (found := test(runs)):
                evidence[rule][runs.data_set] = found
    return Judgement(evidence)
