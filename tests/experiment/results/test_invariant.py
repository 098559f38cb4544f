"""After any commands in one folder, the report's tables are those that the commands printed."""

import csv
import random
import re
import shutil
import sys
from pathlib import Path

import pytest
from scipy.io import savemat

from tests.helpers import blobs, cell

RUNS = Path("results/runs")
PLUGIN = '''import numpy as np
from sklearn.base import BaseEstimator
class Cut(BaseEstimator):
    """Its score depends on its parameter, on the data and on the order."""
    search_space = {"column": [0, 1, 2]}
    def __init__(self, column=0):
        self.column = column
    def fit(self, X):
        self.labels_ = (X[0][:, self.column] > 2) + 2 * (np.arange(48) < 9)
        return self
class Moody(Cut):
    """It fails in some orders."""
    def fit(self, X):
        assert X[0][0, :3].argmax() != 2
        return super().fit(X[::-1])
'''
METHODS = ["cuts:Cut", "cuts:Moody", "spc"]


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    for seed, name in enumerate("abc"):
        views, labels = blobs(seed=seed, noise=1.5)
        savemat(f"{name}.mat", {"X": cell(views), "Y": labels})
    Path("cuts.py").write_text(PLUGIN)
    monkeypatch.syspath_prepend(tmp_path)
    sys.modules.pop("cuts", None)
    monkeypatch.setenv("ETLBENCH_IN_PROCESS", "1")  # or starting processes takes most of the time


def words(cells):
    """A row without its signs and its gaps, which the formats show differently."""
    text = " ".join(cells).replace("(not from the paper)", "").replace("measured", "")
    return tuple(re.sub(r"[*¶°†‡~#◊§!≠]", "", text).split())


def printed_rows(text):
    """Those of the first table, which stand between its rule and the next empty line."""
    body = re.search(r"^---.*\n((?:.+\n)+)", text, re.MULTILINE)[1]
    return [words([line]) for line in body.splitlines() if not line.startswith("---")]


def reported(cli, pattern):
    tables = []
    for path in RUNS.glob("report/csv/*.csv"):
        if re.fullmatch(pattern, path.stem):
            with path.open(encoding="utf-8-sig") as file:
                tables.append([words(row) for row in list(csv.reader(file))[1:]])
    return sorted(tables)


def any_command(draw):
    """A command, and what it replaces of the earlier ones. It edits the configs too."""
    for name in "abc":
        parameters = (
            f"cuts:Cut: {{column: {draw.randrange(3)}}}, spc: {{view: {draw.choice('12')}}}"
        )
        Path(f"{name}.yaml").write_text(f"dataset: {name}.mat\nseeds: 2\nmethods: {{{parameters}}}")
    kind = draw.choice(["run", "sweep", "audit", "compare", "compare"])
    data, order = draw.choice("ab"), draw.choice(["file", "shuffled"])
    methods = "".join(f" --method {name}" for name in draw.sample(METHODS, draw.randint(1, 3)))
    if kind == "run":
        return f"run {data}.yaml --order {order} --method spc{methods}", (kind, data, order)
    if kind == "sweep":
        values = ",".join(draw.sample("0123", draw.randint(2, 4)))
        return f"sweep {data}.yaml --method cuts:Cut --param column --values {values}", (kind, data)
    if kind == "audit":
        return f"audit {data}.yaml --permutations 2{methods}", (kind, data)
    data, metric = draw.choice(["a", "abc"]), draw.choice(["nmi", "acc"])
    tune, seeds = draw.choice(["none", "none", "labels"]), draw.choice([2, 2, 1])
    line = f"compare {' '.join(f'{name}.yaml' for name in data)} --metric {metric} --tune {tune}"
    methods = methods.replace(" --method spc", "") if tune == "labels" else methods
    return f"{line} --seeds {seeds} --method cuts:Cut{methods}", (kind, data, metric, tune, seeds)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_each_table_is_what_its_last_command_printed(cli, seed):
    draw, last = random.Random(seed), {}
    for _ in range(12):
        line, subject = any_command(draw)
        line += draw.choice(["", "", " --force"])
        rows = printed_rows(cli(line, status=None).stdout)
        if subject[0] == "run":  # it adds to its table, method by method
            rows = {row[0]: row for row in last.get(subject, []) + rows}.values()
        last[subject] = sorted(rows) if subject[0] == "run" else rows
        if draw.random() < 0.1:  # the records are only a cache
            for path in RUNS.glob("cache/*.json"):
                path.unlink()

        shutil.rmtree(RUNS / "report", ignore_errors=True)
        cli("report --format csv")
        patterns = {
            "sweep": "sweep-.*",
            "audit": "audit-.*",
            "compare": r"compare-.*-(nmi|acc)(-\d)?",
        }
        for kind, pattern in patterns.items():
            assert reported(cli, pattern) == sorted(v for k, v in last.items() if k[0] == kind)
        runs = sorted(map(sorted, reported(cli, "results-.*")))
        assert runs == sorted(rows for subject, rows in last.items() if subject[0] == "run")
