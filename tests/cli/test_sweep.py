"""Sweeps over two parameters, and under the protocol of compare."""

from pathlib import Path

import pytest

from etlbench.analysis.selection import studies
from etlbench.experiment.records.store import Store
from etlbench.report.figures.sweeps import sweep_plot

TWO = "sweep toy.yaml --param lambda --values 0.2,1e-5,0.5 --param preprocess --values none,l2"


def the_sweep():
    ((sweep,),) = (study.sweeps() for study in studies(Store(Path("results/runs")).all()))
    return sweep


def test_two_parameters_are_crossed_and_mapped(toy, rows):
    found = {(r["params"]["lambda"], r["params"].get("preprocess")): r for r in rows(TWO)}
    assert len(found) == 6
    axes = sweep_plot(the_sweep()).figure.axes[0]
    assert [label.get_text() for label in axes.get_yticklabels()] == ["1e-05", "0.2", "0.5"]
    assert [label.get_text() for label in axes.get_xticklabels()] == ["l2", "none"]
    scores = axes.images[0].get_array()
    assert scores[2, 0] == found[0.5, "l2"]["nmi"] and scores.mask[0].all()


def test_by_compare_s_protocol_a_point_is_compare_s_cell(toy, rows):
    points = rows("sweep toy.yaml --lambda --values 0.2,0.5 --protocol compare")
    assert [(r["order"], r["permutation"]) for r in points[:3]] == [
        ("shuffled", p) for p in range(3)
    ]
    found = rows("compare toy.yaml --method etlmsc")
    assert all(run["cached"] for run in found["runs"])
    assert the_sweep().records[0].mean("nmi") == pytest.approx(found["methods"][0]["mean"])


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
