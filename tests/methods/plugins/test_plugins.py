"""What a plug-in's key covers, and what a plug-in may get away with."""

import json
import subprocess
import sys
from importlib import invalidate_caches
from pathlib import Path

import numpy as np
import pytest

from etlbench import make_estimator
from etlbench.files.checksums import own_code_digest
from etlbench.methods.plugins.code_version import plugin_version, sources_of
from tests.helpers import blobs


def write(files):
    for name, text in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text)
    invalidate_caches()


def test_editing_a_module_that_it_imports_computes_again(toy, rows, plugin):
    write({"its_helper.py": "def embed(X): return X[0]"})
    target = plugin("helped", "import its_helper; self.embedding_ = its_helper.embed(X)")
    command = f"run toy.yaml --method {target}"
    assert rows(command)[0]["nmi"] == 1 and rows(command)[0]["cached"]
    write({"its_helper.py": "def embed(X): return X[0][:, -1:]"})
    assert rows(command)[0]["nmi"] < 0.9


@pytest.mark.parametrize(
    "edited, counts",
    [
        ("kit/__init__.py", True),
        ("kit/steps/deep.py", True),
        ("kit/steps/deeper.py", True),
        ("by_name.py", True),
        ("kit/unused.py", False),
    ],
)
def test_the_key_follows_imports_of_every_form(monkeypatch, tmp_path, edited, counts):
    monkeypatch.syspath_prepend(tmp_path)
    method = "import os, numpy\nfrom .steps import deep\nimportlib.import_module('by_name')"
    files = {"kit/method.py": method, "kit/steps/deep.py": "def f():\n from . import deeper"}
    empty = ["kit/__init__.py", "kit/steps/__init__.py", "kit/steps/deeper.py", "kit/unused.py"]
    write(files | dict.fromkeys([*empty, "by_name.py"], ""))
    before = plugin_version("kit.method:Mine")
    write({edited: Path(edited).read_text() + "\nedited = True"})
    assert (plugin_version("kit.method:Mine") != before) == counts


@pytest.mark.parametrize("target", ["installed:Mine", "its_user:Mine"])
def test_the_key_holds_an_installed_package_s_version(monkeypatch, tmp_path, target):
    info = "site-packages/installed-1.dist-info"
    write({"site-packages/installed.py": "", "its_user.py": "import installed"})
    write({f"{info}/top_level.txt": "installed", f"{info}/METADATA": "Name: installed\nVersion: 1"})
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.syspath_prepend(tmp_path / "site-packages")
    before = plugin_version(target)
    write({f"{info}/METADATA": "Name: installed\nVersion: 2"})
    assert plugin_version(target) != before


@pytest.mark.slow
def test_what_it_prints_stays_out_of_the_json(toy, plugin):
    target = plugin("chatty", "print('fit'); os.write(1, b'low'); self.embedding_ = X[0]")
    write({"chatty.py": Path("chatty.py").read_text() + "print('import')"})
    command = [sys.executable, "-m", "etlbench", "run", "toy.yaml", "--method", target, "--json"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert json.loads(done.stdout)[0]["acc"] == 1
    assert all(word in done.stderr for word in ("import", "fit", "low"))


def test_an_infinite_default_makes_valid_json(toy, cli, plugin):
    target = plugin("endless", "self.embedding_ = X[0]")
    write({"endless.py": Path("endless.py").read_text().replace("lam=1.0", "lam=np.inf")})
    for _ in ("computed", "cached"):
        printed = cli(f"run toy.yaml --method {target} --json").stdout
        assert json.loads(printed, parse_constant=pytest.fail)[0]["params"] == {
            "lambda": "Infinity"
        }


def test_an_embedding_of_none_beside_good_labels(toy, rows, plugin):
    target = plugin("unset", "self.embedding_, self.labels_ = None, X[0].argmax(axis=1)")
    assert rows(f"run toy.yaml --method {target}")[0]["acc"] == 1


def test_a_numpy_integer_is_the_same_seed():
    views = blobs(90, noise=3)[0]
    models = [make_estimator("spc", n_clusters=7, random_state=s) for s in (3, np.int64(3))]
    np.testing.assert_array_equal(*(model.fit_predict(views) for model in models))


@pytest.mark.parametrize(
    "result, said",
    [
        ("labels_ = np.zeros(47)", "its labels have the size 47, for 48 samples"),
        ("labels_ = X[0]", "its labels have the size 48 × 9"),
        ("labels_ = X[0][:, 0]", "not whole numbers"),
        ("labels_ = np.full(48, np.nan)", "48 of the 48 values of its labels are not finite"),
        ("embedding_ = X[0].T", "9 × 48, for 48 samples. Transpose it."),
        ("embedding_ = X[0] + 1e-9j", "complex, with imaginary parts up to 1e-09"),
        ("embedding_ = {}", "its embedding is a dict"),
        ("affinity_matrix_ = X[0]", "48 × 9, not 48 × 48"),
        ("affinity_matrix_ = np.eye(48)", "links no two samples"),
        ("affinity_matrix_ = np.full((48, 48), np.inf)", "values of its affinity are not finite"),
    ],
)
def test_an_unusable_result_is_refused_by_name(toy, rows, plugin, result, said):
    [row] = rows("run toy.yaml --method", plugin("odd", f"self.{result}"), status=1)
    assert said in row["error"]


def test_importing_etlbench_does_not_count_as_importing_what_it_may_use(plugin):
    sources = sources_of(plugin("user", "from etlbench import MFLVC"))
    assert "torch" not in sources.packages and list(sources.files) == ["user"]
    assert sources.versions == {"etlbench": own_code_digest()}


@pytest.mark.parametrize(
    "result",
    [
        "affinity_matrix_ = np.outer(1 + X[0][:, 0], 1 + X[0][:, 0])",
        "affinity_matrix_ = np.outer(np.ones(48), 1 + X[0][:, 0])",
        "affinity_matrix_ = np.float32(np.outer(1 + X[0][:, 0], 1 + X[0][:, 0]))",
        "embedding_ = np.ones((48, 3))",
        "labels_ = np.zeros(48, int)",
    ],
)
def test_a_result_without_clusters_is_a_collapse(toy, rows, plugin, in_process, result):
    [row] = rows("run toy.yaml --method", plugin("flat", f"self.{result}"), status=None)
    assert row["collapsed"] and row["nmi"] == 0


def test_a_negative_affinity_counts_by_its_absolute_value(toy, rows, plugin, in_process):
    target = plugin("negative", "self.affinity_matrix_ = -X[0] @ X[0].T")
    assert rows(f"run toy.yaml --method {target}")[0]["nmi"] == 1
