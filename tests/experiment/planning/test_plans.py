"""From configs to jobs, without running any."""

from itertools import product
from pathlib import Path

import pytest

from etlbench.experiment.arrangement import ORIGINAL
from etlbench.experiment.command import CompareCommand, RunCommand
from etlbench.experiment.grid import ParameterGrid
from etlbench.experiment.planning.audit import plan_audit
from etlbench.experiment.planning.run import plan_run
from etlbench.experiment.planning.sweep import plan_sweep
from etlbench.experiment.request import Request
from etlbench.experiment.results.result import Choice
from etlbench.experiment.tuning.trials import draw_trials
from etlbench.methods.registry import find_method


def opened(*assignments, seeds=None):
    command = RunCommand(data=["toy.yaml"], assignments=assignments, seeds=seeds)
    return Request.open(command).setups[0]


def test_a_grid_is_the_product_of_its_axes():
    assert [tuple(point.values()) for point in ParameterGrid({"b": "xy", "a": [1, 2, 3]})] == [
        *product("xy", [1, 2, 3])
    ]
    assert [*ParameterGrid({})] == [{}]


def test_a_huge_grid_can_be_indexed():
    assert [*ParameterGrid(dict.fromkeys("abcdefghijkl", range(10)))[120].values()][-4:] == [
        0,
        1,
        2,
        0,
    ]


@pytest.mark.parametrize(
    "assignments, seeds, expected",
    [
        ([], None, Choice(tuned=True)),
        (["etlmsc.lambda=0.2"], 3, Choice(tuned=True)),  # as the config has them
        ([], 5, Choice(tuned=True, is_variation=True)),
        (["etlmsc.lambda=0.3"], None, Choice(is_variation=True)),
    ],
)
def test_a_task_says_where_its_setting_comes_from(toy, assignments, seeds, expected):
    toy.write_text(toy.read_text() + "tuned: [etlmsc]")
    [task] = plan_run(opened(*assignments, seeds=seeds), ["etlmsc"]).tasks
    assert task.choice == expected and task.jobs[0].protocol.seeds == (seeds or 3)


def test_only_what_may_depend_on_the_order_gets_more_permutations(toy):
    for order, counts in [("shuffled", [4, 1, 4]), ("file", [1, 1, 1])]:
        methods = ["etlmsc", "spc", "gmc"]
        command = CompareCommand(data=["toy.mat"], methods=methods, order=order, permutations=4)
        [plan] = Request.open(command).plans()
        assert [len(task.jobs) for task in plan.tasks] == counts


def test_a_comparison_gives_ten_starts_to_the_methods_that_end_in_k_means(toy):
    methods = ["etlmsc", "spc", "gmc"]
    command = CompareCommand(data=["toy.mat"], methods=methods, order="file", permutations=4)
    [plan] = Request.open(command).plans()
    assert [task.jobs[0].protocol.starts for task in plan.tasks] == [10, 10, None]


def test_an_audit_has_three_orders_and_a_control(toy):
    jobs = plan_audit(opened(), ["spc"], 2).jobs
    orders = [("file", 0), *product(["within-class", "shuffled"], [0, 1])]
    assert [
        (job.setting.method.name, (job.arrangement.order, job.arrangement.permutation))
        for job in jobs
    ] == [*product(["spc", "mean-p"], orders)]


def test_a_sweep_s_point_is_the_job_of_a_run_with_its_setting(toy):
    setup = opened()
    setting = setup.setting(find_method("etlmsc"))
    sweep = plan_sweep(setup, setting, [("λ", [0.1, 0.2, 0.1])], [ORIGINAL], "nmi")
    assert [job.params["lambda"] for job in sweep.jobs] == [0.1, 0.2] and sweep.swept == ("lambda",)
    assert sweep.jobs[1].id == plan_run(setup, ["etlmsc"]).jobs[0].id


@pytest.mark.parametrize("axes", [[("sigma_ratio", [1, 2])], []])
def test_a_config_s_sigma_does_not_override_the_ratios_of_a_sweep(toy, axes):
    Path("toy.yaml").write_text(
        "dataset: toy.mat\nmethods: {spc: {sigma: 30}}\ngrids: {spc: {sigma_ratio: [1, 2]}}"
    )
    setup = opened()
    plan = plan_sweep(setup, setup.setting(find_method("spc")), axes, [ORIGINAL], "nmi")
    assert [(job.params["sigma"], job.params["sigma_ratio"]) for job in plan.jobs] == [
        (None, 1),
        (None, 2),
    ]


@pytest.mark.parametrize(
    "method, assignments, searched",
    [
        ("coreg", [], ["preprocess", "lambda", "sigma_ratio"]),
        ("coreg", ["coreg.sigma=30"], ["preprocess", "lambda"]),
        ("coreg[sigma=30]", [], ["preprocess", "lambda"]),
        ("coreg", ["coreg.sigma=null"], ["preprocess", "lambda", "sigma_ratio"]),
        ("coreg", ["coreg.kernel=precomputed"], ["lambda"]),
    ],
)
def test_a_search_leaves_out_what_would_have_no_effect(toy, method, assignments, searched):
    assert draw_trials(find_method(method), [opened(*assignments)], 16).searched == searched
