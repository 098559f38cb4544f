"""Sweeps over two parameters, and under the protocol of compare."""

from pathlib import Path

import pytest

from etlbench.analysis.data_results import by_data_set
from etlbench.analysis.sweep import sweeps_of
from etlbench.experiment.results.folder import Folder
from etlbench.report.figures.sweeps import sweep_plot

TWO = "sweep toy.yaml --param lambda --values 0.2,1e-5,0.5 --param preprocess --values none,l2"


def the_sweep():
    ((sweep,),) = map(sweeps_of, by_data_set(Folder(Path("results/runs")).experiments))
    return sweep


def test_two_parameters_are_crossed_and_mapped(toy, rows):
    found = {(r["params"]["lambda"], r["params"].get("preprocess")): r for r in rows(TWO)}
    assert len(found) == 6
    axes = sweep_plot(the_sweep()).figure.axes[0]
    assert [label.get_text() for label in axes.get_yticklabels()] == ["1e-05", "0.2", "0.5"]
    assert [label.get_text() for label in axes.get_xticklabels()] == ["l2", "none"]
    scores = axes.collections[0].get_array()
    assert scores[2, 0] == found[0.5, "l2"]["nmi"] and scores.mask[0].all()


def test_by_compare_s_protocol_a_point_is_compare_s_cell(toy, rows):
    points = rows("sweep toy.yaml --lambda --values 0.2,0.5 --protocol compare")
    assert [(r["order"], r["permutation"]) for r in points[:3]] == [
        ("shuffled", p) for p in range(3)
    ]
    found = rows("compare toy.yaml --method etlmsc")
    assert all(run["cached"] for run in found["runs"])
    assert the_sweep().points[0].mean("nmi") == pytest.approx(found["methods"][0]["mean"])


@pytest.mark.parametrize(
    "more",
    [
        "--param sigma_ratio --values 0.5,2 --lambda --values 0.05,0.1",
        "--values 0.05,0.1 --param lambda --values 0.5,2 --sigma",
        "--sigma --lambda --values 0.5,2 --values 0.05,0.1",
        "--lambda --sigma --values 0.05,0.1 --values 0.5,2",
    ],
)
def test_each_list_goes_to_the_parameter_that_was_named_in_its_turn(toy, rows, more):
    found = {
        (r["params"]["lambda"], r["params"]["sigma_ratio"]) for r in rows(f"sweep toy.yaml {more}")
    }
    assert found == {(0.05, 0.5), (0.05, 2), (0.1, 0.5), (0.1, 2)}


def test_the_metric_chooses_the_best_point(toy, cli, plugin):
    # Splitting the classes costs NMI and not purity; one wrong sample costs both.
    labels = "np.arange(48) // 4 if self.lam == 1 else np.minimum(np.arange(1, 49) // 16, 2)"
    line = (
        f"sweep toy.mat --lambda --values 1,2 --method {plugin('two', f'self.labels_ = {labels}')}"
    )
    assert "best NMI is at λ = 2" in " ".join(cli(line).stdout.split())
    printed = cli(f"{line} --metric purity").stdout
    assert "best Purity is at λ = 1" in " ".join(printed.split()) and "  Purity" in printed


@pytest.mark.parametrize(
    "more, message",
    [
        ("--lambda --sigma --param tol", "one or two"),
        ("--lambda --sigma --values 1,2", "once for each"),
        ("--lambda --param lam", "named twice"),
    ],
)
def test_nothing_is_dropped_in_silence(toy, cli, more, message):
    assert message in cli(f"sweep toy.yaml {more}", status=2).stderr


def test_progress_shows_the_value_being_tried(toy, cli):
    assert "[2/2] ETLMSC on toy, lambda=0.5" in cli("sweep toy.yaml --lambda --values .2,.5").stderr
