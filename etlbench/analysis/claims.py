"""Judges the paper's ten claims, each by rules that a data set's results meet or fail.

The wording of the claims is in `report/claims.py`.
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

#: Scores that differ by no more than this are a tie. One seed of 20 can move a mean this far.
TIE = 0.01
#: A gain of NMI counts as large from this size on. A score is stable if it varies by no more.
MUCH = 0.05
#: The share of the data sets on which a claim of "nearly everywhere" or "in general" must hold.
MOST = 0.8
#: How many of the six metrics count as "nearly all metrics".
NEARLY_ALL_METRICS = 5
#: The range of λ in which the paper calls the scores "relatively" stable, and how much the NMI may
#: vary in that range.
STABLE_LAMBDAS, RELATIVELY_STABLE = (0.0008, 0.01), 0.1
FEWEST_POINTS = 3
#: The paper's "large range" of σ is taken to span this factor.
WIDE_RANGE = 4
MOST_ITERATIONS = 20
#: The data set on which the paper claims only to be comparable with t-SVD-MSC.
ONLY_COMPARABLE_ON = "notting-hill"


class Standing(StrEnum):
    """The verdict on one of the paper's claims."""

    HOLDS = "holds"
    PARTLY = "partly"
    FAILS = "does not hold"
    UNKNOWN = "cannot be judged"


class Evidence(NamedTuple):
    """Whether one data set meets a rule, with the numbers (`figures`) that the report quotes."""

    is_met: bool
    figures: tuple[Any, ...]
    #: The number of k-means starts that all compared methods had.
    starts: int | None = None


Test = Callable[[PaperRuns], Evidence | None]
#: The result at each value of a swept parameter, or None where the result is missing.
Curve = dict[float, Result | None]


def leads_in_every_metric(results: ByMethod) -> Evidence:
    """Judge whether ETLMSC is the best method, or ties with the best, in all six metrics.

    The evidence holds ETLMSC's smallest lead over any rival, the metric of that lead, and the
    rival's name. On the data set Notting-Hill, ETLMSC only needs to be close to t-SVD-MSC.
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
    """Judge whether ETLMSC and t-SVD-MSC are the two best methods in at least five of six metrics.

    The evidence holds the number of metrics in which they are the two best.
    """
    pair = [results[PROPOSED], results[RUNNER_UP]]
    others = [result for result in results.values() if result not in pair]
    count = 0
    for metric in PAPER_METRICS:
        worse_of_pair = min(_score(result, metric) for result in pair)
        best_of_others = max(_score(result, metric) for result in others)
        count += round(worse_of_pair - best_of_others, 3) >= -TIE
    return Evidence(count >= NEARLY_ALL_METRICS, (count,))


def several_views_beat_one(results: ByMethod) -> Evidence:
    """Judge whether most multi-view methods have a higher NMI than the best single-view method.

    The evidence holds the number of multi-view methods that are ahead, and the number of all
    multi-view methods.
    """
    single = max(_score(results[method]) for method in SINGLE_VIEW_METHODS)
    others = [result for result in results.values() if result.method not in SINGLE_VIEW_METHODS]
    ahead = sum(_score(result) > single for result in others)
    return Evidence(2 * ahead > len(others), (ahead, len(others)))


def gains_much(results: ByMethod) -> Evidence:
    """Judge whether ETLMSC's NMI is at least `MUCH` (0.05) above the NMI of one other method.

    `results` holds exactly these two methods. The evidence holds ETLMSC's NMI and the other
    method's NMI.
    """
    [other] = (result for result in results.values() if result.method != PROPOSED)
    ours, theirs = _score(results[PROPOSED]), _score(other)
    return Evidence(round(ours - theirs, 3) >= MUCH, (ours, theirs))


def has_clearer_blocks(runs: ByMethod) -> Evidence | None:
    """Judge whether ETLMSC's learned matrix shows the classes more clearly than RMSC's matrix.

    Each matrix is measured by the share of its largest entries that connect samples of the same
    class. ETLMSC's share must be over a half, and at least 0.05 above RMSC's share. The evidence
    holds the two shares. Return None if a share is missing.
    """
    if PROPOSED not in runs or PREDECESSOR not in runs:
        return None
    ours, theirs = (runs[method].record.largest_in_blocks for method in (PROPOSED, PREDECESSOR))
    if ours is None or theirs is None:
        return None
    is_met = ours > 0.5 and round(ours - theirs, 3) >= MUCH and not runs[PROPOSED].collapsed
    return Evidence(is_met, (ours, theirs))


def is_stable_in_lambda(curve: Curve) -> Evidence | None:
    """Judge whether ETLMSC's NMI varies by at most 0.1 for λ from 0.0008 to 0.01.

    `curve` maps each λ to its result. The evidence holds the lowest and the highest NMI. Return
    None if an end of the range has no result, or if the range has fewer than three results.
    """
    low, high = STABLE_LAMBDAS
    points = [curve[value] for value in sorted(curve) if low <= value <= high]
    present = [point for point in points if point]
    if not (points[0] and points[-1]) or len(present) < FEWEST_POINTS:
        return None
    scores = [_score(point) for point in present]
    is_stable = round(max(scores) - min(scores), 3) <= RELATIVELY_STABLE
    return Evidence(
        is_stable and not any(point.collapsed for point in present), (min(scores), max(scores))
    )


def is_stable_in_sigma(curve: Curve) -> Evidence | None:
    """Judge whether ETLMSC's NMI is stable over some wide range of `sigma_ratio` that includes 1.

    `curve` maps each ratio to its result. The evidence describes the most stable range: its lowest
    and highest NMI, and its lowest and highest ratio. Return None if any ratio has no result.
    """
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
    """Judge whether a `sigma_ratio` other than 1 gives ETLMSC a higher NMI than the ratio 1.

    `curve` maps each ratio to its result. The evidence holds the NMI at the best other ratio, that
    ratio, and the NMI at 1. Return None if any ratio has no result.
    """
    if not (scores := _whole_curve(curve)):
        return None
    best = max((ratio for ratio in scores if ratio != 1), key=scores.__getitem__)
    return Evidence(round(scores[best] - scores[1], 3) > TIE, (scores[best], best, scores[1]))


def converges_soon(run: Result | None) -> Evidence | None:
    """Judge whether the run converged within `MOST_ITERATIONS` iterations.

    The evidence holds the number of iterations. A run with `--trace` is judged by the exact error
    that the paper defines. Other runs are judged by an upper bound on that error. Return None if
    the run is missing or collapsed (found no clusters).
    """
    if not run or run.collapsed:
        return None
    steps = len(run.record.exact_errors) or run.record.iterations
    return Evidence(run.record.converged and steps <= MOST_ITERATIONS, (steps,))


def is_quickest(results: ByMethod | None) -> Evidence | None:
    """Judge whether ETLMSC is faster than all other methods. Return None without results.

    The evidence holds ETLMSC's seconds, and the seconds and the name of the fastest other method.
    """
    if not results:
        return None
    others = (result for result in results.values() if result.method != PROPOSED)
    rival = min(others, key=lambda result: result.record.seconds)
    ours, theirs = results[PROPOSED].record.seconds, rival.record.seconds
    return Evidence(ours < theirs, (ours, theirs, rival.known.short_label))


def _score(result: Result, metric: str = "nmi") -> float:
    """Return the result's mean score, or 0 if the result collapsed (found no clusters)."""
    return 0.0 if result.collapsed else result.mean(metric)


def _whole_curve(curve: Curve) -> dict[float, float] | None:
    """Return the NMI for each value of a swept parameter, or None if any value has no result."""
    scores = {value: _score(point) for value, point in curve.items() if point}
    return scores if len(scores) == len(curve) else None


@dataclass(frozen=True)
class Rule:
    """A test of one of the paper's claims, or of a part of a claim, on each data set."""

    name: str
    #: The experiment of the paper's study that supplies the rule's runs in file order.
    experiment: str
    in_file_order: Test
    #: The test on shuffled samples, or None if the rule is judged only in file order.
    shuffled: Test | None = None
    #: The rule holds if at least this share of the data sets meets it, and at least one data set.
    share: float = 1.0
    #: The data sets for which the paper makes the claim. None means all seven.
    scope: tuple[str, ...] | None = None
    #: Whether the claim can be judged without this rule.
    is_optional: bool = False

    def standing(self, evidence: Collection[Evidence]) -> Standing:
        """Return whether this test of a paper's claim holds, given one outcome per data set.

        The test holds if the fraction of data sets that pass reaches `self.share`. Otherwise it
        holds partly if at least half pass, and else fails. Without any outcome, the verdict is
        unknown.
        """
        if not evidence:
            return Standing.UNKNOWN
        met = sum(item.is_met for item in evidence) / len(evidence)
        if met > 0 and met >= self.share:
            return Standing.HOLDS
        return Standing.PARTLY if met >= 0.5 else Standing.FAILS


def _comparing(
    name: str, methods: Collection[str], test: Callable[[ByMethod], Evidence], share: float = 1.0
) -> Rule:
    """Return a rule (a test of one of the paper's claims) that compares the `methods`' scores.

    `test` judges one data set, on results that all have the same number of k-means starts. The rule
    holds if at least the fraction `share` of the data sets pass.
    """

    def evidence(results: ByMethod | None) -> Evidence | None:
        """Apply `test` to the results and note their k-means starts. None without results."""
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
    """Return a rule (a test of one of the paper's claims) about the sweep of parameter `key`.

    `test` judges the sweep on one data set. The rule holds if at least the fraction `share` of the
    data sets pass. Only the paper's first six data sets count, because the paper sweeps only these.
    """
    first_six = tuple(entry.name for entry in papers_entries()[:6])
    return Rule(name, SWEEPS[key], lambda runs: test(runs.curve(key)), share=share, scope=first_six)


#: The rules of each claim, keyed by the claim's number.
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
    """The evidence for one claim, on one kind of features and in one order of the samples."""

    #: For each rule of the claim, the evidence from each data set that has the necessary runs.
    evidence: dict[Rule, dict[DataResults, Evidence]]

    @property
    def standing(self) -> Standing:
        """The verdict on one of the paper's claims, combined from the verdicts of its tests.

        If the tests disagree, the claim holds partly. If a required test has no runs, the verdict
        is unknown.
        """
        parts = {
            rule.standing(found.values())
            for rule, found in self.evidence.items()
            if found or not rule.is_optional
        }
        if Standing.UNKNOWN in parts:
            return Standing.UNKNOWN
        return parts.pop() if len(parts) == 1 else Standing.PARTLY


class ByFeatures(NamedTuple):
    """Two judgements of one claim: on the paper's features, and on features that were rebuilt."""

    papers: Judgement
    rebuilt: Judgement

    @property
    def is_on_papers_features(self) -> bool:
        """Whether enough runs on the paper's own feature files exist to judge the claim."""
        return self.papers.standing != Standing.UNKNOWN

    @property
    def leading(self) -> Judgement:
        """The judgement of the claim that the report puts first.

        This is the judgement on the paper's own features, if these have enough runs. Otherwise it
        is the judgement on features that were rebuilt to resemble the paper's.
        """
        return self.papers if self.is_on_papers_features else self.rebuilt


class JudgedClaim(NamedTuple):
    """The judgements of one of the paper's claims, in file order and on shuffled samples."""

    number: int
    in_file_order: ByFeatures
    #: None if the claim is judged only in file order.
    shuffled: ByFeatures | None


def judge_claims(data_sets: Sequence[DataResults]) -> list[JudgedClaim]:
    """Return the verdict on each of the paper's ten claims, from the results on its data sets.

    `data_sets` must be in the catalogue's order. A user's own files are ignored. If a data set has
    several editions (files of features) of the same kind, each test uses the first edition that has
    the necessary runs.
    """
    editions = [
        PaperRuns(data_set)
        for data_set in data_sets
        if data_set.is_the_papers and is_catalogued(data_set.data)
    ]
    papers = [runs for runs in editions if has_papers_features(runs.data_set.data)]
    rebuilt = [runs for runs in editions if runs not in papers]

    def judged(tests: dict[Rule, Test]) -> ByFeatures:
        """Apply the tests twice: on the paper's own features, and on rebuilt features."""
        return ByFeatures(_judgement(tests, papers), _judgement(tests, rebuilt))

    claims = []
    for number, rules in CLAIMS.items():
        shuffled = {rule: rule.shuffled for rule in rules if rule.shuffled}
        in_file_order = judged({rule: rule.in_file_order for rule in rules})
        claims.append(JudgedClaim(number, in_file_order, judged(shuffled) if shuffled else None))
    return claims


def _judgement(tests: dict[Rule, Test], editions: Sequence[PaperRuns]) -> Judgement:
    """Apply the tests of one claim to each data set, and return the evidence that they give.

    A data set may have several `editions` (files of features). Each test uses the first edition
    that has the necessary runs.
    """
    evidence: dict[Rule, dict[DataResults, Evidence]] = {rule: {} for rule in tests}
    for rule, test in tests.items():
        for runs in editions:
            name = runs.data_set.data.name
            has_evidence = any(other.data.name == name for other in evidence[rule])
            if not has_evidence and name in (rule.scope or [name]) and (new_evidence := test(runs)):
                evidence[rule][runs.data_set] = new_evidence
    return Judgement(evidence)
