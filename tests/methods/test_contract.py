"""What every method promises."""

import numpy as np
import pytest
from scipy import sparse
from sklearn.base import clone
from sklearn.exceptions import ConvergenceWarning

from etlbench import InputError, make_estimator
from etlbench.methods.registry import BUILT_IN
from etlbench.metrics import score
from etlbench.numerics.linalg.arrays import dense
from tests.helpers import blobs
from tests.methods.each import METHODS, TINY_NETWORK

pytestmark = pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
VIEWS, LABELS = blobs(dims=(9, 60))
# On so few samples the defaults fit the noise too.
PARAMS = {
    "etlmsc": {"lam": 0.08},
    "ecmsc": {"alpha": 20, "max_iter": 3},
    "lrr": {"lam": 0.3},
    "ur-etlmsc": {"lam": 0.2},
    "rmsc": {"lam": 0.1},
    "mflvc": TINY_NETWORK,
}


@pytest.fixture(params=METHODS)
def model(request):
    return make_estimator(
        request.param, n_clusters=3, random_state=0, **PARAMS.get(request.param, {})
    )


def affinity(model, views):
    return dense(clone(model).fit(views).affinity_matrix_)


def test_it_finds_clear_clusters_and_leaves_its_input_alone(model):
    views = [view.copy() for view in VIEWS]
    assert score(LABELS, model.fit_predict(views))["acc"] == 1
    assert (model.affinity_matrix_.shape, model.embedding_.shape) == ((48, 48), (48, 3))
    assert all(map(np.array_equal, views, VIEWS))


def test_a_clone_gives_the_same_result(model):
    twin = clone(model)
    assert twin.get_params() == model.get_params()
    np.testing.assert_array_equal(twin.fit(VIEWS).embedding_, model.fit(VIEWS).embedding_)
    np.testing.assert_array_equal(twin.labels_, model.labels_)


def test_sparse_and_integer_views_equal_dense_floats(model):
    counts = [np.uint8(40 * view * (view > 0.9)) for view in VIEWS]
    expected = affinity(model, [view.astype(float) for view in counts])
    np.testing.assert_allclose(affinity(model, counts), expected, atol=1e-6)
    np.testing.assert_allclose(
        affinity(model, [*map(sparse.csc_matrix, counts)]), expected, atol=1e-6
    )


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_duplicate_and_empty_samples(model):
    views = [np.vstack([view, view[:4], 0 * view[:1]]) for view in VIEWS]
    assert np.isfinite(model.fit(views).embedding_).all()


def test_it_depends_on_order_exactly_if_it_says_so(model):
    order = np.random.default_rng(0).permutation(48)
    expected = affinity(model, VIEWS)[np.ix_(order, order)]
    change = abs(affinity(model, [view[order] for view in VIEWS]) - expected).max() / expected.max()
    assert change > 1e-3 if model.order_dependent else change < 1e-6


@pytest.mark.parametrize(
    "name", [n for n in BUILT_IN if "max_iter" in make_estimator(n).get_params()]
)
def test_it_warns_at_the_iteration_limit(name):
    with pytest.warns(ConvergenceWarning, match="limit of 1 "):
        model = make_estimator(name, n_clusters=4, max_iter=1).fit(VIEWS)
    assert (model.n_iter_, model.converged_) == (1, False)


@pytest.mark.parametrize(
    "views, message",
    [
        (VIEWS[0], "list of"),
        ([VIEWS[0], VIEWS[1][1:]], "view 2 has 47 samples"),
        ([VIEWS[0], np.ones((48, 2))], "all samples of view 2 are equal"),
        ([VIEWS[0] * np.nan], "NaN"),
        ([VIEWS[0][:2]], "3 clusters are more than the 2 samples"),
    ],
)
def test_bad_views_are_refused(model, views, message):
    with pytest.raises(InputError, match=message):
        model.fit(views)


def test_bad_parameters_are_refused(model):
    with pytest.raises(InputError, match="n_clusters"):
        model.set_params(n_clusters=0).fit(VIEWS)


def test_numpy_scalars_and_types_serve_as_parameters():
    model = make_estimator("etlmsc", n_clusters=np.int64(3), lam=np.float32(0.3), dtype=np.float32)
    assert model.fit(VIEWS).affinity_matrix_.dtype == np.float32


def test_text_does_not_serve_as_a_number():
    model = make_estimator("etlmsc", n_clusters=np.int64(3), lam=np.float32(0.3), dtype=np.float32)
    with pytest.raises(InputError, match="wrong type"):
        model.set_params(lam="0.3").fit(VIEWS)
