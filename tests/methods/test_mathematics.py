"""A property of each method that needs no oracle."""

import numpy as np
import pytest
from scipy.linalg import solve_sylvester
from scipy.optimize import linprog

from etlbench import ETLMSC, make_estimator
from etlbench.errors import CollapseWarning
from etlbench.numerics.graph.kernels import Bandwidth, kernel, transition_matrices
from etlbench.numerics.linalg.arrays import unit_rows
from etlbench.numerics.solvers.self_representation import sparse_coding
from etlbench.numerics.solvers.self_representation.ltmsc import unfolding_thresholding
from tests.helpers import blobs

pytestmark = pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
VIEWS, LABELS = blobs()


def fit(method, views=VIEWS, **params):
    return make_estimator(method, n_clusters=3, random_state=0, **params).fit(views)


def subspaces(n=30):
    """Points in three independent planes."""
    random, labels = np.random.default_rng(0), np.arange(n) * 3 // n
    bases = random.standard_normal((3, 2, 12))
    return np.einsum("ik,ikd->id", random.standard_normal((n, 2)), bases[labels]), labels


@pytest.mark.parametrize("method", ["etlmsc", "ur-etlmsc"])
def test_with_no_room_for_errors_z_is_the_input(method):
    expected = transition_matrices(VIEWS, Bandwidth("mean")).sum(axis=0)
    np.testing.assert_allclose(fit(method, lam=1e3).affinity_matrix_, expected, atol=1e-5)


@pytest.mark.parametrize("lam, cause", [(1e-5, "is zero"), (0.02, "has rank one")])
def test_a_small_lambda_is_reported_as_a_collapse(lam, cause):
    with pytest.warns(CollapseWarning, match=cause):
        model = ETLMSC(3, lam=lam).fit(VIEWS)
    assert model.collapsed_ and len(set(model.labels_)) == 1


@pytest.mark.parametrize("n", [12, 100, 900])
def test_the_automatic_lambda_does_not_collapse_on_shuffled_data(n):
    order = np.random.default_rng(0).permutation(n)
    assert not ETLMSC(3).fit([view[order] for view in blobs(n)[0]]).collapsed_


@pytest.mark.parametrize("method", ["etlmsc", "rmsc", "spc", "coreg"])
def test_precomputed_kernels_equal_computed_ones(method):
    kernels = [
        kernel(view, Bandwidth("mean" if method == "etlmsc" else "median")) for view in VIEWS
    ]
    given = fit(method, kernels, kernel="precomputed")
    np.testing.assert_allclose(given.affinity_matrix_, fit(method).affinity_matrix_, atol=1e-10)


def test_rmsc_outvotes_a_corrupt_view():
    good = transition_matrices(VIEWS[:1], Bandwidth("median"))[0]
    learned = fit("rmsc", [VIEWS[0], VIEWS[0], VIEWS[0][::-1] ** 3], lam=1).affinity_matrix_
    np.testing.assert_allclose(learned.sum(axis=1), 1)
    assert learned.min() >= 0 and abs(learned - good).max() < 0.1 * good.max()


@pytest.mark.parametrize("variant", ["pairwise", "centroid"])
def test_coreg_on_equal_views_is_spectral_clustering(variant):
    F = fit("spc").embedding_
    np.testing.assert_allclose(
        fit("coreg", [VIEWS[0]] * 2, variant=variant).affinity_matrix_, F @ F.T, atol=1e-9
    )


def test_lrr_of_clean_data_is_the_shape_interaction_matrix():
    X = unit_rows(subspaces()[0])
    expected = abs(X @ np.linalg.pinv(X))
    np.testing.assert_allclose(fit("lrr", [X], lam=100).affinity_matrix_, expected, atol=1e-6)


def test_dimsc_solves_its_sylvester_equation():
    X = unit_rows(blobs(12, [30])[0][0])
    A = X @ X.T
    Z = abs(solve_sylvester(A, 0.1 * (np.diag(A.sum(axis=1)) - A), A))
    np.testing.assert_allclose(fit("dimsc", [X], lambda_s=0.1).affinity_matrix_, Z + Z.T, atol=1e-9)


@pytest.mark.parametrize(
    "method, params", [("ltmsc", {"variant": "consistent"}), ("tsvd-msc", {"lam": 5})]
)
def test_tensor_methods_keep_independent_subspaces_apart(method, params):
    X, labels = subspaces(33)  # odd, where the released t-SVD-MSC departs
    model = fit(method, [X, X[:, ::-1]], **params)
    across = model.affinity_matrix_[labels[:, None] != labels].sum()
    assert model.converged_ and across < 0.25 * model.affinity_matrix_.sum()


@pytest.mark.parametrize("axis", range(3))
def test_an_unfolding_is_folded_back_in_place(axis):
    tensor = np.einsum("a,b,c->abc", [0.6, 0.8], [1, 0, 0], [0, 0.6, 0, 0.8])  # its one value is 1
    np.testing.assert_allclose(
        unfolding_thresholding(tensor, axis, 0.25), 0.75 * tensor, atol=1e-12
    )


@pytest.mark.parametrize("d", [5, 20])
def test_ecmsc_inner_solver_reaches_the_linear_program_s_optimum(monkeypatch, d):
    monkeypatch.setattr(sparse_coding, "MAX_STEPS", 5000)
    random = np.random.default_rng(0)
    X, weights = unit_rows(random.random((10, d))), 1 + random.random((10, 10))
    g = 5 / abs(X).sum(axis=1).max()
    C = sparse_coding.sparse_code(X, weights, np.zeros((10, 10)), 5.0)
    atoms, costs = np.hstack([X[1:].T, np.eye(d)]), [*weights[0, 1:], *[g] * d]
    optimum = linprog(costs * 2, A_eq=np.hstack([atoms, -atoms]), b_eq=X[0]).fun
    assert abs(C[0]) @ weights[0] + g * abs(X[0] - C[0] @ X).sum() == pytest.approx(
        optimum, rel=0.01
    )
    assert not C.diagonal().any()
