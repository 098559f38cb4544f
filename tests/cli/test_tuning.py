"""compare --tune, mostly with a plug-in whose best setting on each data set is known."""

import sys
from pathlib import Path

import numpy as np
import pytest
from scipy.io import loadmat, savemat

from etlbench.experiment.command import CompareCommand
from etlbench.experiment.request import Request
from etlbench.experiment.results.store import Store
from etlbench.experiment.tuning.trials import draw_trials
from etlbench.fitting.setting import Setting
from etlbench.methods.registry import BUILT_IN, find_method
from scripts.publish import pack
from tests.helpers import cell

RUNS = Path("results/runs")
PICK = """from sklearn.base import BaseEstimator
class Pick(BaseEstimator):
    order_dependent = False
    search_space = {"column": [0, 1, 2]}
    def __init__(self, column=0, random_state=None):
        self.column, self.random_state = column, random_state
    def fit(self, X):
        open("seeds", "a").write(f"{self.random_state} ")
        self.labels_ = X[0][:, self.column].round().astype(int)
        return self
"""
#: How many of the 60 samples each column has wrong.
WRONG = {"a": (40, 0, 6), "b": (40, 30, 2), "c": (40, 30, 4)}
LINE = "compare a.mat b.mat c.mat --method pick:Pick --seeds 2"


def save(name, wrong, seed):
    labels, random = np.arange(60) % 3, np.random.default_rng(seed)
    columns = [np.where(np.arange(60) < count, np.arange(60) // 3 % 3, labels) for count in wrong]
    view = np.transpose(columns) + random.uniform(-0.2, 0.2, (60, 3))
    savemat(f"{name}.mat", {"X": cell([view, random.random((60, 4))]), "Y": labels})


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    for seed, (name, wrong) in enumerate(WRONG.items()):
        save(name, wrong, seed)
    Path("pick.py").write_text(PICK)
    monkeypatch.syspath_prepend(tmp_path)
    sys.modules.pop("pick", None)


def columns(found):
    return [one["params"]["column"] for one in found["chosen"]]


def test_labels_take_each_one_s_best_and_transfer_that_of_the_others(rows):
    by_labels, transferred = (rows(f"{LINE} --tune {tune}") for tune in ("labels", "transfer"))
    assert (columns(by_labels), columns(transferred)) == ([1, 2, 2], [2, 2, 2])
    assert [run["tuned"] for run in by_labels["runs"]] == [True] * 3
    assert [run["tuned"] for run in transferred["runs"]] == [False] * 3
    assert [run["cached"] for run in transferred["runs"]] == [False, True, True]
    seeds = Path("seeds").read_text().split()
    assert seeds == ["10000", "10001", "10002"] * 9 + ["0", "1"] * 4


@pytest.mark.slow
@pytest.mark.parametrize("place", range(3))
def test_scrambling_a_data_set_s_labels_does_not_change_its_choice(rows, place):
    line = f"{LINE} --method spc --tune transfer --trials 3"
    before, path = rows(line)["chosen"], f"{'abc'[place]}.mat"
    scrambled = np.random.default_rng(0).permutation(np.arange(60) % 3)
    savemat(path, {"X": loadmat(path)["X"], "Y": scrambled})
    assert rows(line)["chosen"][place::3] == before[place::3]


def test_transfer_ignores_a_data_set_s_own_strong_preference(rows):
    for seed, (name, wrong) in enumerate(
        {"a": (40, 0, 60), "b": (40, 8, 6), "c": (40, 8, 6)}.items()
    ):
        save(name, wrong, seed)
    assert columns(rows(f"{LINE} --tune transfer"))[0] == 2


def test_data_sets_with_the_same_samples_are_left_out_together(rows, cli):
    original, order = loadmat("a.mat"), np.random.default_rng(0).permutation(60)
    views = [original["X"][0, 0][order].round(6), np.eye(60, 7)]
    savemat("twin.mat", {"X": cell(views), "Y": original["Y"].ravel()[order]})
    found = rows(f"{LINE} twin.mat --tune transfer")
    assert [one["left_out"] for one in found["chosen"]] == [["twin"], [], [], ["a"]]
    assert columns(found) == [2, 2, 2, 2]
    said = cli("compare a.mat twin.mat b.mat --tune transfer", status=2).stderr
    assert "at least three" in said and "count as one: a, twin" in said


def test_an_untuned_comparison_suggests_tuning(cli):
    assert "--tune transfer" in cli(LINE).stderr


def test_a_search_says_how_many_fits_it_takes_and_resumes(cli):
    assert "takes 6 fits. " in cli(f"{LINE} --tune labels --trials 2").stderr
    assert "takes 3 fits, besides 6" in cli(f"{LINE} --tune transfer").stderr


def test_trials_without_tune_is_refused(cli):
    assert "goes with --tune" in cli(f"{LINE} --trials 2", status=2).stderr


@pytest.mark.slow
def test_processes_choose_as_one_does(rows):
    assert columns(rows(f"{LINE} --tune labels --jobs 2")) == [1, 2, 2]


def test_a_setting_that_cannot_run_on_a_data_set_is_not_given_to_it(rows):
    views = loadmat("a.mat")["X"]
    savemat("a.mat", {"X": cell([views[0, 0][:, :2], views[0, 1]]), "Y": np.arange(60) % 3})
    assert columns(rows(f"{LINE} --tune transfer"))[0] == 1


def test_set_keeps_a_parameter_out_of_the_search(rows):
    pinned = rows(f"{LINE} --tune labels --set pick:Pick.column=1")
    assert [(run["params"]["column"], run["tuned"]) for run in pinned["runs"]] == [(1, False)] * 3


def test_a_grid_overrides_the_search_space(rows):
    Path("a.yaml").write_text(
        "dataset: a.mat\nmethods: [pick:Pick]\ngrids: {pick:Pick: {column: [2]}}"
    )
    assert columns(rows("compare a.yaml --tune labels")) == [2]


def test_a_config_s_tuned_values_do_not_enter_a_transfer(rows):
    Path("a.yaml").write_text(
        "dataset: a.mat\nmethods:\n  pick:Pick: {column: 1}\ntuned: [pick:Pick]"
    )
    found = rows(f"{LINE} --tune transfer --trials 1".replace("a.mat", "a.yaml"))
    assert columns(found) == [0, 0, 0] and not found["runs"][0]["tuned"]


def test_without_a_space_only_preprocess_is_searched(cli):
    Path("pick.py").write_text(PICK.replace("search_space", "unused"))
    printed = " ".join(cli(f"{LINE} --tune labels").stdout.split())
    assert "Pick declares no search_space, so only preprocess was searched" in printed


@pytest.mark.parametrize("space, message", [('{"column": 3}', "a list"), ('{"x": [1]}', "'x'")])
def test_a_bad_space_is_refused(cli, space, message):
    Path("pick.py").write_text(PICK.replace('{"column": [0, 1, 2]}', space))
    said = cli(f"{LINE} --tune labels", status=2).stderr
    assert "search_space" in said and message in said


@pytest.mark.slow
@pytest.mark.draws
def test_the_report_has_the_three_tables_the_settings_and_the_figure(cli):
    line = LINE.replace("--seeds 2", "")
    for tune in ("none", "labels", "transfer", "transfer --trials 1"):
        cli(f"{line} --tune {tune}")
    cli("report --format md")
    text = (RUNS / "report/tables.md").read_text(encoding="utf-8")
    sections = {part.partition("\n")[0]: part for part in text.split("## ")}
    tables = [part for title, part in sections.items() if title.startswith("NMI of each")]
    assert ["Pick¶" in table for table in tables] == [False, False, True, False]
    assert tables[-1].partition("\n")[0].endswith("shuffled, on a, b, c")
    transferred = "tuned on the other data sets, with the samples shuffled"
    assert "column=2  | all" in sections[f"The chosen settings, {transferred}"]
    assert len([*RUNS.glob("report/figures/*-tuning.png")]) == 1


def test_a_shipped_search_costs_no_fit(rows, monkeypatch):
    rows(f"{LINE} --tune transfer --out made")
    pack(Store(Path("made")).all(), Path("shipped/records"))
    monkeypatch.setattr("etlbench.experiment.results.store.bundled", lambda _: Path("shipped"))
    Path("seeds").unlink()
    found = rows(f"{LINE} --tune transfer --reuse")
    assert columns(found) == [2, 2, 2] and not Path("seeds").exists()


@pytest.mark.parametrize("name", BUILT_IN)
def test_every_method_s_trials_start_at_its_default_and_grow_with_the_budget(name):
    method = find_method(name)
    setups = Request.open(CompareCommand(data=["uci-digits"])).setups
    few, many = (draw_trials(method, setups, budget).points for budget in (3, 16))
    space, defaults = Setting(method).search_space, Setting(method).defaults
    assert "preprocess" in space and all(defaults[key] in space[key] for key in space)
    assert few == many[:3] and few[0] == {key: defaults[key] for key in space}
    size = np.prod([*map(len, space.values())])
    assert len({tuple(point.values()) for point in many}) == len(many) == min(16, size)
