"""Results may not change under the same version, or stored records would come back as current."""

import json

import pytest

from etlbench.datasets import assembly
from etlbench.experiment import job
from etlbench.methods.families import kernel
from etlbench.numerics import contingency
from etlbench.numerics.graph import sparse_graphs
from tests.fingerprints.subjects import STORED, subjects
from tests.methods.each import skipping_without_torch


def check(name):
    subject, stored = subjects()[name], json.loads(STORED.read_text())
    for case, numbers in subject.measure().items():
        key = f"{name} | version {subject.version} | {case}"
        assert key in stored, "A new version or case: run `python -m tests.fingerprints`."
        assert numbers == pytest.approx(stored[key], abs=subject.tolerance), (
            f"{key} has changed. If that is meant, raise {subject.place}, and run "
            "`python -m tests.fingerprints`."
        )


@pytest.mark.parametrize("name", [*map(skipping_without_torch, subjects())])
def test_results_are_those_of_their_version(name):
    check(name)


@pytest.mark.parametrize(
    "name, module, attribute, value",
    [
        ("knn", sparse_graphs, "DECAY", 4.1),
        ("etlmsc", kernel.MarkovClusterer, "_report_collapse", lambda *_: None),
        ("scoring", contingency, "_entropy", lambda *_: 0.5),
        ("reading", assembly, "with_mean_samples", lambda view, _: view),
    ],
)
def test_a_change_is_noticed(monkeypatch, name, module, attribute, value):
    monkeypatch.setattr(module, attribute, value)
    with pytest.raises(AssertionError, match="has changed"):
        check(name)


@pytest.mark.parametrize("part", job.VERSIONS)
def test_a_new_version_outdates_the_records(toy, rows, monkeypatch, part):
    rows("run toy.yaml")
    monkeypatch.setitem(job.VERSIONS, part, "next")
    assert not any(row["cached"] for row in rows("run toy.yaml"))
