from itertools import combinations, permutations

import numpy as np
import pytest
from sklearn.metrics import adjusted_rand_score, normalized_mutual_info_score

import etlbench
from etlbench.metrics import METRICS, Metric, score
from etlbench.numerics.contingency import largest_in_blocks


@pytest.mark.parametrize("clusters_count", [2, 3, 4])
def test_precision_recall_and_f_against_counting_pairs(clusters_count):
    random = np.random.default_rng(0)
    labels, clusters = random.integers(3, size=30), random.integers(clusters_count, size=30)
    pairs = [
        (labels[i] == labels[j], clusters[i] == clusters[j]) for i, j in combinations(range(30), 2)
    ]
    both = pairs.count((True, True))
    precision, recall = both / sum(c for _, c in pairs), both / sum(t for t, _ in pairs)
    scores = score(labels, clusters)
    assert (scores["precision"], scores["recall"]) == pytest.approx((precision, recall))
    assert scores["f"] == pytest.approx(2 / (1 / precision + 1 / recall))


@pytest.mark.parametrize("clusters_count", [2, 3, 4])
def test_accuracy_against_trying_every_matching(clusters_count):
    random = np.random.default_rng(0)
    labels, clusters = random.integers(3, size=30), random.integers(clusters_count, size=30)
    scores = score(labels, clusters)
    assert scores["acc"] == max(
        (np.array(p)[clusters] == labels).mean() for p in permutations(range(4))
    )


@pytest.mark.parametrize(
    "n, classes, count", [(1, 1, 1), (9, 1, 1), (9, 3, 1), (4, 99, 99), (900, 7, 5)]
)
def test_against_scikit_learn(n, classes, count):
    random = np.random.default_rng(0)
    labels = random.integers(classes, size=n)
    for clusters in (random.integers(count, size=n), labels % count, 5 - labels):
        scores = score(labels, clusters)
        assert scores["nmi"] == pytest.approx(
            normalized_mutual_info_score(labels, clusters), abs=1e-14
        )
        assert scores["ar"] == pytest.approx(adjusted_rand_score(labels, clusters), abs=1e-14)


def test_nmi_takes_the_arithmetic_mean():
    # One bit is shared, of entropies of one and two bits.
    assert score(np.array([0, 0, 1, 1]), np.arange(4))["nmi"] == pytest.approx(2 / 3)


def test_the_largest_entries_ignore_the_diagonal_the_unlabelled_and_the_order_of_ties():
    labels = np.array([0, 0, 1, -1])
    affinity = np.array([[9, 3, 2, 5], [-4, 9, 1, 5], [0, 1, 9, 5], [5, 5, 5, 9]])
    assert largest_in_blocks(labels, affinity) == 1 / 2  # the 3 is in a block, and the 2 is not
    assert largest_in_blocks(labels, np.ones((4, 4))) == pytest.approx(2 / 6)  # as by chance


def test_a_new_metric_is_one_entry_and_leaves_stored_records_valid(toy, cli, rows, monkeypatch):
    cli("run toy.yaml --method spc")
    monkeypatch.setitem(METRICS, "size", Metric("Size", lambda table: float(table.n_samples)))
    assert rows("run toy.yaml --method spc")[0]["cached"]
    assert not cli("report --format csv").stderr
    assert etlbench.score([0, 0, 1], [0, 1, 1], metrics=["size"]) == {"size": 3}
    compared = etlbench.compare("toy.yaml", "spc", metric="size")
    assert compared.scores.iloc[0, 0] == 48 and "Size of each" in compared.to_markdown()
