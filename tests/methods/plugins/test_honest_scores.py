"""A score is seeded, has a spread only if it was repeated, and is that of the code it names."""

import importlib
import random
import sys
from pathlib import Path

import numpy as np
import pytest

import etlbench

PLAIN = """import os, random, numpy as np
from sklearn.base import BaseEstimator
class Mine(BaseEstimator):
    def __init__(self, k=30):
        self.k = k
    def fit(self, X):
        open('fits', 'a').write('x')
        {body}
        return self
"""


@pytest.fixture
def seedless(tmp_path, monkeypatch):
    """Writes a plug-in that takes no `random_state`."""
    monkeypatch.syspath_prepend(tmp_path)
    for name in ("seedless", "helper"):
        sys.modules.pop(name, None)

    def write(body):
        Path("seedless.py").write_text(PLAIN.format(body=body))
        return "seedless:Mine"

    return write


@pytest.mark.slow
@pytest.mark.parametrize(
    "draw",
    [
        "np.random.randint(3, size=48)",
        "[random.randrange(3) for _ in range(48)]",
        pytest.param("__import__('to' + 'rch').randint(3, [48]).numpy()", marks=pytest.mark.slow),
    ],
)
def test_a_draw_from_a_global_generator_is_seeded_and_repeated(toy, rows, seedless, draw):
    if "rch" in draw and not importlib.util.find_spec("torch"):
        pytest.skip("PyTorch is not installed")
    line = f"run toy.yaml --method {seedless(f'self.labels_ = {draw}')}"
    [first], [again] = rows(line), rows(f"{line} --force")
    assert first["fits"] == 3 and first["nmi_std"] > 0 and first["nmi"] == again["nmi"]


def test_in_this_process_the_caller_keeps_its_generators(toy, seedless, monkeypatch):
    monkeypatch.setenv("ETLBENCH_IN_PROCESS", "1")
    before = random.getstate(), np.random.get_state()[1].tolist()
    etlbench.run(toy, seedless("self.labels_ = np.random.permutation(48) % 3; random.random()"))
    assert (random.getstate(), np.random.get_state()[1].tolist()) == before


@pytest.mark.parametrize("command", ["run", "compare --order file"])
def test_one_fit_has_no_spread(toy, cli, seedless, command):
    out = cli(f"{command} toy.yaml --method {seedless('self.labels_ = X[0].argmax(1)')}").stdout
    assert Path("fits").read_text() == "x"
    assert "±0" not in out and "fitted once for all seeds" in " ".join(out.split())


def test_another_number_of_clusters_is_warned_of_and_marked(toy, cli, seedless):
    mine = seedless("self.labels_ = np.arange(48) * self.k // 48")
    for _ in ("computed", "cached"):
        result = cli(f"compare toy.yaml --method {mine} --method spc --metric purity --order file")
        assert "Mine gave 30 clusters on toy, where 3 were asked for" in result.stderr
        assert "Mine≠" in result.stdout and "≠ Gave another number of clusters" in result.stdout


@pytest.mark.parametrize("in_process", ["0", "1"])
def test_an_edit_between_two_calls_is_run(toy, seedless, monkeypatch, in_process):
    """Each edit keeps the file's size, and comes within a second."""
    monkeypatch.setenv("ETLBENCH_IN_PROCESS", in_process)
    monkeypatch.setattr(sys, "dont_write_bytecode", False)
    mine = seedless("self.embedding_ = X[0][:, COLUMN:]")
    Path("seedless.py").write_text("from helper import COLUMN\n" + Path("seedless.py").read_text())
    Path("helper.py").write_text("COLUMN = 5")
    module = importlib.import_module("seedless")  # as its author may have, before the first edit
    scores = []
    for column in (0, 8, 0):
        Path("helper.py").write_text(f"COLUMN = {column}")
        scores.append(etlbench.run(toy, mine, out="runs").nmi[0])
    assert scores[0] == scores[2] == 1 and scores[1] < 0.9
    Path("seedless.py").write_text(Path("seedless.py").read_text().replace("k=30", "k=31"))
    assert etlbench.run(toy, mine, out="runs").params[0] == {"k": 31}
    assert importlib.reload(module) is module


def test_an_edit_during_a_fit_gives_no_record(toy, rows, seedless):
    mine = seedless("open(__file__, 'a').write('# edited'); self.embedding_ = X[0]")
    [row] = rows(f"run toy.yaml --method {mine}", status=1)
    assert "not what it was when the command started" in row["error"]
    assert not [*Path("results/runs").glob("cache/*.json")]


def test_a_record_from_before_the_seeding_is_computed_again(toy, rows, seedless):
    line = f"run toy.yaml --method {seedless('self.embedding_ = X[0]')}"
    rows(line)
    [path] = Path("results/runs").glob("cache/*.json")
    path.write_text(path.read_text().replace('"n_fits":1,', ""))
    assert not rows(line)[0]["cached"] and rows(line)[0]["cached"]
