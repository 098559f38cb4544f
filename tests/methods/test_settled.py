"""`stop: settled`, and the steps that are skipped."""

import numpy as np
import pytest

from etlbench import make_estimator
from etlbench.errors import CollapseWarning
from etlbench.numerics.linalg.settling import LeadingShrinker, followed_vectors
from etlbench.numerics.solvers.admm import AdmmOptions
from tests.helpers import blobs

VIEWS = blobs(330, (9, 7, 12), noise=1.2)[0]
both = pytest.mark.parametrize("method", ["rmsc", "ur-etlmsc"])


def fit(method, views=VIEWS, lam=0.05, **params):
    return make_estimator(method, n_clusters=3, lam=lam, random_state=0, **params).fit(views)


def distance(first, second):
    ours, theirs = (model.embedding_ @ model.embedding_.T for model in (first, second))
    return np.linalg.norm(ours - theirs) / np.linalg.norm(theirs)


@both
@pytest.mark.parametrize("lam", [0.02, 0.5])  # with a large one, RMSC first rests at the mean
def test_it_stops_sooner_with_the_same_embedding(method, lam):
    settled, exact = fit(method, lam=lam, stop="settled"), fit(method, lam=lam)
    assert settled.converged_ and settled.n_iter_ < exact.n_iter_ - 4
    assert distance(settled, exact) < 0.02


@both
def test_it_takes_no_dense_decomposition(method, monkeypatch):
    sides, eigh = [], np.linalg.eigh
    monkeypatch.setattr(np.linalg, "eigh", lambda gram: sides.append(len(gram)) or eigh(gram))
    fit(method, stop="settled")
    assert max(sides) <= followed_vectors(3, 330) < 330


def test_a_flat_kernel_keeps_its_digits():
    settled, exact = (fit("rmsc", sigma=1e3, stop=stop) for stop in ("settled", "tol"))
    assert settled.affinity_matrix_.dtype == np.float64 and distance(settled, exact) < 0.02


def test_a_collapse_is_still_reported():
    with pytest.warns(CollapseWarning):
        assert fit("ur-etlmsc", lam=1e-3, stop="settled").converged_


@both
@pytest.mark.parametrize("lam", [1e-3, 0.05])
@pytest.mark.parametrize("max_iter", [3, 100])
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_skipping_the_idle_steps_changes_nothing(method, lam, max_iter, monkeypatch):
    small, skipped, idle_steps = [view[::6] for view in VIEWS], [], AdmmOptions.idle_steps
    monkeypatch.setattr(
        AdmmOptions, "idle_steps", lambda *args: skipped.append(idle_steps(*args)) or skipped[-1]
    )
    quick = fit(method, small, lam, max_iter=max_iter)
    monkeypatch.setattr(AdmmOptions, "idle_steps", lambda *_: (0, 0.0))
    plain = fit(method, small, lam, max_iter=max_iter)
    assert skipped[0][0] >= 2 and quick.n_iter_ == plain.n_iter_
    np.testing.assert_allclose(quick.affinity_matrix_, plain.affinity_matrix_, atol=1e-9)


@pytest.mark.parametrize("dtype", ["float32", "complex64", "float64"])
def test_the_shrinker_settles_only_once_it_has_all_the_vectors(dtype):
    random, n = np.random.default_rng(0), 200
    noise = random.normal(size=(2, n, 6)) + 1j * random.normal(size=(2, n, 6))
    U, V = np.linalg.qr(noise if dtype == "complex64" else noise.real)[0]
    values, shrink, settled = 4.0 ** -np.arange(6), LeadingShrinker(3), []
    for threshold in (0.5, 0.4, 0.1, 0.03, 0.01):
        shrunk = shrink(((U * values) @ V.T).astype(dtype), threshold)
        np.testing.assert_allclose(shrunk, (U * np.maximum(values - threshold, 0)) @ V.T, atol=1e-6)
        settled.append(shrink.settled)
    assert settled == [False, False, False, False, True]
