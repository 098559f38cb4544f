"""ETLMSC on a sample of its columns."""

import tracemalloc

import numpy as np
import pytest
from scipy import sparse

from etlbench import ETLMSC, InputError, load_dataset
from etlbench.errors import CollapseWarning
from etlbench.metrics import score
from etlbench.numerics.graph.kernels import Bandwidth, kernel, transition_matrices
from etlbench.numerics.graph.kmeans import kmeans
from etlbench.numerics.solvers.admm import AdmmOptions
from etlbench.numerics.solvers.etlmsc.plain import solve_plain
from tests.helpers import blobs

VIEWS, LABELS = blobs(151, noise=1)
KERNELS = [kernel(view, Bandwidth("mean")) for view in VIEWS]


@pytest.mark.parametrize("anchors", [151, 1000])
@pytest.mark.parametrize(
    "views, params",
    [
        (VIEWS, {}),
        ([*map(sparse.csr_array, VIEWS)], {"variant": "released"}),
        (KERNELS, {"kernel": "precomputed"}),
    ],
)
def test_with_every_column_as_an_anchor_it_is_exact(anchors, views, params):
    sampled, exact = (ETLMSC(3, anchors=s, **params).fit(views) for s in (anchors, None))
    assert sampled.anchors_.tolist() == [*range(151)] and sampled.n_iter_ == exact.n_iter_
    np.testing.assert_allclose(sampled.affinity_matrix_, exact.affinity_matrix_, atol=1e-13)


def test_it_equals_the_plain_solver_and_is_near_the_exact_columns():
    model = ETLMSC(3, lam=0.05, anchors=45, random_state=0).fit(VIEWS)
    P = transition_matrices(VIEWS, Bandwidth("mean"), anchors=model.anchors_)
    np.testing.assert_allclose(P.sum(axis=2), 45 / 151)
    plain = solve_plain(P, AdmmOptions(0.05)).affinity
    np.testing.assert_allclose(model.affinity_matrix_, plain, atol=1e-12)
    exact = ETLMSC(3, lam=0.05).fit(VIEWS).affinity_matrix_[:, model.anchors_]
    assert np.linalg.norm(plain - exact) < 0.1 * np.linalg.norm(exact)


def test_the_seed_draws_the_anchors():
    draws = [ETLMSC(3, anchors=20, random_state=seed).fit(VIEWS).anchors_ for seed in (1, 1, 2)]
    assert draws[0].tolist() == draws[1].tolist() != draws[2].tolist()


def test_it_makes_no_square_array():
    views, labels = blobs(6000)
    ETLMSC(3, anchors=30).fit(VIEWS)  # compiles
    tracemalloc.start()
    found = ETLMSC(3, anchors=30, random_state=0).fit_predict(views)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 4 * 6000**2 and score(labels, found)["acc"] > 0.99


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_a_sample_far_from_every_anchor():
    views = [np.vstack([view, 1e6 + view[:1]]) for view in VIEWS]
    model = ETLMSC(3, anchors=20, sigma=4, random_state=0).fit(views)
    assert 151 not in model.anchors_ and np.isfinite(model.embedding_).all()


@pytest.mark.parametrize("lam, cause", [(1e-5, "is zero"), (0.006, "has rank one")])
def test_a_collapse_is_reported(lam, cause):
    with pytest.warns(CollapseWarning, match=cause):
        ETLMSC(3, lam=lam, anchors=40, random_state=0).fit(VIEWS)


def test_too_few_anchors_are_refused():
    with pytest.raises(InputError, match="2 anchors are too few for 3 clusters"):
        ETLMSC(3, anchors=2).fit(VIEWS)


def test_200_anchors_cost_little_on_the_digits():
    data = load_dataset("uci-digits")
    models = [ETLMSC(10, lam=0.007, anchors=s, random_state=0).fit(data.views) for s in (None, 200)]
    exact, sampled = (
        np.mean([score(data.labels, kmeans(model.embedding_, 10, s))["nmi"] for s in range(20)])
        for model in models
    )
    assert sampled > exact - 0.04
