"""Two plug-ins whose folders have modules of the same name never run each other's code."""

import sys
from importlib import import_module, invalidate_caches
from pathlib import Path

import pytest
from scipy.io import savemat

import etlbench
from tests.helpers import blobs, cell

#: The first folder's helper finds the classes, and the second folder's loses them.
HELPERS = {
    "first": "def embed(X): return X[0]",
    "second": "import numpy\ndef embed(X): return numpy.random.default_rng(0).random((48, 2))",
}
CLASS = """
from sklearn.base import BaseEstimator
class Mine(BaseEstimator):
    def fit(self, X):
        {late}
        self.embedding_ = embed(X)
        return self
"""
INSERT = "import os, sys; sys.path.insert(0, os.path.join(os.path.dirname(__file__), 'lib'))\n"
APPEND = INSERT.replace("insert(0, ", "append(")
#: The helper's file, the plug-in's first lines, and the first line of its `fit`.
WAYS_TO_IMPORT = {
    "at the top": ("utils.py", "from utils import embed", ""),
    "in fit": ("utils.py", "", "from utils import embed"),
    "from a package": ("tools/steps.py", "from tools.steps import embed", ""),
    "after sys.path.insert": ("lib/utils.py", INSERT + "from utils import embed", ""),
    "after sys.path.append": ("lib/utils.py", APPEND, "from utils import embed"),
}


@pytest.fixture(autouse=True)
def forget_modules(monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    yield
    for name in ("utils", "model", "first_model", "second_model", "tools", "tools.steps"):
        sys.modules.pop(name, None)


def write_papers(way="at the top", module="{}_model"):
    helper_file, top, late = WAYS_TO_IMPORT[way]
    for seed, (folder, helper) in enumerate(HELPERS.items()):
        name = module.format(folder)
        Path(folder, helper_file).parent.mkdir(parents=True)
        Path(folder, helper_file).write_text(helper)
        Path(folder, f"{name}.py").write_text(top + CLASS.format(late=late))
        views, labels = blobs(seed=seed)
        savemat(f"{folder}/{folder}.mat", {"X": cell(views), "Y": labels})
        config = f"dataset: {folder}.mat\nseeds: 1\nmethods: [{name}:Mine]\n"
        Path(folder, "config.yaml").write_text(config)
    invalidate_caches()


def which_found_the_classes(runs):
    return [run["nmi"] > 0.9 for run in runs]


@pytest.mark.slow
@pytest.mark.parametrize("way", WAYS_TO_IMPORT)
def test_each_sees_its_own_helper(rows, way):
    write_papers(way)
    runs = rows("run first/config.yaml second/config.yaml")
    assert which_found_the_classes(runs) == [True, False]


def test_also_when_they_share_a_process(rows, in_process):
    write_papers("in fit")
    runs = rows("run second/config.yaml first/config.yaml")
    assert which_found_the_classes(runs) == [False, True]


def test_also_when_both_are_called_model(rows):
    write_papers(module="model")
    runs = rows("run first/config.yaml second/config.yaml")
    assert which_found_the_classes(runs) == [True, False]


def test_also_in_a_comparison(rows):
    write_papers()
    methods = "--method first_model:Mine --method second_model:Mine"
    found = rows(f"compare first/config.yaml second/config.yaml --order file {methods}")
    assert [method["mean"] > 0.9 for method in found["methods"]] == [True, False]


def test_a_comparison_refuses_one_name_for_two_files(cli):
    write_papers(module="model")
    said = cli("compare first/config.yaml second/config.yaml --method model:Mine", status=2).stderr
    assert str(Path("first/model.py")) in said and str(Path("second/model.py")) in said


def test_an_edit_to_one_helper_outdates_only_its_plugin(rows, in_process):
    write_papers()
    line = "run first/config.yaml second/config.yaml"
    rows(line)
    Path("second/utils.py").write_text(HELPERS["first"] + "  # mended")
    runs = rows(line)
    assert [run["cached"] for run in runs] == [True, False]
    assert which_found_the_classes(runs) == [True, True]


def test_the_user_s_own_module_is_neither_used_nor_replaced(in_process):
    write_papers()
    sys.path.insert(0, str(Path("first").resolve()))
    users = import_module("utils")
    assert etlbench.run("second/config.yaml").nmi[0] < 0.9
    assert sys.modules["utils"] is users


def test_a_class_that_got_another_folder_s_module_is_refused():
    write_papers()
    sys.path += [str(Path(folder).resolve()) for folder in HELPERS]
    classes = [import_module(f"{folder}_model").Mine for folder in HELPERS]
    with pytest.raises(etlbench.InputError, match=r"second.utils\.py.*first.utils\.py"):
        etlbench.run("first/first.mat", classes)
