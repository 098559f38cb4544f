"""Whatever can change a job's scores changes its id, or the cache would serve wrong scores.

The fields are read from the classes. So a new field fails here until it is given another value
below, or is listed as having no effect on the scores.
"""

from dataclasses import fields, replace
from pathlib import Path

import pytest

from etlbench.datasets.source import Source, resolve
from etlbench.datasets.spec import DatasetSpec, spec_for
from etlbench.experiment.arrangement import Arrangement
from etlbench.experiment.damage import Damage
from etlbench.experiment.job import Job
from etlbench.experiment.results.result import ScoringProtocol
from etlbench.fitting.setting import Setting
from etlbench.methods.registry import find_method

OTHER_VALUES = {
    ScoringProtocol: {
        "seeds": 7,
        "kmeans": "greedy",
        "n_clusters": 5,
        "starts": 9,
        "first_seed": 1000,
    },
    Arrangement: {"order": "within-class", "permutation": 4, "damage": None},
    Damage: {"kind": "missing", "level": 0.25, "draw": 2},
    Source: {"name": "other", "edition": "full", "checksum": "0" * 64},
}
#: A source's checksum stands for these fields.
WITHOUT_EFFECT = {Source: {"papers", "spec", "catalogued", "pictures", "data"}}


@pytest.fixture
def job(toy):
    source = resolve(spec_for([Path("toy.mat")]))
    arrangement = Arrangement("shuffled", 1, Damage("noise", 0.5, 1))
    return Job(source, arrangement, Setting(find_method("etlmsc")), ScoringProtocol(3), "1")


def with_changed(job, kind, name):
    change = {name: OTHER_VALUES[kind][name]}
    if kind is Damage:
        damage = replace(job.arrangement.damage, **change)
        return replace(job, arrangement=replace(job.arrangement, damage=damage))
    part = {ScoringProtocol: "protocol", Arrangement: "arrangement", Source: "source"}[kind]
    return replace(job, **{part: replace(getattr(job, part), **change)})


@pytest.mark.parametrize(
    "kind, name",
    [
        (kind, field.name)
        for kind in OTHER_VALUES
        for field in fields(kind)
        if field.name not in WITHOUT_EFFECT.get(kind, ())
    ],
)
def test_each_field_changes_the_id(job, kind, name):
    assert with_changed(job, kind, name).id != job.id


def test_each_field_of_a_job_changes_the_id_or_only_what_is_shown(job):
    other_values = {"setting": job.setting.with_param("lambda", 0.5), "code_version": "2"}
    tested_above = {"source", "arrangement", "protocol"}
    only_shown = {"trace", "keep", "metrics", "shares_graphs", "varied"}
    assert {field.name for field in fields(Job)} == {*other_values, *tested_above, *only_shown}
    assert all(replace(job, **{name: value}).id != job.id for name, value in other_values.items())


def test_other_contents_change_the_checksum(job):
    Path("toy.mat").write_bytes(Path("toy.mat").read_bytes() + b"\0")
    assert resolve(job.source.spec).checksum != job.source.checksum


@pytest.mark.parametrize(
    "name", sorted(DatasetSpec.model_fields.keys() - {"name", "edition", "path"})
)
def test_each_way_to_read_a_file_changes_the_checksum(job, name):
    other = {
        "kernels": True,
        "header": True,
        "id_column": True,
        "views": ("X",),
        "na_values": ("9",),
    }
    other |= {"missing": "drop", "samples_in": "rows", "decimal": ","}
    spec = job.source.spec.model_copy(update={name: other.get(name, "other")})
    assert resolve(spec).checksum != job.source.checksum
