"""What a plug-in's author relies on: its seeds, its errors and its objective."""

from pathlib import Path

import pytest

from etlbench.experiment.results.store import Store

RUNS = Path("results/runs")
RANDOM = "np.random.default_rng(self.random_state).random((48, 48))"
COUNT = "open('seeds', 'a').write(f'{self.random_state} ')"


@pytest.mark.parametrize("attribute", ["embedding_", "affinity_matrix_"])
def test_a_random_plugin_is_fitted_for_each_seed(toy, plugin, rows, attribute):
    rows("run toy.yaml --method", plugin("mine", f"{COUNT}; self.{attribute} = {RANDOM}"))
    assert Path("seeds").read_text() == "0 1 2 "


def test_one_that_says_it_is_not_random_is_fitted_once(toy, plugin, rows):
    mine = plugin("mine", f"{COUNT}; self.embedding_ = X[0]")
    Path("mine.py").write_text(Path("mine.py").read_text() + "    is_random = False\n")
    rows("run toy.yaml --method", mine)
    assert Path("seeds").read_text() == "0 "


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_failure_shows_its_traceback_once_and_reaches_the_report(toy, plugin, cli, jobs):
    mine = plugin("mine", "self.labels_ = X[7]")
    line = f"compare toy.yaml --method spc --method {mine}"
    said = cli(f"{line} --jobs {jobs}", status=1).stderr
    assert said.count('mine.py", line 7, in fit\n    self.labels_ = X[7]') == 1
    assert "protocol.py" not in said
    cli("report --format md")
    text = (RUNS / "report/tables.md").read_text(encoding="utf-8")
    assert "IndexError: list index out of range | mine.py, line 7" in text and " failed |" in text
    plugin("mine", "self.embedding_ = X[0]")
    cli(line)
    cli("report --format md")
    assert "IndexError" not in (RUNS / "report/tables.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("command", ["run", "compare"])
@pytest.mark.draws
def test_its_objective_is_kept_and_plotted(toy, plugin, cli, command):
    mine = plugin("mine", "self.embedding_, self.objective_history_ = X[0], [9, 4, 3, np.nan]")
    cli(f"{command} toy.yaml --method {mine}")
    assert Store(RUNS).all()[0].objective == [9, 4, 3]
    assert len([*RUNS.glob("convergence-of-mine-Mine-*.png")]) == 1
