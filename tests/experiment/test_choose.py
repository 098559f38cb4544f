"""The rule for the best setting, on made-up scores."""

import pytest

from etlbench.experiment.choose import choose
from tests.results import made_up


def candidates(*scores):
    return [made_up(score) for score in scores]


@pytest.mark.parametrize(
    "scores, expected",
    [
        ([0.3, 0.7, 0.5], 1),
        ([0.7, 0.2, 0.7], 0),
        (["collapsed", -0.1, "failed"], 1),
        ([[0.9, "failed"], 0.2], 1),  # one permutation spoils it
        ([[0.9, 0.1], [0.6, 0.6]], 1),
        (["collapsed", "failed"], None),
    ],
)
def test_by_its_own_scores(scores, expected):
    assert choose(candidates(*scores), "nmi") == expected


def test_by_the_scores_elsewhere_its_own_play_no_part():
    elsewhere = [[candidates(0.2, 0.6)], [candidates(0.5, 0.4)]]
    assert choose(candidates(1.0, 0.0), "nmi", elsewhere) == 1
    assert choose(candidates(0.0, "failed"), "nmi", elsewhere) == 0


def test_data_sets_with_the_same_samples_count_as_one():
    first, second = candidates(0.6, 0.4), candidates(0.4, 0.7)
    assert choose(candidates(0, 0), "nmi", [[first], [first], [second]]) == 0
    assert choose(candidates(0, 0), "nmi", [[first, first], [second]]) == 1


def test_a_collapse_elsewhere_counts_as_zero():
    elsewhere = [[candidates(0.9, 0.5)], [candidates("collapsed", 0.5)]]
    assert choose(candidates(0, 0), "nmi", elsewhere) == 1
