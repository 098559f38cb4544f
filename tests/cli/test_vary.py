from pathlib import Path

import numpy as np
import pytest
from scipy.io import savemat

import etlbench
from etlbench.analysis.curves import Curves, growth_exponent
from etlbench.experiment.results.folder import Folder
from etlbench.report.tables.curves import curve_tables
from tests.helpers import blobs, cell

RUNS = Path("results/runs")
LINE = "compare a.mat --method spc --method knn --seeds 2"


@pytest.fixture(autouse=True)
def files():
    for seed, name in enumerate("ab"):
        views, labels = blobs(seed=seed, noise=1)
        savemat(f"{name}.mat", {"X": cell(views), "Y": labels})


@pytest.mark.draws
def test_every_method_gets_the_same_draws_and_level_0_is_the_plain_comparison(rows, cli):
    plain = rows(LINE)["runs"]
    found = rows(f"{LINE} --vary missing=0.5,0")
    assert found["vary"] == {"kind": "missing", "levels": [0, 0.5]}
    runs = {
        method: [r for r in found["runs"] if r["method"] == method] for method in ("spc", "knn")
    }
    for clean, (first, *damaged) in zip(plain, runs.values(), strict=True):
        assert (first["nmi"], first["cached"]) == (clean["nmi"], True)
        assert [run["varied"] for run in damaged] == [
            {"kind": "missing", "level": 0.5, "draw": draw} for draw in range(3)
        ]
        assert {run["gaps_filled"] for run in damaged} == {clean["method"] == "spc"}
    scores = [run["nmi"] for run in runs["spc"][1:]]
    assert found["curves"][0]["means"][1] == pytest.approx(np.mean(scores))
    assert found["curves"][0]["spreads"] == [None, pytest.approx(np.std(scores, ddof=1))]

    table = (RUNS / "compare-a-shuffled-missing-nmi.md").read_text()
    assert "cells lost | 0.00 | 0.25 |" in " ".join(table.split()) and "∅ Takes no gaps" in table
    assert (RUNS / "compare-a-shuffled-missing-nmi.png").is_file()
    assert all(run["cached"] for run in rows(f"{LINE} --vary missing=0.5")["runs"])


def test_a_damaged_run_stands_in_no_other_table(rows, cli):
    def reported():
        cli("report --format csv")
        tables = set((RUNS / "report/csv").glob("[cr]*.csv")) - {RUNS / "report/csv/commands.csv"}
        return {path.name: path.read_text() for path in tables if "noise" not in path.name}

    cli(f"{LINE} --order file")
    cli("run a.mat --method spc")
    before = reported()
    cli(f"{LINE} --order file --vary noise=9")
    assert reported() == before and len(before) > 2
    assert (RUNS / "report/csv/compare-a-file-noise-nmi.csv").is_file()
    assert "varied.level" in (RUNS / "report/records.csv").read_text()


def test_settings_are_chosen_on_the_undamaged_data(rows, cli):
    line = "compare a.mat --method knn --seeds 1 --tune labels --trials 3"
    assert rows(f"{line} --vary unaligned=1")["chosen"] == rows(line)["chosen"]
    assert "undamaged data" in " ".join(cli(f"{line} --vary unaligned=1").stdout.split())


def test_keep_stores_the_rows_that_were_drawn(rows):
    found = rows("compare a.mat --method spc --seeds 1 --vary samples=12,24,48 --keep")
    kept = np.load(RUNS / found["runs"][0]["kept"])
    assert kept["labels"].shape == (1, 12) and (np.diff(kept["rows"]) > 0).all()
    np.testing.assert_array_equal(kept["classes"], blobs()[1][kept["rows"]])


@pytest.mark.draws
def test_growth_has_a_figure_and_an_exponent(rows):
    rows("compare a.mat --method spc --seeds 1 --vary samples=12,24,48 --keep")
    assert (RUNS / "compare-a-shuffled-samples-seconds.png").is_file()
    [experiment] = Folder(RUNS).experiments
    for result, seconds in zip(experiment.results, [1, 8, 64], strict=True):
        for record in result.records:
            record.fit_seconds = seconds
    assert growth_exponent(experiment.results) == pytest.approx(3)


def test_python_has_a_column_for_each_data_set_and_level():
    found = etlbench.compare(["a.mat", "b.mat"], "spc", seeds=1, vary={"noise": [0, 5]})
    assert list(found.scores.columns) == [("a", 0), ("a", 5), ("b", 0), ("b", 5)]
    assert (found.scores["a"][5] < found.scores["a"][0]).all()
    assert found.to_markdown().startswith("## Mean NMI on 2 data sets against the strength")


@pytest.mark.parametrize(
    "options, message",
    [
        ("--vary missing", "like missing=0,0.3,0.6"),
        ("--vary missing=0.1 --vary noise=1", "one kind at a time"),
        ("--vary missing=0.1 --missing mean", "Leave out --missing mean"),
        ("--vary samples=10,99", "a.mat: it has 3 classes and 48 samples"),
    ],
)
def test_mistakes_are_explained_before_any_computing(cli, options, message):
    assert message in cli(f"{LINE} {options}", status=2).stderr and not RUNS.exists()


def test_no_larger_size_is_tried_once_one_has_run_out_of_time(rows, plugin):
    body = (
        "print(len(X[0]), file=open('sizes', 'a'), flush=True); time.sleep(60 * (len(X[0]) > 12))"
    )
    slow = plugin("slow", f"{body}; self.labels_ = np.arange(len(X[0])) % 3")
    line = f"compare a.mat --method {slow} --seeds 1 --vary samples=12,24,48 --time-limit 1"
    for _ in range(2):  # the second time, the folder remembers
        assert rows(line)["curves"][0]["problems"] == [None, "out of time", "out of time"]
        assert Path("sizes").read_text().split() == ["12", "12", "12", "24"]


def test_a_config_cannot_ask_for_means_either(cli):
    Path("a.yaml").write_text("dataset: {path: a.mat, missing: mean}")
    assert "`missing: mean`" in cli("compare a.yaml --vary missing=0.1", status=2).stderr


def test_a_note_tells_of_an_iteration_limit_at_any_level(cli):
    cli(f"{LINE} --vary noise=0,1")
    [experiment] = Folder(RUNS).experiments
    experiment.results[0].record.converged = False
    [table] = curve_tables(Curves(experiment, "nmi"))
    assert "Stopped at the iteration limit: SPC_best." in table.notes[0]
