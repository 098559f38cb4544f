"""The later baselines' shortcuts, against the plain way, and their refusals."""

import inspect
import tracemalloc

import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.csgraph import laplacian

from etlbench import InputError, make_estimator
from etlbench.methods import gmc, lmvsc
from etlbench.numerics.linalg.arrays import smallest_in_rows, standardised
from etlbench.numerics.solvers.diffusion import diffuse
from tests.helpers import blobs

RANDOM = np.random.default_rng


def test_ties_go_to_the_first():
    values = RANDOM(0).integers(4, size=(30, 20))
    expected = np.argsort(values, axis=1, kind="stable")[:, :7]
    np.testing.assert_array_equal(smallest_in_rows(values, 7), expected)


def test_what_is_constant_is_standardised_to_zero():
    rows = standardised(1e-170 * np.array([[0.1] * 3, [1, 2, 3]]), 1)
    np.testing.assert_allclose(rows, [[0, 0, 0], [-1, 0, 1]], atol=1e-12)


@pytest.mark.parametrize("n", [5, 33, 300])
def test_diffusion_equals_the_matrix_product(n):
    random = RANDOM(n)
    columns, weights = random.integers(n, size=(n, 3)), random.random((n, 3))
    S = sparse.csr_array((weights.ravel(), columns.ravel(), 3 * np.arange(n + 1)), (n, n))
    matrix = random.random((n, n))
    expected = S @ matrix @ S.T
    diffuse(columns, weights, matrix, np.empty((n, n)))
    np.testing.assert_allclose(matrix, expected)


def test_gmc_finds_the_lowest_vectors_in_each_component(monkeypatch):
    monkeypatch.setattr(gmc, "DENSE_LIMIT", 50)
    halves = [sparse.csr_array(RANDOM(n).random((n, n)) ** 9) for n in (90, 20, 1)]
    graph = sparse.csr_array(sparse.block_diag([half + half.T for half in halves]))
    F, expected = (
        gmc._lowest_vectors(graph, 8),
        np.linalg.eigh(laplacian(graph.toarray()))[1][:, :8],
    )
    np.testing.assert_allclose(F @ F.T, expected @ expected.T, atol=1e-8)


def test_lmvsc_s_coefficients_meet_their_optimality_conditions():
    view, anchors = 100 + RANDOM(0).random((20, 9)), 100 + RANDOM(1).random((6, 9))
    coefficients = lmvsc.anchor_coefficients(view, anchors, 0.1)
    slopes = (coefficients @ anchors - view) @ anchors.T + 0.1 * coefficients
    excess = slopes - slopes.min(axis=1, keepdims=True)
    assert (
        (coefficients == 0).any()
        and (coefficients >= 0).all()
        and abs(coefficients * excess).max() < 1e-7
    )
    np.testing.assert_allclose(coefficients.sum(axis=1), 1)


@pytest.mark.parametrize("method, params", [("lmvsc", {}), ("opmc", {"starts": 1})])
def test_their_randomness_follows_the_seed(method, params):
    views = blobs(90, noise=6)[0]
    first, again, other = (
        make_estimator(method, n_clusters=6, random_state=seed, **params)
        .fit_predict(views)
        .tolist()
        for seed in (1, 1, 2)
    )
    assert first == again != other


@pytest.mark.parametrize("method, fits", [("gmc", 1), ("snf", 1), ("lmvsc", 3), ("opmc", 3)])
def test_a_run_fits_again_for_each_seed_only_if_that_matters(toy, rows, monkeypatch, method, fits):
    kind, seeds = type(make_estimator(method)), []
    real = kind.fit
    monkeypatch.setattr(kind, "fit", lambda m, X: seeds.append(m.random_state) or real(m, X))
    assert rows(f"run toy.yaml --method {method}")[0]["nmi"] == 1
    assert seeds == [*range(fits)]


@pytest.mark.parametrize(
    "method, params, count, message",
    [
        ("snf", {}, 1, "two views or more"),
        ("snf", {"n_neighbors": 48}, 2, "at least 49 samples.*Lower `n_neighbors`"),
        ("gmc", {"n_neighbors": 47}, 2, "at least 49 samples.*Lower `n_neighbors`"),
        ("lmvsc", {"anchors": 49}, 2, "Lower `anchors`"),
    ],
)
def test_refusals(method, params, count, message):
    with pytest.raises(InputError, match=message):
        make_estimator(method, n_clusters=3, **params).fit(blobs()[0][:count])


@pytest.mark.filterwarnings("ignore:GMC (found|stopped)")
def test_gmc_warns_that_it_wipes_out_a_narrow_view():
    with pytest.warns(UserWarning, match="one or two features"):
        make_estimator("gmc", n_clusters=3).fit(blobs(dims=(9, 2))[0])


@pytest.mark.parametrize("method", ["opmc", "lmvsc"])
def test_listing_the_attributes_builds_no_affinity(method):
    model = make_estimator(method, n_clusters=3).fit(blobs()[0])
    model.embedding_ = np.ones((3000, 3))
    tracemalloc.start()
    assert "labels_" in dir(model) and inspect.getmembers(model)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < model.affinity_matrix_.nbytes / 10
