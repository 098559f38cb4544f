import sys
from pathlib import Path

import pytest
from scipy.io import savemat

from tests.helpers import blobs, cell

PLUGIN = """import numpy as np
from sklearn.base import BaseEstimator
class Cut(BaseEstimator):
    order_dependent = False
    search_space = {"column": [5, 0, 1], "level": [2, 1]}
    def __init__(self, column=5, level=2, p=1):
        self.column, self.level, self.p = column, level, p
    def fit(self, X):
        open("fits", "a").write("x")
        self.labels_ = (X[0][:, self.column] > self.level) + 2 * (X[1][:, 2] > 2 * self.p)
        self.objective_history_ = [3, 2, self.column]
        return self
"""
STUDY = """methods:
  Ours: {method: "cuts:Cut"}
experiments:
  main:
    compare: &sets [a.mat, b.mat, c.mat]
    methods: [spc, Ours]
    tune: transfer
    trials: 6
    seeds: 2
    metrics: [acc, nmi]
    caption: Results on 100% of three.
  ablation:
    compare: *sets
    methods: [Ours, "Ours[p=1]", "Ours[p=9]"]
    seeds: 2
    settings: main
  sensitivity:
    sweep: [a.mat, b.mat]
    methods: [Ours]
    values: {p: [0.5, 1]}
    seeds: 2
    settings: main
  order:
    audit: a.mat
    permutations: 1
    methods: [Ours]
    seeds: 2
"""


@pytest.fixture(autouse=True)
def files(monkeypatch):
    """The folder `paper`, with a study, its plug-in and its data. Commands run above it."""
    folder = Path("paper")
    folder.mkdir()
    for seed, name in enumerate("abcd"):
        views, labels = blobs(seed=seed, noise=1.2)
        savemat(folder / f"{name}.mat", {"X": cell(views), "Y": labels})
    (folder / "cuts.py").write_text(PLUGIN)
    (folder / "mine.yaml").write_text(STUDY)
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.setenv("ETLBENCH_IN_PROCESS", "1")  # or starting processes takes most of the time
    yield folder
    sys.modules.pop("cuts", None)


@pytest.fixture
def edit():
    def replace(old, new, file="paper/mine.yaml"):
        text = Path(file).read_text()
        assert old in text
        Path(file).write_text(text.replace(old, new, 1))

    return replace
