"""A command that is far too large is refused at once, and a large one stays cheap to store."""

import pytest

from etlbench.experiment.results import folder

THOUSAND = ",".join(str(value) for value in range(1, 1001))


def test_a_sweep_of_a_million_settings_is_refused(toy, cli):
    axes = f"--param lambda --param sigma_ratio --values {THOUSAND} --values {THOUSAND}"
    assert "1,000,000 runs" in cli(f"sweep toy.yaml {axes}", status=2).stderr


def test_a_config_s_grid_of_a_million_settings_is_refused(toy, cli):
    grid = f"grids:\n  etlmsc: {{lambda: [{THOUSAND}], sigma_ratio: [{THOUSAND}]}}\n"
    toy.write_text(toy.read_text() + grid)
    assert "1,000,000 runs" in cli("run toy.yaml", status=2).stderr


@pytest.mark.parametrize("level", ["1e308", "inf", "nan", "-1"])
def test_noise_that_would_overflow_is_refused(toy, cli, level):
    assert "up to 1,000,000" in cli(f"compare toy.yaml --vary noise={level}", status=2).stderr


def test_the_bytes_written_grow_in_proportion_to_the_jobs(toy, cli, monkeypatch):
    sizes = []
    monkeypatch.setattr(folder, "write_text", lambda path, text: sizes.append(len(text)))
    values = ",".join(str(1 + step / 100) for step in range(60))
    cli(f"sweep toy.yaml --method mean-p --seeds 1 --sigma --values {values}")
    assert sum(sizes) < 12 * sizes[-1]  # storing after each job makes it 30 times
