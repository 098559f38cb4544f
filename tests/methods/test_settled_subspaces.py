"""The self-representation methods, settled and in float32, against their exact paths."""

import tracemalloc
from functools import cache

import numpy as np
import pytest

from etlbench import make_estimator
from etlbench.numerics.linalg import singular
from etlbench.numerics.linalg.arrays import unit_rows
from etlbench.numerics.solvers.self_representation import dimsc, sparse_coding
from etlbench.numerics.solvers.self_representation.factors import factorise
from tests.helpers import blobs

pytestmark = pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")

VIEWS = blobs(131, (20, 15, 150), noise=1.0)[0]
CASES = {
    "lrr": ("lrr", {"lam": 0.3}),
    "dimsc": ("dimsc", {}),
    "ltmsc": ("ltmsc", {}),
    "consistent": ("ltmsc", {"variant": "consistent", "lam": 1.0}),
    "tsvd-msc": ("tsvd-msc", {"lam": 0.05}),
}
each = pytest.mark.parametrize("case", CASES)


@cache
def fit(case, **changes):
    name, params = CASES[case]
    return make_estimator(name, n_clusters=3, random_state=0, **params | changes).fit(VIEWS)


def distance(first, second):
    ours, theirs = (model.embedding_ @ model.embedding_.T for model in (first, second))
    return np.linalg.norm(ours - theirs) / np.linalg.norm(theirs)


@each
@pytest.mark.parametrize("dtype", ["float32", "float64"])
def test_it_stops_sooner_with_the_same_embedding(case, dtype):
    quick, exact = fit(case, stop="settled", dtype=dtype), fit(case)
    assert quick.converged_ and quick.n_iter_ < 0.7 * exact.n_iter_
    assert quick.affinity_matrix_.dtype == dtype and distance(quick, exact) < 0.05


@each
def test_float32_alone_ends_where_float64_does(case):
    single, double = fit(case, dtype="float32"), fit(case)
    assert single.converged_ >= double.converged_ and single.n_iter_ <= double.n_iter_
    assert distance(single, double) < 0.01


@pytest.mark.parametrize("case", ["ltmsc", "consistent", "tsvd-msc"])
def test_it_waits_while_the_threshold_removes_everything(case):
    """The embedding stands still then, far from where it ends."""
    early, later, exact = fit(case, max_iter=5), fit(case, max_iter=6), fit(case)
    assert distance(early, later) < 0.002 < 0.02 < distance(later, exact)
    assert fit(case, stop="settled", dtype="float32").n_iter_ > 10


@pytest.mark.parametrize("lam", [0.05, 0.1, 0.2, 0.3, 0.4, 1])
def test_lrr_s_two_solvers_reach_the_same_minimum(lam):
    """Near 0.3 the objective is flat, and a penalty that grows quickly ends 40% away."""
    quick = fit("lrr", lam=lam, stop="settled").affinity_matrix_
    exact = fit("lrr", lam=lam).affinity_matrix_
    assert np.linalg.norm(quick - exact) < 0.06 * np.linalg.norm(exact)


def test_ecmsc_stops_once_its_partition_nearly_repeats(monkeypatch):
    def passes(stop):
        labels = np.arange(131) % 3
        partitions = (np.where(np.arange(131) == moved, 0, labels) for moved in (1, 2, 4, 5, 5))
        model = make_estimator("ecmsc", n_clusters=3, alpha=20, stop=stop, random_state=0)
        monkeypatch.setattr(type(model), "_partition", lambda *_: next(partitions))
        return model.fit(VIEWS[:1]).n_iter_

    assert (passes("settled"), passes("tol")) == (2, 5)


def test_ecmsc_warns_if_its_partition_has_been_drifting(monkeypatch):
    labels = np.arange(131) % 3
    partitions = iter([np.sort(labels), labels, np.where(np.arange(131) == 1, 0, labels)])
    model = make_estimator("ecmsc", n_clusters=3, alpha=20, stop="settled", random_state=0)
    monkeypatch.setattr(type(model), "_partition", lambda *_: next(partitions))
    with pytest.warns(UserWarning, match="drifting.*Try stop=tol"):
        assert model.fit(VIEWS[:1]).stop_in_doubt_


@each
@pytest.mark.parametrize(
    "awkward",
    [lambda view: view + 100, lambda view: np.column_stack([view, np.full(len(view), 2024)])],
)
def test_on_nearly_parallel_samples_it_runs_to_its_tolerance(case, awkward):
    views, (name, params) = [awkward(view[::4]) for view in VIEWS], CASES[case]
    exact = make_estimator(name, n_clusters=3, **params).fit(views)
    quick = make_estimator(name, n_clusters=3, stop="settled", dtype="float32", **params)
    with pytest.warns(UserWarning, match="nearly parallel"):
        np.testing.assert_array_equal(quick.fit(views).affinity_matrix_, exact.affinity_matrix_)


def test_settling_on_an_affinity_of_rank_one_is_not_silent(toy, cli):
    line = "compare toy.mat --method lrr --seeds 1 --set lrr.lambda="
    note = "`stop: tol` may give other clusters: LRR_best."
    assert note in " ".join(cli(f"{line}0.04").stdout.split())
    assert note not in " ".join(cli(f"{line}1").stdout.split())


@pytest.mark.slow
def test_ecmsc_s_working_set_gives_the_same_codes(monkeypatch):
    X = unit_rows(blobs(700, (200,), noise=1.0)[0][0])
    problem = X, np.ones((700, 700)), np.zeros((700, 700), np.float32), 5.0
    monkeypatch.setattr(sparse_coding, "WORKING_SHARE", 1 / 8)
    exact = sparse_coding.sparse_code(*problem)
    calls, real = [], sparse_coding._shrink_some
    monkeypatch.setattr(sparse_coding, "_shrink_some", lambda *a: calls.append(1) or real(*a))
    quick = sparse_coding.sparse_code(*problem, working_set=True)
    assert len(calls) > 100 and not quick.diagonal().any()
    assert np.linalg.norm(quick - exact) < 0.01 * np.linalg.norm(exact)


@pytest.mark.parametrize("is_centred", [False, True])
def test_dimsc_falls_back_on_eigenvectors_only_where_its_equation_is_indefinite(
    monkeypatch, is_centred
):
    views = [view - is_centred * view.mean(axis=0) for view in VIEWS[:2]]
    exact = make_estimator("dimsc", n_clusters=3, sweeps=2).fit(views)
    calls, real = [], dimsc._by_eigenvectors
    monkeypatch.setattr(dimsc, "_by_eigenvectors", lambda *a: calls.append(1) or real(*a))
    quick = make_estimator("dimsc", n_clusters=3, sweeps=2, stop="settled").fit(views)
    assert bool(calls) == is_centred
    error = np.linalg.norm(quick.affinity_matrix_ - exact.affinity_matrix_)
    assert error < 1e-3 * np.linalg.norm(exact.affinity_matrix_)


@pytest.mark.parametrize("view", [VIEWS[0], VIEWS[2], np.tile(VIEWS[0], 2)])
def test_factors_in_float32_are_an_svd(view):
    X = unit_rows(view)
    U, sigma, R = factorise(X, "float32")
    assert len(sigma) == np.linalg.matrix_rank(X)
    np.testing.assert_allclose(U @ (sigma * R.T), X.T, atol=1e-5)
    np.testing.assert_allclose([U.T @ U, R.T @ R], [np.eye(len(sigma))] * 2, atol=1e-5)


@pytest.mark.parametrize("floor, count", [(1.01, 0), (0.99, 1)])
def test_cholesky_tells_whether_any_singular_value_is_above_the_floor(monkeypatch, floor, count):
    monkeypatch.setattr(singular, "LARGE", 10)
    matrix = np.random.default_rng(0).random((30, 50))
    assert len(singular.left_singular_pairs(matrix / np.linalg.norm(matrix, 2), floor)[0]) == count


@pytest.mark.slow
@each
def test_the_estimate_of_the_memory_is_an_upper_bound(case):
    views, (name, params) = blobs(700, (200, 150, 300), noise=1.0)[0], CASES[case]
    model = make_estimator(name, n_clusters=3, stop="settled", dtype="float32", **params)
    model.fit(VIEWS)  # compiles
    tracemalloc.start()
    model.fit(views)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < model.peak_bytes(700, [200, 150, 300]) + 3 * sum(view.nbytes for view in views)
