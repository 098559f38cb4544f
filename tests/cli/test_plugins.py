"""What a plug-in's author relies on: its seeds, its errors and its objective."""

from pathlib import Path

import pytest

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
