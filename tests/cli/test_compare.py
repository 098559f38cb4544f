"""compare and methods."""

import csv
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.io import savemat

from etlbench.analysis.label_use import labels_helped
from etlbench.analysis.ranking import Ranking, rankings
from etlbench.datasets.spec import DatasetSpec
from etlbench.experiment.config import plain_config
from etlbench.experiment.results.folder import Folder
from etlbench.experiment.results.store import Store
from etlbench.files.resources import bundled
from etlbench.methods.registry import BASELINES, BUILT_IN
from etlbench.metrics import score
from etlbench.report.figures.rank_diagram import rank_diagram
from tests.helpers import blobs, cell

RUNS = Path("results/runs")
NOISE = "self.labels_ = np.random.default_rng(self.random_state).integers(3, size=len(X[0]))"


@pytest.fixture
def files():
    """Makes so many data sets, and returns their names."""

    def make(count, stem="d"):
        for seed in range(count):
            views, labels = blobs(seed=seed, noise=0.8 + seed / 5)
            savemat(f"{stem}{seed}.mat", {"X": cell(views), "Y": labels})
        return " ".join(f"{stem}{seed}.mat" for seed in range(count)) + " --seeds 2"

    return make


def saved(ending):
    (path,) = RUNS.glob(f"compare-*nmi{ending}")
    return path.read_text(encoding="utf-8-sig")


def test_the_baselines_run_shuffled_and_alike_and_only_once(files, rows):
    line = f"compare {files(1)}"
    runs = rows(line)["runs"]
    several = {"etlmsc", "tsvd-msc", "gmc", "snf"}
    assert {run["order"] for run in runs} == {"shuffled"}
    assert sorted((run["method"], run["permutation"]) for run in runs) == sorted(
        (method, p) for method in BASELINES for p in range(3 if method in several else 1)
    )
    own_rule = {"gmc", "snf", "opmc"}
    assert {r.kmeans_starts for r in Store(RUNS).all() if r.method not in own_rule} == {10}
    again = rows(f"{line} --method baselines --method lrr --metric acc")["runs"]
    assert [run["method"] for run in again if not run["cached"]] == ["lrr"]


def test_a_plugin_needs_no_config_and_gets_the_same_k_means(files, rows, plugin):
    model = "etlbench.make_estimator('coreg', n_clusters=3)"
    twin = plugin("twin", f"import etlbench; self.embedding_ = {model}.fit(X).embedding_")
    Path("twin.py").write_text(Path("twin.py").read_text() + "    display_name = 'Co-reg'\n")
    found = rows(f"compare {files(2)} --method coreg --method {twin} --order file")
    assert [m["label"] for m in found["methods"]] == ["Co-reg (coreg)", f"Co-reg ({twin})"]
    assert [m["ranks"] for m in found["methods"]] == [[1.5, 1.5]] * 2
    assert "Not known to be independent of the order: Co-reg (twin" in saved(".md")
    assert len(rows(f"compare {files(1)} --method {twin}")["runs"]) == 3


def test_few_data_sets_get_no_test(files, cli):
    assert "No test is possible" in cli(f"compare {files(4)} --method knn --method spc").stdout
    assert not [*RUNS.glob("*.png")]


def test_many_get_tests_and_a_diagram(files, rows, plugin):
    noise = plugin("noisy", NOISE)
    found = rows(
        f"compare {files(8)} --method knn --method coreg --method {noise} --permutations 1"
    )
    assert found["friedman_p"] < 0.01 and found["methods"][-1]["mean_rank"] == 3
    assert {(p["wins"], p["holm"]) for p in found["pairs"] if p["second"] == noise} == {
        (8, 3 / 128)
    }
    assert "it differs from Mine." in saved(".md") and "**0.023**" in saved("-tests.md")
    assert len([*RUNS.glob("*-ranks.p*")]) == 2


def test_what_has_no_sound_score_is_marked_ranks_last_and_is_never_bold(files, rows, plugin):
    broken = plugin("broken", "raise RuntimeError('no')")
    lump = plugin("lump", "self.labels_ = np.zeros(48, int)")
    np.savez("one.npz", X=blobs()[0][0], Y=blobs()[1])
    line = (
        f"compare one.npz --seeds 1 --metric recall --method snf --method {plugin('chance', NOISE)}"
    )
    rows(line)  # a refusal is no failure
    found = rows(f"{line} --method {broken} --method {lump}", status=1)["methods"]
    assert [(m["problems"], m["ranks"]) for m in found] == [
        (["refused"], [3]),
        ([None], [1]),
        (["failed"], [3]),
        (["collapsed"], [3]),
    ]
    table = next(RUNS.glob("*recall.md")).read_text()
    assert ["chance" in line for line in table.splitlines() if "**" in line] == [True]


def test_missing_views_cost_only_the_methods_that_need_them(rows):
    views, labels = blobs()
    views[0][:4] = np.nan
    savemat("gaps.mat", {"X": cell(views), "Y": labels})
    found = rows("compare gaps.mat --method spc --method knn --seeds 1")["methods"]
    assert [m["problems"] for m in found] == [["refused"], [None]]


def test_the_table_says_where_labels_and_order_helped(toy, files, cli):
    toy.write_text(toy.read_text() + "tuned: [etlmsc]")
    files(2)
    cli("compare toy.yaml d1.mat --order file --method etlmsc --method spc")
    assert "the parameters of ETLMSC (toy); the view of SPC_best." in saved(".md")
    assert "except: ETLMSC, λ = 0.2 (toy)." in saved(".md") and "ETLMSC°" in saved(".md")
    etlmsc, spc = csv.DictReader(saved(".csv").splitlines())
    assert (spc["Labels helped on"], spc["Order may have helped on"]) == ("toy; d1", "")
    assert (etlmsc["Labels helped on"], etlmsc["Order may have helped on"]) == ("toy", "toy; d1")
    assert float(spc["toy"]) == 1 and float(spc["toy sd"]) == 0


def test_the_diagram_says_so_too(files, cli):
    cli(f"compare {files(5)} --method spc --method etlmsc --method coreg --order file")
    (comparison,) = rankings(Folder(RUNS).experiments)
    (axes,) = rank_diagram(comparison, comparison.tests).figure.axes
    assert {text.get_text().strip(" .0123456789") for text in axes.texts} == {
        "SPC_best (labels helped on 5)",
        "ETLMSC (order helps)",
        "Co-reg",
    }
    (bar,) = [line for line in axes.lines if line.get_marker() == "o"]
    assert bar.get_xdata().tolist() == sorted(comparison.ranks.mean(axis=1))


def test_a_bundled_name_brings_no_tuned_parameters(rows):
    (run,) = rows("compare uci-digits --method etlmsc --seeds 1 --permutations 1")["runs"]
    assert (run["params"]["lambda"], run["tuned"]) == ("auto", False)


def test_the_same_data_may_not_count_twice(toy, cli):
    assert "would count twice" in cli("compare toy.yaml toy.mat", status=2).stderr


@pytest.mark.slow
def test_processes_give_the_same_table(files, rows):
    line = f"compare {files(2)} --method opmc --method knn"
    assert rows(f"{line} --jobs 2 --out a")["methods"] == rows(f"{line} --out b")["methods"]


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
@pytest.mark.parametrize("packages", ["booktabs", "booktabs,graphicx"])
def test_the_fragment_fits_a_page_of_two_columns(files, cli, packages):
    cli(f"compare {files(16, 'a_%&')} --method spc --method knn --method coreg")
    (fragment,) = RUNS.glob("*.tex")
    Path("paper.tex").write_text(
        rf"\documentclass[twocolumn]{{article}}\usepackage{{{packages}}}"
        rf"\begin{{document}}Text.\input{{{fragment}}}\end{{document}}"
    )
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "paper.tex"]
    done = subprocess.run(command, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0 and "Overfull" not in done.stdout, done.stdout[-1500:]


def test_methods_lists_plugins_too_and_survives_a_broken_one(rows, plugin):
    info = Path("kit-1.dist-info")
    info.mkdir()
    (info / "METADATA").write_text("Name: kit\nVersion: 1")
    points = f"[etlbench.methods]\ngood = {plugin('listed', 'pass')}\nbad = nowhere:Nothing"
    (info / "entry_points.txt").write_text(points)
    found = {row["method"]: row for row in rows("methods")}
    assert set(found) == {*BUILT_IN, "good", "bad"} and "cannot load" in found["bad"]["error"]
    assert (found["good"]["params"], found["good"]["depends_on_order"]) == (
        {"lambda": 1, "preprocess": "none"},
        "unknown",
    )


def test_methods_describes_the_built_in_methods(rows):
    found = {row["method"]: row for row in rows("methods")}
    assert [found[m]["depends_on_order"] for m in ("etlmsc", "gmc", "spc")] == ["yes", "ties", "no"]
    assert found["rmsc"]["params"]["kernel"] == "gaussian" and found["rmsc"]["cost"] == "KN³"


def test_methods_refuses_a_named_plugin_that_cannot_be_loaded(cli):
    assert "cannot load" in cli("methods nowhere:Nothing", status=2).stderr


def test_auto_is_marked_on_both_files_of_the_digits_which_count_once():
    (on_suite, *_) = rankings(Folder(bundled("results/reference")).experiments)
    (result,) = (
        r for r in on_suite.grid[on_suite.methods.index("auto")] if r.data.name == "handwritten"
    )
    assert labels_helped(result)
    twin = replace(result, data=replace(result.data, name="uci-digits", edition="authors"))
    both = on_suite.experiment.model_copy(update={"results": [result, twin]})
    assert Ranking(both, "nmi").helped_by_labels == [1]


def test_each_metric_gets_its_table_and_purity_comes_on_request(files, rows):
    line = f"compare {files(2)} --method knn --method spc"
    alone = rows(line)
    assert "metrics" not in alone and "purity" not in alone["runs"][0]
    for record in Store(RUNS).all():  # as an earlier release stored it
        del record.scores["purity"]
        Store(RUNS).put(record)
    found = rows(f"{line} --metric purity --metric acc --metric purity")
    assert [one["metric"] for one in found["metrics"]] == ["purity", "acc"]
    assert found["methods"] == found["metrics"][0]["methods"]
    assert all(run["purity"] >= run["acc"] and not run["cached"] for run in found["runs"])
    endings = {path.stem.rpartition("-")[2] for path in RUNS.glob("compare-*.md")}
    assert endings == {"nmi", "purity", "acc", "seconds"}
    assert all(len(own) == 2 and min(own) > 0 for own in found["seconds"].values())


def test_purity_counts_each_cluster_s_largest_class():
    scores = score([0, 0, 0, 0, 1, 1, -1], [0, 0, 1, 1, 1, 2, 2], ["purity"])
    assert scores["purity"] == pytest.approx(5 / 6)


def test_no_group_of_methods_holds_a_network():
    config = plain_config(DatasetSpec(name="orl"))
    assert len(config.methods_named(["baselines"])) == 12
    every = config.methods_named(["all", "baselines"])
    assert not any(config.setting(method).traits.needs_torch for method in every)


def test_without_pytorch_a_network_is_refused_before_any_computing(toy, cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "torch", None)
    for line in ("compare toy.mat --method knn", "run toy.yaml", "cluster toy.mat -k 3"):
        assert "pip install '.[deep]'" in cli(f"{line} --method mflvc", status=2).stderr
    assert not Path("results").exists() and "MFLVC" in cli("methods").stdout
