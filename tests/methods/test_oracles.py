"""Each method against the output of its released code."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy.io import loadmat

from etlbench import make_estimator
from etlbench.methods import lmvsc, opmc
from etlbench.methods.ecmsc import ECMSC
from etlbench.numerics.graph.spectral import symmetrise_chain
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


@pytest.mark.parametrize("n_clusters, suffix", [(10, ""), (12, "_c12")])
def test_gmc(oracle, n_clusters, suffix):
    o = oracle("gmc")
    model = make_estimator("gmc", n_clusters=n_clusters).fit(list(o["views"]))
    assert model.n_iter_ == o[f"iterations{suffix}"]
    assert_close(model.affinity_matrix_.toarray(), o[f"affinity{suffix}"])
    np.testing.assert_array_equal(model.labels_ + 1, o[f"predicted{suffix}"])


def test_lmvsc(oracle, monkeypatch):
    o = oracle("lmvsc")
    anchors, real = list(o["anchors"]), lmvsc.kmeans_from_samples
    for v, view in enumerate(o["views"]):
        assert_close(
            lmvsc.anchor_coefficients(view, anchors[v], 0.1), o["coefficients"][..., v], 1e-6
        )

    start = SimpleNamespace(choice=lambda *_, **__: o["kmeans_start"].astype(int) - 1)
    monkeypatch.setattr(np.random, "default_rng", lambda _: start)
    monkeypatch.setattr(
        lmvsc, "kmeans_from_samples", lambda *a: (None, anchors.pop(0)) if anchors else real(*a)
    )
    model = fit("lmvsc", o["views"], anchors=15, alpha=0.1)
    assert_close(model.affinity_matrix_, o["affinity"], 1e-6)
    np.testing.assert_array_equal(model.labels_ + 1, o["predicted"])


@pytest.mark.parametrize("keeps_gram", [True, False])
def test_opmc(oracle, monkeypatch, keeps_gram):
    o = oracle("opmc")
    monkeypatch.setattr(opmc, "_keeps_gram", lambda *_: keeps_gram)
    (run,) = opmc.OPMC(10).descend(o["views"], [o["initial_partition"].astype(int) - 1])
    assert (run.passes, run.loss) == (o["iterations"], pytest.approx(o["losses"][-1], rel=1e-10))
    np.testing.assert_array_equal(run.labels + 1, o["predicted"])


@pytest.mark.parametrize("distance, suffix", [("euclidean", ""), ("squared", "_squared")])
def test_snf(oracle, distance, suffix):
    o = oracle("snf")
    model = fit("snf", o["views"], distance=distance)
    assert_close(model.affinity_matrix_, o[f"affinity{suffix}"])
    np.testing.assert_array_equal(model.labels_ + 1, o[f"predicted{suffix}"])
