"""ETLMSC's spectral step on the two factors of Z* agrees with that on the whole matrix."""

import pickle

import numpy as np
import pytest

from etlbench import ETLMSC
from etlbench.errors import CollapseWarning
from etlbench.experiment.execution.scoring import _heat_map
from etlbench.numerics.solvers.etlmsc import fourier
from tests.helpers import blobs


@pytest.fixture
def both_ways(monkeypatch):
    """Fit with Z* as factors, and then with Z* as one array."""

    def fit(n, **params):
        views, models = blobs(n, noise=1)[0], []
        for share in (2, -1):
            monkeypatch.setattr(fourier, "LOW_RANK_SHARE", share)
            models.append(ETLMSC(3, random_state=0, **params).fit(views))
        assert "affinity_matrix_" not in vars(models[0]) and "affinity_matrix_" in vars(models[1])
        return models

    return fit


@pytest.mark.filterwarnings("ignore:.*learned nothing")
@pytest.mark.parametrize("n", [150, 151])
@pytest.mark.parametrize(
    "params, tolerance",
    [
        ({"lam": 0.03}, 1e-8),
        ({"lam": 0.03, "eigenvalues": "algebraic"}, 1e-8),
        ({"lam": 0.03, "dtype": "float32"}, 1e-3),
        ({"lam": 1}, 1e-8),
    ],
)
def test_the_factors_give_the_same_result(both_ways, n, params, tolerance):
    factored, whole = both_ways(n, **params)
    assert not whole.collapsed_ and not factored.collapsed_
    np.testing.assert_allclose(factored.embedding_, whole.embedding_, atol=tolerance)
    np.testing.assert_array_equal(factored.labels_, whole.labels_)
    maps = [_heat_map(model._learned_matrix()) for model in (factored, whole)]
    levels = [np.frombuffer(heat_map.level_bytes(), np.uint8) for heat_map in maps]
    assert abs(levels[0].astype(int) - levels[1]).max() <= 1
    assert factored.affinity_matrix_.dtype == whole.affinity_matrix_.dtype
    np.testing.assert_allclose(
        factored.affinity_matrix_, whole.affinity_matrix_, atol=1e-4 * tolerance
    )


@pytest.mark.parametrize("lam, cause", [(1e-4, "is zero"), (0.0055, "has rank one")])
def test_both_notice_a_collapse(both_ways, lam, cause):
    with pytest.warns(CollapseWarning, match=cause) as warned:
        factored, whole = both_ways(150, lam=lam)
    assert len(warned) == 2 and not factored.embedding_.any()
    np.testing.assert_allclose(factored.affinity_matrix_, whole.affinity_matrix_, atol=1e-13)


def test_the_matrix_is_that_of_the_last_fit_also_after_pickling():
    model = ETLMSC(3, lam=0.006)
    assert not hasattr(model, "affinity_matrix_")
    assert model.fit(blobs(300)[0]).affinity_matrix_.shape == (300, 300)
    model = pickle.loads(pickle.dumps(model.fit(blobs(360)[0])))
    assert "affinity_matrix_" not in vars(model)
    assert model.affinity_matrix_.shape == (360, 360)
    assert model.affinity_matrix_ is model.affinity_matrix_
