"""`run` and `compare`, and methods as objects."""

import threading
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone

import etlbench
from tests.helpers import blobs

VIEWS, LABELS = blobs()


@dataclass
class Linear(etlbench.MultiViewClusterer):
    search_space = {"power": [0.01, 4]}  # noqa: RUF012
    is_random = False

    power: float = 1
    step: object = None

    def learn_affinity(self, views):
        views[0] *= 2  # its own copy
        return (self.step or abs)(views[0] @ views[0].T) ** self.power


def timeless(rows):
    return [{key: value for key, value in row.items() if key != "seconds"} for row in rows]


@pytest.mark.slow
def test_run_gives_the_command_s_rows(toy, rows):
    printed = rows("run toy.yaml --method etlmsc --method rmsc[lambda=0.1] --order shuffled")
    found = etlbench.run(toy, [etlbench.ETLMSC, etlbench.RMSC(lam=0.1)], order="shuffled")
    pd.testing.assert_frame_equal(
        *(t.drop(columns="seconds") for t in (found, pd.DataFrame(printed)))
    )


def test_compare_gives_the_command_s_table(toy, rows):
    printed = rows("compare toy.mat --method knn --method spc --tune labels --trials 2 --seeds 2")
    data = etlbench.load_dataset("toy.mat")
    table = etlbench.compare([data], ["knn", "spc"], tune="labels", trials=2, seeds=2)
    found = table.to_dict()
    assert timeless(found.pop("runs")) == timeless(printed.pop("runs"))
    assert timeless([found]) == timeless([printed])
    assert table.scores.to_dict() == {"toy": {"SPC_best": 1, "kNN": 1}} and len(table.runs) == 2
    assert "\\toprule" in table.to_latex() and "<table>" in table._repr_html_()


@pytest.mark.slow
def test_an_instance_keeps_its_own_parameters_and_the_others_are_tuned():
    methods = [Linear(), Linear(power=2), Linear(step=np.sqrt), Linear(step=lambda a: a * 0)]
    methods.append(Linear(step=lambda a: a))
    with pytest.warns(UserWarning, match="its affinity links no two samples"):
        table = etlbench.compare(
            VIEWS, methods, labels=LABELS, tune="labels", seeds=1, permutations=1
        )
    assert [row["trials"] for row in table.to_dict()["chosen"]].count(1) == 1
    assert table.scores["data"].isna().sum() == 1 and len(table.scores) == 5
    np.testing.assert_array_equal(VIEWS[0], blobs()[0][0])


def test_a_class_is_never_served_a_stale_record():
    column = slice(None)

    class Mine(etlbench.MultiViewClusterer):
        def __init__(self, scale=1):
            self.scale = scale

        def learn_embedding(self, views):
            return views[0][:, column]

    def run():
        return etlbench.run(VIEWS, [Mine, "knn"], labels=LABELS, seeds=2, out="runs")

    assert run().nmi.tolist() == [1, 1]
    column = slice(-1, None)
    assert (again := run()).nmi[0] < 0.9 and again.cached.tolist() == [False, True]


def test_what_cannot_go_to_another_process_says_why():
    lock = threading.Lock()
    methods = [Linear(step=lambda a: lock and a), "knn"]
    with pytest.raises(etlbench.InputError, match=r"cannot be sent to another process.*one job"):
        etlbench.run(VIEWS, methods, labels=LABELS, jobs=2)


@pytest.mark.slow
def test_cluster_takes_an_estimator_s_own_count():
    assert etlbench.cluster(VIEWS, method=Linear(n_clusters=2, power=4)).n_clusters == 2
    assert etlbench.cluster(VIEWS, 3, method=Linear(n_clusters=2, power=4)).n_clusters == 3


def test_changed_data_is_not_taken_for_the_catalogue_s():
    digits = etlbench.load_dataset("uci-digits")
    method = [etlbench.SPC(view=3)]
    assert etlbench.run(digits, method, seeds=1).edition[0] == "bundled"
    digits.views[0] = digits.views[0][:, :9]
    assert etlbench.run(digits, method, seeds=1).edition[0] == "bundled-modified"


@pytest.mark.parametrize(
    "model, expected",
    [
        (etlbench.LRR(stop="tol", dtype="float64"), ("tol", "float64")),
        (clone(etlbench.LRR().set_params(stop="tol")), ("tol", "float64")),
        (etlbench.LRR(dtype="float64"), ("settled", "float64")),
        (clone(etlbench.LRR(view=1)), ("settled", "float32")),
    ],
)
def test_an_instance_runs_as_it_was_asked_to_even_with_its_defaults(model, expected):
    views, labels = blobs(18)
    ran = etlbench.run(views, model, labels=labels, seeds=1)
    compared = etlbench.compare(views, model, labels=labels, seeds=1).runs
    for params in (ran.params[0], compared.params[0]):
        assert (params["stop"], params["dtype"]) == expected


def test_a_config_does_not_replace_a_default_that_was_asked_for(toy):
    runs = etlbench.run(toy, [etlbench.ETLMSC(lam="auto"), etlbench.ETLMSC()])
    assert {params["lambda"] for params in runs.params} == {"auto", 0.2}


def test_a_search_does_not_replace_a_default_that_was_asked_for(toy):
    found = etlbench.compare("toy.mat", etlbench.KNN(n_neighbors=20), seeds=1, tune="labels")
    assert list(found.to_dict()["chosen"][0]["params"]) == ["preprocess"]
