"""Experiments on the command line, with a name and without one."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from scipy.io import savemat

import etlbench
from etlbench.experiment.results.folder import Folder
from etlbench.report.figures.results import objective_plots
from tests.helpers import blobs, cell

RUNS = Path("results/runs")


@pytest.fixture(autouse=True)
def beside_the_data(files, monkeypatch):
    monkeypatch.chdir(files)


@pytest.fixture
def report(cli):
    def text(folder=RUNS):
        cli("report --format md", folder)
        return Path(folder, "report/tables.md").read_text("utf-8")

    return text


def test_named_experiments_on_the_same_data_stand_side_by_side(cli, rows, report):
    line = "compare a.mat b.mat --method cuts:Cut --seeds 2"
    tuned = rows(f"{line} --tune labels --name main")["runs"]
    ablated = rows(f"{line} --method cuts:Cut[p=9] --settings main --name ablation")["runs"]
    assert [run["params"] for run in ablated[::2]] == [run["params"] for run in tuned]
    assert {path.name for path in RUNS.glob("*.tex")} >= {"main.tex", "ablation.tex"}
    assert "## main. " in report() and f"etlbench {line} --tune labels --name main" in report()


@pytest.mark.parametrize(
    "more, cure",
    [
        ("--name a/b", "no safe file name"),
        ("--name MAIN", "differ only in case"),
        ("--settings other", "no experiment named 'other'"),
        ("--caption text", "goes with --name"),
    ],
)
def test_bad_names_are_refused(cli, more, cure):
    cli("run a.mat --method cuts:Cut --name main")
    assert cure in cli(f"run a.mat --method cuts:Cut {more}", status=2).stderr


def test_python_names_an_experiment_too():
    etlbench.run("a.mat", "spc", seeds=1, name="first", caption="Mine.", out="out")
    assert r"\caption{Mine.}\label{tab:first}" in Path("out/first.tex").read_text()


def test_a_tuned_variant_is_said_to_be_no_ablation(cli):
    line = "compare a.mat --method cuts:Cut[p=1] --tune labels"
    assert "no ablation" not in cli(line).stdout
    assert "no ablation of it: Cut (p=1)" in " ".join(cli(line, "--method=cuts:Cut").stdout.split())


@pytest.mark.parametrize(
    "command", ["run", "sweep --param p --values 1,2", "audit --permutations 1"]
)
def test_two_configs_on_one_data_set_are_both_kept(cli, report, command):
    for name, column in [("wide", 0), ("narrow", 4)]:
        Path(f"{name}.yaml").write_text(
            f"dataset: a.mat\nseeds: 1\nmethods: {{cuts:Cut: {{column: {column}}}}}"
        )
    printed = cli(f"{command} wide.yaml narrow.yaml --method cuts:Cut")
    assert "replaces" not in printed.stderr and len([*RUNS.glob("*.md")]) == 2
    results = [result for one in Folder(RUNS).experiments for result in one.results]
    scores = {
        result.params["column"]: result.mean("nmi")
        for result in reversed(results)
        if result.label == "Cut" and not result.choice.search
    }
    assert len(set(scores.values())) == 2
    assert all(f"{score:.3f}" in report() for score in scores.values())


@pytest.mark.parametrize("command", ["run", "compare"])
def test_a_mask_tells_experiments_apart(cli, report, command):
    views, labels = blobs()
    masks = {name: np.ones((48, 2)) for name in ("a", "b")}
    masks["a"][:5, 0] = masks["b"][-9:, 1] = 0
    savemat("gaps.mat", {"X": cell(views), "Y": labels, "mask_a": masks["a"], "mask_b": masks["b"]})
    for mask in ("mask_a", "mask_b"):
        assert (
            "replaces" not in cli(f"{command} gaps.mat --method knn --seeds 1 --mask {mask}").stderr
        )
        assert [*RUNS.glob(f"{command}-gaps-*mask-{mask}*.md")]
    assert "mask mask_a)" in report() and "mask mask_b)" in report()


@pytest.mark.parametrize(
    "command, change, is_replaced",
    [
        ("compare", "", False),
        ("compare", "--order file", False),
        ("compare", "--seeds 3", True),
        ("compare", "--method spc", True),
        ("run", "--method spc", False),
        ("run", "--set cuts:Cut.p=3", True),
        ("sweep --param p --values 1,2", "--seeds 3", True),
    ],
)
def test_replacing_a_different_experiment_is_said(cli, edit, command, change, is_replaced):
    line = f"{command} a.mat --method cuts:Cut --seeds 2"
    cli(line)
    edit("> self.level", ">= self.level", "cuts.py")  # new code gives the same experiment again
    said = cli(f"{line} {change}").stderr
    assert (f"that of `etlbench {line}`" in said and "--name" in said) == is_replaced


def test_a_result_whose_plugin_has_changed_is_marked(cli, edit, report):
    cli("run a.mat --method cuts:Cut")
    cli("compare b.mat --method cuts:Cut --method spc --seeds 1")
    assert "Δ" not in report()
    edit("> self.level", ">= self.level", "cuts.py")
    assert "CutΔ" in report() and "SPC_best¶Δ" not in report()
    cli("compare b.mat --method cuts:Cut --method spc --seeds 1")
    shutil.copytree(RUNS, "../elsewhere")  # there the newest result stands for the code
    for text in (report(), report("../elsewhere")):
        assert "CutΔ" not in text and "Δ" in text.partition("## a (own data), with")[2]


def test_a_convergence_figure_has_the_curves_of_one_command(cli):
    for name in "ab":
        cli(f"run {name}.mat --method cuts:Cut")
    plots = list(objective_plots(Folder(RUNS).experiments))
    assert [len(plot.figure.axes) for plot in plots] == [1, 1]
