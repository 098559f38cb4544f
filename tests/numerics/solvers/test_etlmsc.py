import numpy as np
import pytest
from scipy import sparse
from scipy.spatial.distance import cdist
from threadpoolctl import threadpool_limits

from etlbench.numerics.graph.kernels import Bandwidth, kernel, transition_matrices
from etlbench.numerics.linalg.arrays import dense
from etlbench.numerics.solvers.admm import AdmmOptions
from etlbench.numerics.solvers.etlmsc import fourier
from etlbench.numerics.solvers.etlmsc.fourier import State, solve_fourier
from etlbench.numerics.solvers.etlmsc.plain import solve_plain
from etlbench.numerics.solvers.etlmsc.spectra import transition_spectra
from etlbench.numerics.solvers.etlmsc.unrotated import solve_unrotated
from tests.helpers import blobs

MEAN = Bandwidth("mean")


def both(views, settings):
    fast = solve_fourier(transition_spectra(views, MEAN), settings)
    return fast, solve_plain(transition_matrices(views, MEAN), settings)


@pytest.mark.parametrize("n", [40, 41, 128, 135])
@pytest.mark.parametrize("m", range(1, 7))
@pytest.mark.parametrize("joint", [False, True])
def test_fast_solver_equals_the_plain_one(n, m, joint):
    fast, plain = both(blobs(n, [5] * m, noise=1)[0], AdmmOptions(0.08, joint_groups=joint))
    assert plain.converged and len(fast.errors) == len(plain.errors)
    np.testing.assert_allclose(dense(fast.affinity), plain.affinity, atol=1e-12)


@pytest.mark.parametrize("lam", [1e-5, 0.003, 0.015, 0.04, 10])
def test_inactive_frequencies_change_nothing_and_the_bound_holds(lam, monkeypatch):
    monkeypatch.setattr(fourier, "EXACT_ENTRIES", 0)
    settings = AdmmOptions(lam, tol=0, max_iter=24, largest_mu=1e3)
    fast, plain = both(blobs(400, noise=1)[0], settings)
    np.testing.assert_allclose(dense(fast.affinity), plain.affinity, atol=1e-12)
    assert (np.array(fast.errors) >= np.array(plain.errors) - 1e-14).all()


def test_high_frequencies_stay_inactive_at_a_small_lambda():
    spectra, settings = (
        transition_spectra(blobs(400, noise=1)[0], MEAN),
        AdmmOptions(0.015, max_iter=24),
    )
    state = State(spectra, settings)
    for mu, next_mu in settings.penalties():
        state.advance(state.shrinkage(1 / mu), mu, next_mu)
    assert 0 < state.active < len(spectra.tiles)


def test_the_thread_count_does_not_change_the_solver():
    spectra = transition_spectra(blobs(600)[0], MEAN)
    with threadpool_limits(1):
        alone = solve_fourier(spectra, AdmmOptions(0.05))
    np.testing.assert_array_equal(
        dense(solve_fourier(spectra, AdmmOptions(0.05)).affinity), dense(alone.affinity)
    )


def test_float32_is_close():
    views = blobs(150)[0]
    single, double = (
        solve_fourier(transition_spectra(views, MEAN, d), AdmmOptions(0.1))
        for d in ("float32", "float64")
    )
    assert single.converged and dense(single.affinity).dtype == np.float32
    np.testing.assert_allclose(dense(single.affinity), dense(double.affinity), atol=2e-6)


def test_a_planted_tensor_is_recovered():
    random, n = np.random.default_rng(0), 60
    planted = np.tile(
        np.cos(2 * np.pi * np.arange(n) / n)[:, None] * random.normal(size=n), (3, 1, 1)
    )
    corrupted = planted.copy()
    corrupted[0, :, 7] += random.normal(size=n)
    recovered = solve_plain(corrupted / n, AdmmOptions(0.5)).affinity * n / 3
    assert abs(np.delete(recovered - planted[0], 7, axis=1)).max() < 0.02


@pytest.mark.parametrize("m", range(1, 5))
def test_unrotated_solver_equals_the_plain_one(m):
    P = transition_matrices(blobs(45, [5] * m, noise=1)[0], MEAN)
    fast, plain = (
        solve_unrotated(P, AdmmOptions(0.05)),
        solve_plain(P, AdmmOptions(0.05), rotated=False),
    )
    assert len(fast.errors) == len(plain.errors)
    np.testing.assert_allclose(dense(fast.affinity), plain.affinity, atol=1e-9)


@pytest.mark.parametrize(
    "form", [np.array, sparse.csr_array, lambda x: x + 1e7, lambda x: x * 1e-200]
)
def test_kernels_follow_their_formulas(form):
    view = blobs(600)[0][0]
    d = cdist(view, view)
    np.testing.assert_allclose(kernel(form(view), MEAN), np.exp(-((d / d.mean()) ** 2)), atol=1e-7)
    expected = np.exp(-(d**2) / (2 * (2 * np.median(d)) ** 2))
    np.testing.assert_allclose(kernel(form(view), Bandwidth("median", 2)), expected, atol=1e-7)


def test_the_median_passes_over_a_majority_of_duplicates():
    view = np.array([[0.0]] * 9 + [[3.0]])
    assert kernel(view, Bandwidth("median"))[0, -1] == pytest.approx(np.exp(-0.5))
