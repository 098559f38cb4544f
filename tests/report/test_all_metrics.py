from pathlib import Path

import pytest
from scipy.io import savemat

import etlbench
from tests.helpers import blobs, cell

PLUGIN = """import numpy as np
from sklearn.base import BaseEstimator
class Wrong(BaseEstimator):
    "It puts so many of the sorted samples into the wrong cluster."
    order_dependent = False
    def __init__(self, count=0):
        self.count = count
    def fit(self, X):
        self.labels_ = np.arange(48) // 16
        self.labels_[: self.count] = 1 // (self.count < 16)
        return self
"""
METHODS = [f"wrong:Wrong[count={count}]" for count in (3, 6, 12, 99)]


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    for seed, name in enumerate("ab"):
        views, labels = blobs(seed=seed)
        savemat(f"{name}.mat", {"X": cell(views), "Y": labels})
    Path("wrong.py").write_text(PLUGIN)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("ETLBENCH_IN_PROCESS", "1")


def rows_of(markdown):
    lines = [line for line in markdown.splitlines() if line.startswith("|")]
    return [[text.strip() for text in line.split("|")[1:-1]] for line in lines]


def test_it_has_a_block_for_each_metric_with_the_best_two_set_off(cli):
    options = "".join(f" --method {method}" for method in METHODS)
    cli(f"compare a.mat b.mat --order file --metric acc --metric nmi{options}", status=1)
    text = Path("results/runs/compare-a-b-file-acc-nmi.md").read_text()
    header, _, *rows = rows_of(text)
    assert [row[:2] for row in rows] == [
        *(["ACC", "a"], ["", "b"], ["", "Mean"]),
        *(["NMI", "a"], ["", "b"], ["", "Mean"]),
    ]
    assert dict(zip(header[2:], rows[0][2:], strict=True)) == {
        "Wrong (count=3)": "**93.8**",
        "Wrong (count=6)": "<ins>87.5</ins>",
        "Wrong (count=12)": "75.0",
        "Wrong (count=99)": "failed",
    }
    assert rows[2][-1] == r"0.0\*" and "counts as 0" in text and "Seconds" not in text
    latex = Path("results/runs/compare-a-b-file-acc-nmi.tex").read_text()
    assert r"\textbf{93.8} & \underline{87.5}" in latex
    cli("report --format csv")
    assert Path("results/runs/report/csv/compare-a-b-file-acc-nmi.csv").exists()


def test_python_gives_the_same_table_with_its_marks_of_fairness():
    found = etlbench.compare("a.mat", ["spc", METHODS[0]], metric=["acc", "nmi"], order="file")
    header, _, accuracies, _ = rows_of(found.to_markdown())
    assert header[2] == "SPC_best¶" and "The labels chose the view" in found.to_markdown()
    assert accuracies == ["ACC", "a", "**100.0 ±0.0**", "<ins>93.8</ins>"]
    assert [one["metric"] for one in found.to_dict()["metrics"]] == ["acc", "nmi"]
