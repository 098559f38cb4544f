"""Other penalties in ETLMSC's fast solver."""

import numpy as np
import pytest

from etlbench import ETLMSC, InputError, MeanTransition, load_dataset
from etlbench.errors import LearnedNothingWarning
from etlbench.numerics.graph.kernels import Bandwidth, transition_matrices
from etlbench.numerics.solvers.admm import AdmmOptions
from etlbench.numerics.solvers.etlmsc.plain import solve_plain
from examples.schatten_p import SchattenP
from tests.helpers import blobs

pytestmark = pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")


def with_shrink(function):
    return type("Mine", (ETLMSC,), {"shrink": staticmethod(function)})


def minimax_concave(values, threshold):
    return np.minimum(values, 1.5 * np.maximum(values - threshold, 0))


PENALTIES = {
    "weighted": with_shrink(lambda s, t: np.maximum(s - t * (1 + np.arange(s.shape[-1])), 0)),
    "schatten": SchattenP,
    "concave": with_shrink(minimax_concave),
    "never zero": with_shrink(lambda s, t: s / (1 + t)),
    "in place": with_shrink(lambda s, t: np.maximum(s - 2 * t, 0, out=s)),
}


@pytest.mark.parametrize("kind", PENALTIES.values(), ids=PENALTIES)
@pytest.mark.parametrize(
    "n, options, tolerance",
    [
        (150, {}, 1e-10),
        (141, {}, 1e-10),
        (150, {"anchors": 40}, 1e-10),
        (150, {"dtype": "float32"}, 1e-4),
    ],
)
def test_the_fast_solver_equals_the_plain_one(kind, n, options, tolerance):
    views, _ = blobs(n, (9, 7, 8), noise=1)
    model = kind(3, lam=0.04, tol=0, max_iter=18, random_state=0, **options).fit(views)
    P = transition_matrices(views, Bandwidth("mean"), anchors=model.anchors_)
    plain = solve_plain(P, AdmmOptions(0.04, 0, 18, shrink=model.shrink)).affinity
    assert abs(model.affinity_matrix_ - plain).max() < tolerance * abs(plain).max()
    usual = solve_plain(P, AdmmOptions(0.04, 0, 18)).affinity
    assert abs(usual - plain).max() > 1e-3 * abs(plain).max()


def test_the_example_minimises_the_schatten_p_objective():
    values, grid = np.linspace(0, 4, 41), np.linspace(0, 4, 40001)[:, None]
    best = grid[np.argmin((grid - values) ** 2 / 2 + 0.9 * grid**0.8, axis=0), 0]
    np.testing.assert_allclose(SchattenP(p=0.8).shrink(values, 0.9), best, atol=2e-3)


@pytest.mark.parametrize(
    "shrink, said",
    [
        (lambda s, t: s[..., 0], "returned the shape"),
        (lambda s, t: s * np.nan, "returned NaN"),
        (lambda s, t: s - t, "returned the negative value"),
        (lambda s, t: None, "real numbers"),
    ],
)
def test_a_faulty_shrink_gets_a_clear_error(shrink, said):
    with pytest.raises(InputError, match=said):
        with_shrink(shrink)(3).fit(blobs()[0])


def test_it_says_when_it_has_learned_nothing():
    views, _ = blobs(60, noise=1)
    with pytest.warns(LearnedNothingWarning, match="mean-p"):
        model = ETLMSC(3, lam=50).fit(views)
    mean = MeanTransition(3).fit(views).affinity_matrix_
    np.testing.assert_allclose(model.affinity_matrix_, len(views) * mean, atol=1e-5)
    assert model.learned_nothing_ and model.n_frequencies_ == 31
    assert not ETLMSC(3, lam=0.05).fit(views).learned_nothing_


def test_a_table_notes_a_run_that_learned_nothing(toy, cli):
    assert "Learned nothing" in cli("run toy.yaml --method etlmsc --set etlmsc.lambda=50").stdout


def test_26_frequencies_survive_on_the_digits():
    assert ETLMSC(10, lam=0.007).fit(load_dataset("uci-digits").views).n_frequencies_ == 26
