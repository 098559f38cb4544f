import numpy as np
import pytest
from scipy.stats import PermutationMethod, rankdata, wilcoxon

from etlbench.analysis import significance
from etlbench.analysis.significance import PairTest, holm, rank_tests, signed_rank_p


def judged(scores):
    return rank_tests(np.array(scores, float), rankdata(-np.array(scores), axis=0))


def test_holm_steps_down_and_never_falls():
    assert holm([0.04, 0.01, 0.011, 0.9]) == pytest.approx([0.08, 0.04, 0.04, 0.9])


def test_three_methods_always_in_one_order():
    found = judged(np.outer([3, 2, 1], range(1, 9)))
    assert found.friedman == pytest.approx((16, np.exp(-8)))
    assert [pair.holm for pair in found.pairs] == [3 * 2 / 2**8] * 3
    assert found.cliques([0, 1, 2]) == [] and not found.lacks_power


def test_a_win_everywhere_has_one_p_however_the_gaps_tie():
    assert judged([[1, *range(1, 16)], [0] * 16]).pairs[0].p == 2 / 2**16


@pytest.mark.parametrize("seed", range(5))
def test_p_is_that_of_trying_every_sign(seed):
    gaps = np.random.default_rng(seed).choice([-2, -1, 1, 2, 3, 5], 9)
    expected = wilcoxon(gaps, method=PermutationMethod(np.inf)).pvalue
    assert signed_rank_p(gaps) == pytest.approx(expected)


@pytest.mark.filterwarnings("error")
def test_equal_methods_do_not_differ():
    found = judged(np.ones((3, 5)))
    assert found.friedman == (0, 1) and {pair.holm for pair in found.pairs} == {1}
    assert found.cliques([0, 1, 2]) == [(0, 2)] and found.lacks_power


def test_two_methods_need_no_friedman_test():
    assert judged(np.outer([2, 1], range(1, 7))).differ(0, 1)


def test_four_data_sets_are_too_few_for_a_test():
    assert judged(np.ones((3, 4))) is None


def test_no_bar_joins_two_that_differ():
    pairs = [PairTest(0, 2, 9, 0, 0, 0), PairTest(1, 4, 9, 0, 0, 0)]
    assert significance.RankTests(9, (9, 0), pairs).cliques([0, 1, 2, 3, 4]) == [
        (0, 1),
        (1, 3),
        (2, 4),
    ]


def test_one_bar_joins_all_methods_if_the_friedman_test_finds_no_difference():
    pairs = [PairTest(0, 2, 9, 0, 0, 0), PairTest(1, 4, 9, 0, 0, 0)]
    assert significance.RankTests(9, (1, 0.5), pairs).cliques([0, 1, 2, 3, 4]) == [(0, 4)]
