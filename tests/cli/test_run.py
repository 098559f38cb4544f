import csv
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy.io import savemat

from etlbench.cli.main import main
from etlbench.experiment.arrangement import sample_order
from etlbench.experiment.results.store import Store
from etlbench.files.resources import bundled
from tests.helpers import blobs, cell

RUNS = Path("results/runs")


def test_the_table_follows_etlmsc_s_row_and_is_saved(toy, cli):
    out = cli("run toy.yaml").stdout
    assert out.startswith("ETLMSC on toy")
    with (RUNS / "run-toy-own.csv").open(encoding="utf-8-sig") as file:
        assert [row["Method"] for row in csv.DictReader(file)] == ["SPC_best", "ETLMSC"]
    assert "| ETLMSC" in (RUNS / "run-toy-own.md").read_text()


def test_the_notes_say_where_order_and_labels_helped(toy, cli):
    out = cli("run toy.yaml").stdout
    assert "sorted by class" in out and "The labels chose the view of SPC_best" in out
    assert "sorted by class" not in cli("run toy.yaml --order shuffled").stdout


def test_the_main_job_beside_the_paper(cli):
    result = cli("run configs/uci-digits.yaml --method etlmsc")
    assert "using the bundled config" in result.stderr
    (record,) = Store(RUNS).all()
    assert record.mean("nmi") == pytest.approx(0.977, abs=0.03) and record.std("nmi") > 0
    assert "0.977" in result.stdout and f"{record.mean('nmi') - 0.977:+.3f}" in result.stdout


def test_json_has_the_promised_keys(toy, rows):
    first = rows("run toy.yaml")
    metrics = ["nmi", "acc", "ar", "f", "precision", "recall"]
    keys = [
        "dataset",
        "edition",
        "method",
        "order",
        "params",
        "seeds",
        "seconds",
        "iterations",
        "cached",
    ]
    assert {*keys, *metrics, *(f"{m}_std" for m in metrics)} <= set(first[0])


def test_a_repeat_comes_from_the_cache_unless_it_is_forced(toy, rows):
    first, second, forced = rows("run toy.yaml"), rows("run toy.yaml"), rows("run toy.yaml --force")
    assert [row | {"cached": True} for row in first] == second
    assert [(r["cached"], r["nmi"]) for r in forced] == [(False, r["nmi"]) for r in first]


@pytest.mark.parametrize(
    "change", ["--seeds 4", "--set etlmsc.lambda=3e-1", "--order within-class", "--trace"]
)
def test_any_change_computes_again(toy, rows, change):
    rows("run toy.yaml")
    assert not rows(f"run toy.yaml {change}")[0]["cached"]


def test_a_damaged_record_is_computed_again(toy, rows):
    rows("run toy.yaml")
    for path in RUNS.glob("cache/*.json"):
        path.write_text(path.read_text()[:200])
    assert not any(row["cached"] for row in rows("run toy.yaml"))


def test_changed_data_is_computed_again(toy, rows):
    rows("run toy.yaml")
    views, labels = blobs(seed=1)
    savemat("toy.mat", {"X": cell(views), "Y": labels})
    assert not any(row["cached"] for row in rows("run toy.yaml"))


def test_all_fills_ten_rows(toy, cli):
    out = cli("run toy.yaml --method all --seeds 1 --set ecmsc.max_iter=2").stdout
    assert out.count("measured") == 10 and "ECMSC (reconstruction)" in out


def test_every_config_is_validated_before_any_computing(toy, cli):
    Path("many.yaml").write_text("dataset: toy.mat\nn_clusters: 100")
    assert "100 clusters are more than the 48" in cli("run toy.yaml many.yaml", status=2).stderr
    assert not Store(RUNS).all()


def test_a_view_that_does_not_exist_is_refused_before_any_computing(toy, cli):
    assert "no view 3" in cli("run toy.yaml --set spc.view=3", status=2).stderr
    assert not Store(RUNS).all()


def test_set_without_a_method_is_refused_before_any_computing(toy, cli):
    assert "METHOD.PARAM=VALUE" in cli("run toy.yaml --set lambda=3", status=2).stderr
    assert not Store(RUNS).all()


def test_an_unwritable_folder_is_refused_before_any_computing(toy, cli):
    assert "cannot write there" in cli("run toy.yaml --out toy.mat/x", status=2).stderr
    assert not Store(RUNS).all()


def test_kernels_serve_the_methods_that_start_from_one(toy, rows):
    views, labels = blobs()
    savemat("toy.mat", {"K": np.dstack([view @ view.T for view in views]), "Y": labels})
    assert rows("run toy.yaml --method knn --method spc --order shuffled")[0]["acc"] == 1
    assert [
        row["acc"] for row in rows("run toy.yaml --method spc --order shuffled --set spc.view=1")
    ] == [1]


def test_a_method_that_needs_features_refuses_kernels(toy, cli):
    views, labels = blobs()
    savemat("toy.mat", {"K": np.dstack([view @ view.T for view in views]), "Y": labels})
    assert "lrr needs features" in cli("run toy.yaml --method lrr", status=2).stderr


def test_a_failure_costs_only_its_row(toy, cli, plugin):
    broken = plugin("broken", "X[0][:] = 0; raise MemoryError('too big')")
    out = cli(f"run toy.yaml --method {broken} --method spc", status=1).stdout
    assert "Mine failed: MemoryError: too big" in out
    assert [record.mean("acc") for record in Store(RUNS).all()] == [1]


@pytest.mark.parametrize(
    "name, body",
    [
        ("embeds", "self.embedding_ = X[0]"),
        ("labels", "self.labels_ = X[0].argmax(axis=1)"),
        ("links", "self.affinity_matrix_ = (X[0] @ X[0].T) ** 4"),
    ],
)
def test_plugins(toy, rows, plugin, name, body):
    toy.write_text(f"dataset: toy.mat\nmethods:\n  {plugin(name, body)}: {{lambda: 1e-3}}\n")
    (row,) = rows("run toy.yaml")
    assert row["acc"] > 0.9 and row["params"] == {"lambda": 0.001}
    assert rows("run toy.yaml")[0]["cached"]
    plugin(name, body + "  # edited")
    assert not rows("run toy.yaml")[0]["cached"]


@pytest.mark.parametrize(
    "name, n_iter, expected", [("each", "np.array([3, 7])", 7), ("none", "None", 0)]
)
def test_a_plugin_s_iteration_count(toy, rows, plugin, name, n_iter, expected):
    target = plugin(f"counts_{name}", f"self.embedding_, self.n_iter_ = X[0], {n_iter}")
    assert rows(f"run toy.yaml --method {target}")[0]["iterations"] == expected


def test_a_package_registers_a_method(toy, rows, plugin):
    target = plugin("packaged", "self.embedding_ = X[0]")
    (info := Path("mine-1.dist-info")).mkdir()
    (info / "METADATA").write_text("Name: mine\nVersion: 1\n")
    (info / "entry_points.txt").write_text(f"[etlbench.methods]\nmine = {target}\n")
    assert rows("run toy.yaml --method Mine")[0]["method"] == "mine"


def test_the_documented_plugin(rows):
    config = bundled("examples/kernel_average.yaml")
    assert rows("run --seeds 2 --method kernel_average:KernelAverage", config)[0]["nmi"] > 0.6


def test_within_class_keeps_every_place_s_class():
    labels = np.random.default_rng(0).integers(3, size=40)
    order = sample_order(labels, "within-class", 0)
    assert (labels[order] == labels).all() and sorted(order) == [*range(40)] != order.tolist()


def test_every_help_has_an_example(cli):
    names = ["", *main.commands, *(f"data {name}" for name in main.commands["data"].commands)]
    assert all("Example" in cli(f"{name} --help").stdout for name in names)


def test_help_loads_no_heavy_library():
    code = "import sys, etlbench.cli.main; sys.exit(len({'numpy', 'pydantic'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_kmeans_starts_apply_to_every_method_that_ends_in_k_means(toy, rows):
    line = "run toy.yaml --method etlmsc --method lrr --method gmc"
    assert [row["kmeans_starts"] for row in rows(line)] == [1, 20, 1]
    equal = rows(f"{line} --kmeans-starts 20")
    assert [(row["kmeans_starts"], row["cached"]) for row in equal] == [
        (20, False),
        (20, True),
        (1, True),
    ]


def test_compare_takes_kmeans_starts(toy, rows):
    assert rows("compare toy.mat --method spc --kmeans-starts 3")["runs"][0]["kmeans_starts"] == 3
