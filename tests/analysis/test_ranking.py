"""Ranks, margins and exponents, on made-up results."""

from dataclasses import replace

import pytest

from etlbench.analysis.check import CheckedFigure
from etlbench.analysis.curves import growth_exponent
from etlbench.analysis.ranking import Ranking
from etlbench.experiment.damage import Damage
from etlbench.experiment.results.experiment import Experiment
from etlbench.experiment.results.result import DataKey
from etlbench.experiment.tuning.retune import depends_on_order
from tests.results import made_up


def ranking(scores, same_samples=()):
    """`scores` has, for each method, its score on the data sets a, b, and so on."""
    results = [
        replace(made_up(score, method=method), data=DataKey(name, "own", name))
        for method, row in scores.items()
        for name, score in zip("abc", row, strict=False)
    ]
    order = tuple(scores)
    compared = Experiment(
        kind="compare", results=results, same_samples=same_samples, method_order=order
    )
    return Ranking(compared, "nmi")


def test_scores_that_print_alike_share_their_rank():
    assert ranking({"spc": [0.7001], "knn": [0.7004]}).mean_ranks.tolist() == [1.5, 1.5]


def test_data_sets_with_the_same_samples_count_once_in_the_mean_rank():
    scores = {"spc": [0.9, 0.9, 0.1], "knn": [0.5, 0.5, 0.5]}
    assert ranking(scores, (("a", "b"), ("c",))).mean_ranks.tolist() == [1.5, 1.5]


def test_one_collapsed_permutation_is_a_collapse_of_the_result():
    assert made_up([0.9, "collapsed", 0.9]).problem == "collapsed"


def test_a_change_within_the_permutations_spread_is_no_dependence_on_order():
    assert not depends_on_order(made_up(0.8), made_up([0.6, 0.7, 0.8]))
    assert depends_on_order(made_up(0.8), made_up([0.69, 0.7, 0.71]))


@pytest.mark.parametrize("reference, matches", [(0.5, False), (0.695, True), (0.9, False)])
def test_a_score_may_be_neither_above_nor_below_its_reference(reference, matches):
    figure = CheckedFigure(made_up(0.7).record, "nmi", reference, None, True)
    assert figure.matches_reference is matches


def test_the_exponent_is_fitted_to_the_largest_sizes():
    seconds = {100: 1, 200: 1, 400: 1, 800: 4, 1600: 16}
    row = [made_up(0.7, damage=Damage("samples", n), fit_seconds=s) for n, s in seconds.items()]
    assert growth_exponent(row) == pytest.approx(2)
