"""sweep, audit, cluster and data inspect."""

from pathlib import Path

import numpy as np
import pytest
from scipy.io import savemat

from etlbench.files.resources import bundled
from etlbench.methods import etlmsc
from etlbench.metrics import score
from tests.helpers import blobs, cell


@pytest.mark.draws
def test_sweep_with_no_config_takes_the_data_at_hand(cli):
    result = cli("sweep --lambda --values 1e-5,0.007 --seeds 2")
    assert "Left out" in result.stderr and "caltech101" in result.stderr
    assert "collapsed" in result.stdout and "λ = 0.007, chosen by the labels" in result.stdout
    assert len(list(Path("results/runs").glob("sweep-*.png"))) == 1


def test_a_sweep_builds_its_spectra_once_and_equals_single_runs(toy, rows, monkeypatch):
    builds, build = [], etlmsc.transition_spectra
    monkeypatch.setattr(
        etlmsc, "transition_spectra", lambda *args: builds.append(1) or build(*args)
    )
    swept = rows("sweep toy.yaml --lambda")
    lambdas = [row["params"]["lambda"] for row in swept]
    assert len(builds) == 1 and {1e-4, 0.1, 0.2} <= set(lambdas)
    assert rows("run toy.yaml --out alone")[0]["nmi"] == swept[lambdas.index(0.2)]["nmi"]
    assert rows("run toy.yaml")[0]["cached"]


def test_a_sweep_of_sigma_keeps_the_order_of_its_values(toy, rows):
    assert [r["params"]["sigma_ratio"] for r in rows("sweep toy.yaml --sigma --values 2,.5")] == [
        2,
        0.5,
    ]


def test_a_sweep_takes_any_parameter_by_name(toy, rows):
    assert len(rows("sweep toy.yaml --param variant --values paper,released")) == 2


def test_a_sweep_runs_every_point_of_the_config_s_grids(toy, rows):
    toy.write_text(
        toy.read_text() + "grids:\n  coreg: [{lambda: [1, 2], sweeps: [1, 2]}, {sigma: [3]}]"
    )
    assert len(rows("sweep toy.yaml --grid --method coreg")) == 5


def test_a_sweep_refuses_a_parameter_that_the_method_lacks(toy, cli):
    assert "no parameter 'lambda'" in cli("sweep toy.yaml --lambda --method spc", status=2).stderr


def test_a_sweep_refuses_a_value_that_is_not_allowed(toy, cli):
    assert "'x' is not allowed" in cli("sweep toy.yaml --lambda --values 1,x", status=2).stderr


def test_a_sweep_needs_a_parameter(toy, cli):
    assert "Give one or two of" in cli("sweep toy.yaml", status=2).stderr


@pytest.mark.slow
@pytest.mark.draws
def test_the_audit_finds_the_effect_and_tunes_again(toy, rows):
    views, labels = blobs(150, noise=2)
    savemat("toy.mat", {"X": cell(views), "Y": labels})
    found = rows("audit toy.yaml --set etlmsc.lambda=0.04")
    verdicts = {row["method"]: "depends on the order" in row["verdict"] for row in found}
    assert verdicts == {"etlmsc": True, "spc": False, "knn": False, "mean-p": False}
    retuned = [row for row in found if row["retuned"]]
    assert len(retuned) == 3 and all(r["tuned"] and r["params"]["lambda"] > 0.04 for r in retuned)
    assert Path("results/runs/audit-toy-own.png").exists()


def test_the_audit_judges_a_plugin_by_measurement(toy, cli, plugin):
    cheat = plugin("cheat", "self.labels_ = np.arange(48) // 16")
    assert "Mine depends on the order" in cli(f"audit toy.yaml --method {cheat}").stdout


@pytest.mark.parametrize("method", ["auto", "knn", "etlmsc"])
def test_cluster_keeps_the_input_s_order(cli, method):
    views, labels = blobs(90)
    order = np.random.default_rng(0).permutation(90)
    for name, view in zip("ab", views, strict=True):
        np.savetxt(f"{name}.csv", view[order], delimiter=",")
    result = cli(f"cluster a.csv b.csv -k 3 --method {method} --out found.csv")
    header, *clusters = Path("found.csv").read_text().split()
    assert header == "cluster" and score(labels[order], np.array(clusters))["acc"] == 1
    assert "NMI" not in result.stdout
    assert ("depends on the order" in result.stderr) == (method == "etlmsc")


def test_cluster_scores_data_that_has_labels(toy, cli):
    assert "NMI 1.000" in cli("cluster toy.mat -k 3").stdout


def test_cluster_does_not_overwrite_its_input(toy, cli):
    assert "would be overwritten" in cli("cluster toy.mat -k 3 --out ./toy.mat", status=2).stderr


def test_cluster_refuses_more_clusters_than_samples(toy, cli):
    assert "more than the 48 samples" in cli("cluster toy.mat -k 49", status=2).stderr


def test_cluster_writes_no_clusters_after_a_collapse(toy, cli):
    collapse = "cluster toy.mat -k 3 --method etlmsc --set etlmsc.lambda=1e-5 --out no.csv"
    assert "Raise lambda" in cli(collapse, status=1).stderr and not Path("no.csv").exists()


def test_inspect(cli, rows):
    view = np.array([[1, 2], [1, 2], [3, 4], [5, 6], [7, 8]])
    savemat("f.mat", {"X": cell([view, np.ones((5, 3))]), "gt": [4, 7, 4, 7, 7]})
    summary = rows("data inspect f.mat")
    assert (summary["duplicates"], summary["sorted_by_class"]) == (1, False)
    assert summary["class_sizes"] == {"4": 2, "7": 3}
    assert [(v["variable"], v["constant"]) for v in summary["views"]] == [
        ("X{1}", False),
        ("X{2}", True),
    ]
    assert "Labels from gt: 2 classes, not sorted" in cli("data inspect f.mat").stdout


def test_a_config_stands_for_its_files(toy, rows):
    assert rows("data inspect toy.yaml --view X{2}")["dims"] == [7]
    assert rows("cluster toy.yaml -k 3 --method etlmsc")["sizes"] == [16, 16, 16]
    assert rows("data inspect", bundled("configs/uci-digits.yaml"))["n_samples"] == 2000


ORDERLY = """import numpy as np
from sklearn.base import BaseEstimator
class Orderly(BaseEstimator):
    search_space = {"rho": [5000, 10]}
    def __init__(self, lam=1.0, rho=5000):
        self.lam, self.rho = lam, rho
    def fit(self, X):
        self.labels_ = np.arange(48) // 16 if self.rho > 10 else X[0].argmax(axis=1)
        return self
"""


def test_the_audit_searches_a_plugin_s_own_space_and_says_so(toy, cli, rows, monkeypatch, tmp_path):
    Path("orderly.py").write_text(ORDERLY)
    monkeypatch.syspath_prepend(tmp_path)
    line = "audit toy.yaml --method orderly:Orderly --permutations 1"
    [retuned] = (row for row in rows(line) if row["retuned"])
    assert (retuned["params"], retuned["nmi"]) == ({"lambda": 1, "rho": 10}, 1)
    said = " ".join(cli(line).stdout.split())
    assert (
        "1.000 with rho = 10, chosen by" in said
        and "tried 2 settings of rho in each order." in said
    )
    assert "Orderly was not tuned again" in " ".join(cli(f"{line} --no-retune").stdout.split())


LEAKY = ORDERLY.replace("self.rho > 10", "self.rho == 10").replace(
    "X[0].argmax(axis=1)", "X[0][:, 0] > 2"
)


def test_the_audit_finds_a_leak_at_another_setting_than_the_one_asked_for(toy, rows):
    Path("leaky.py").write_text(LEAKY)
    line = "audit toy.yaml --method leaky:Orderly --permutations 2"
    [row, *_] = (row for row in rows(line) if row["method"] == "leaky:Orderly")
    assert row["verdict"].startswith("Orderly depends on the order")
    assert "asked for, no dependence shows" in row["verdict"]
    assert row["best_in_file_order"]["nmi"] == 1 > row["nmi"]
    [row, *_] = (row for row in rows(f"{line} --no-retune") if row["method"] == "leaky:Orderly")
    assert "for this setting alone" in row["verdict"]


def test_the_audits_tuned_score_is_never_below_the_starting_one(reference, rows):
    """On MSRC, the λ that is best on the first permutation is worse in the mean of three."""
    found = rows("audit msrc --method etlmsc --data-dir", reference / "data")
    shuffled = [row for row in found if (row["method"], row["order"]) == ("etlmsc", "shuffled")]
    start, tuned = ([row["nmi"] for row in shuffled if row["retuned"] == t] for t in (False, True))
    assert np.mean(tuned) >= np.mean(start) and "depends on the order" in shuffled[0]["verdict"]
