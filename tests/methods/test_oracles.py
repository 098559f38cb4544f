"""Each method against the output of its released MATLAB code."""

import numpy as np
import pytest
from scipy.io import loadmat

from etlbench import make_estimator
from etlbench.methods.ecmsc import ECMSC
from etlbench.numerics.spectral import symmetrise_chain
from etlbench.views import check_views

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture
def oracle(reference):
    return lambda name: loadmat(reference / "oracles" / f"{name}.mat", simplify_cells=True)


def fit(method, views, **params):
    return make_estimator(method, n_clusters=10, random_state=0, **params).fit(list(views))


def assert_close(actual, expected, tolerance=1e-8):
    assert np.linalg.norm(actual - expected) < tolerance * np.linalg.norm(expected)


@pytest.mark.parametrize("name", ["etlmsc", "etlmsc_odd"])
def test_etlmsc(oracle, name):
    o = oracle(name)
    model = fit("etlmsc", o["views"], lam=o["lambda"], variant="released")
    assert model.n_iter_ == o["iterations"]
    assert_close(model.affinity_matrix_, o["affinity"], 1e-12)


@pytest.mark.parametrize("view", [1, 2, 3])
def test_spc(oracle, view):
    o = oracle("spc")
    F = fit("spc", o["views"], view=view).embedding_
    assert_close(F @ F.T, o["affinity"][..., view - 1])


@pytest.mark.parametrize("view", [1, 2, 3])
def test_lrr(oracle, view):
    o = oracle("lrr")
    model = fit("lrr", o["views"], lam=1.5, view=view)
    assert model.n_iter_ == o["iterations"][view - 1]
    assert_close(model.affinity_matrix_, o["affinity"][..., view - 1])


@pytest.mark.parametrize(
    "variant, key", [("pairwise", "affinity"), ("centroid", "affinity_centroid")]
)
def test_coreg(oracle, variant, key):
    o = oracle("coreg")
    assert_close(fit("coreg", o["views"], lam=0.01, variant=variant).affinity_matrix_, o[key])


def test_rmsc(oracle):
    o = oracle("rmsc")
    model = fit("rmsc", o["views"], lam=0.02)
    assert model.n_iter_ == o["iterations"]
    assert_close(model.affinity_matrix_, o["transition"])
    assert_close(symmetrise_chain(model.affinity_matrix_), o["affinity"])


def test_dimsc(oracle):
    o = oracle("dimsc")
    model = fit("dimsc", o["views"], lambda_s=0.02, lambda_v=0.1)
    assert_close(model.affinity_matrix_, o["affinity"], 1e-5)
    model = fit("dimsc", o["views"][:2], lambda_s=1, lambda_v=100, unit_norm=False)
    assert_close(model.affinity_matrix_, o["affinity_two_views"])


@pytest.mark.parametrize(
    "method, name, lam", [("ltmsc", "ltmsc", 0.1), ("tsvd-msc", "tsvd_msc", 0.5)]
)
def test_tensor_subspace_methods(oracle, method, name, lam):
    o = oracle(name)
    model = fit(method, o["views"], lam=lam)
    assert model.n_iter_ == o["iterations"]
    assert_close(model.affinity_matrix_, o["affinity"])


def test_ecmsc(oracle, monkeypatch):
    o = oracle("ecmsc")
    partitions = iter(o["partitions"].T)
    monkeypatch.setattr(ECMSC, "_partition", lambda self, _: next(partitions))
    model = ECMSC(10, alpha=20)
    passes = model._passes(check_views(list(o["views"]), 10))
    next(passes)
    assert_close(model.affinity_matrix_, o["affinity_pass1"])
    assert [next(passes), next(passes)] == [True, True]  # the oracle's partition never changes
    assert_close(model.affinity_matrix_, o["affinity"])
