"""The parameter `preprocess`: its arithmetic, and that every method and plug-in has it."""

from pathlib import Path

import numpy as np
import pytest
from scipy import sparse
from scipy.io import savemat

from etlbench import InputError, make_estimator
from etlbench.datasets.preprocessing import preprocessed
from etlbench.numerics.linalg.arrays import dense
from etlbench.views import check_views
from tests.helpers import blobs, cell
from tests.methods.each import METHODS

VIEW = np.array([[3.0, 4, 0], [0, 0, 0], [0, 1, 0], [9, 12, 0]])
EXPECTED = {
    "l2": [[0.6, 0.8, 0], [0, 0, 0], [0, 1, 0], [0.6, 0.8, 0]],
    "zscore": np.array([[0, -0.25, 0], [-3, -4.25, 0], [-3, -3.25, 0], [6, 7.75, 0]])
    / np.sqrt([13.5, 22.1875, 1]),
    "log": np.log([[4, 5, 1], [1, 1, 1], [1, 2, 1], [10, 13, 1]]),
    "counts": np.log([[4, 5, 1], [1, 1, 1], [1, 8, 1], [4, 5, 1]]),
}


@pytest.mark.parametrize("name", EXPECTED)
@pytest.mark.parametrize("form", [np.array, sparse.csr_array])
def test_values_whether_dense_or_sparse(name, form):
    whole = check_views([form(VIEW)], 1)
    np.testing.assert_allclose(dense(preprocessed(whole, name)[0]), EXPECTED[name])
    np.testing.assert_array_equal(dense(whole[0]), VIEW)


@pytest.mark.parametrize("name", EXPECTED)
@pytest.mark.parametrize("form", [np.array, sparse.csr_array])
def test_an_absent_sample_stays_absent_and_changes_no_other_values(name, form):
    gap, other = np.full((1, 3), np.nan), np.eye(5)
    lacking = check_views([form(np.vstack([VIEW, gap])), other], 1)
    np.testing.assert_allclose(preprocessed(lacking, name)[0], np.vstack([EXPECTED[name], gap]))


def test_log_keeps_the_sign_of_negative_values():
    views = check_views([-VIEW], 1)
    np.testing.assert_allclose(preprocessed(views, "log")[0], -EXPECTED["log"])


def test_counts_refuses_negative_values():
    views = check_views([-VIEW], 1)
    with pytest.raises(InputError, match="view 1, with preprocess=counts: it has negative"):
        preprocessed(views, "counts")


def test_preprocessing_that_makes_all_samples_equal_is_refused():
    with pytest.raises(InputError, match="all its samples become equal"):
        preprocessed(check_views([[[1.0], [2.0]]], 1), "l2")


@pytest.mark.parametrize("name", METHODS)
def test_every_estimator_applies_it(name, monkeypatch):
    model, seen = make_estimator(name, n_clusters=2, preprocess="l2"), []
    monkeypatch.setattr(type(model), "_cluster", lambda _, views: seen.extend(views))
    model.fit([VIEW])
    np.testing.assert_allclose(seen[0], EXPECTED["l2"])


def test_a_plugin_gets_preprocessed_views_and_none_keeps_the_id(toy, plugin, rows):
    unit = "np.allclose(np.linalg.norm(X[1], axis=1), 1)"
    mine = plugin("mine", f"self.labels_ = np.arange(48) // 16 if {unit} else np.arange(48) % 3")
    line = f"run toy.yaml --method {mine}"
    (plain,), (scaled,) = rows(line), rows(f"{line} --set {mine}.preprocess=l2")
    assert (plain["nmi"] < 0.1, scaled["nmi"], scaled["params"]["preprocess"]) == (True, 1, "l2")
    (same,) = rows(f"{line} --set {mine}.preprocess=none")
    assert same["cached"] and same["params"] == {"lambda": 1.0}


def test_a_plugin_s_own_parameter_of_that_name_stays_its_own(toy, plugin, rows):
    mine = plugin("mine", "assert self.preprocess == 'pca'; self.labels_ = np.arange(48) // 16")
    Path("mine.py").write_text(Path("mine.py").read_text().replace("lam", "preprocess"))
    assert rows(f"run toy.yaml --method {mine} --set {mine}.preprocess=pca")[0]["nmi"] == 1


def test_an_unknown_preprocessing_is_refused(toy, cli):
    assert "'zscore'" in cli("run toy.yaml --set spc.preprocess=unit", status=2).stderr


def test_preprocessing_of_kernels_is_refused(toy, cli):
    views, labels = blobs()
    savemat("toy.mat", {"K": cell([view @ view.T for view in views]), "Y": labels})
    assert "is for features" in cli("run toy.yaml --set spc.preprocess=l2", status=2).stderr
