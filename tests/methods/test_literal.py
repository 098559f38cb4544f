"""Each method against a slow, literal form of its update rules. It needs no third party's files."""

import numpy as np
import pytest

from etlbench import make_estimator
from etlbench.methods.registry import BUILT_IN
from etlbench.numerics.linalg.arrays import dense
from tests.helpers import blobs
from tests.methods import literal

pytestmark = pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")

#: An odd number of noisy samples, with fewer features than that in some views and more in one.
NOISY = blobs(27, (9, 7, 40), noise=0.9)[0]
FULL_RANK = blobs(27, (30, 35, 40), noise=0.9)[0]
CLEAR, LABELS = blobs(27, (9, 7, 40))
#: It agrees so little with the other views that it counts only in part.
FAINT = blobs(27, (12,), seed=1, noise=2.1)[0][0]
CASES = [
    ("spc", NOISY, {}),
    ("mean-p", NOISY, {}),
    ("etlmsc", NOISY, {"lam": 0.2}),
    ("etlmsc", NOISY, {"lam": 0.3, "variant": "released"}),
    ("ur-etlmsc", NOISY, {"lam": 0.3}),
    ("rmsc", NOISY, {"lam": 0.2}),
    ("coreg", NOISY, {"lam": 0.1, "variant": "pairwise"}),
    ("coreg", NOISY, {"lam": 0.1, "variant": "centroid"}),
    ("lrr", NOISY, {"lam": 0.5}),
    ("lrr", FULL_RANK, {"lam": 0.5}),
    ("dimsc", FULL_RANK, {"lambda_s": 0.02, "lambda_v": 0.5}),
    ("ltmsc", NOISY, {"lam": 0.1, "variant": "released", "max_iter": 25}),
    ("ltmsc", NOISY, {"lam": 0.3, "variant": "consistent", "max_iter": 25}),
    ("tsvd-msc", NOISY, {"lam": 0.1}),
    ("ecmsc", CLEAR, {"alpha": 20}),
    ("gmc", NOISY, {"n_neighbors": 10}),
    ("snf", NOISY, {"n_neighbors": 8}),
    ("lmvsc", CLEAR, {"alpha": 1.0}),
    ("opmc", NOISY, {}),
    ("imvc-cbg", NOISY, {"lam": 0.1, "anchors_per_cluster": 2}),
    ("knn", NOISY[:1], {"n_neighbors": 6}),
    ("knn", NOISY, {"n_neighbors": 6}),
    ("knn", [*NOISY[:2], FAINT], {"n_neighbors": 6}),
    ("auto", NOISY[:1], {}),
    ("auto", NOISY[:2], {}),
    ("auto", NOISY, {}),
]
EMBEDDINGS = dict.fromkeys(["etlmsc", "ur-etlmsc", "rmsc", "mean-p"], literal.markov_embedding)
EMBEDDINGS |= dict.fromkeys(["spc", "lrr", "dimsc", "ltmsc", "tsvd-msc"], literal.njw_embedding)


def test_every_method_has_a_case():
    """MFLVC's is in test_mflvc.py."""
    assert {name for name, _, _ in CASES} == set(BUILT_IN) - {"mflvc"}


@pytest.mark.parametrize("name, views, params", CASES, ids=[case[0] for case in CASES])
def test_it_equals_its_literal_form(name, views, params):
    one_start = {"starts": 1} if name == "opmc" else {}
    model = make_estimator(name, n_clusters=3, random_state=0, **params, **one_start).fit(views)
    given = {"labels": LABELS} if views is CLEAR else {}
    expected, steps = getattr(literal, name.replace("-", "_"))(views, **params, **given)
    assert model.n_iter_ == steps and not model.collapsed_
    np.testing.assert_allclose(dense(model.affinity_matrix_), expected, atol=1e-6)
    if embed := EMBEDDINGS.get(name):
        F = embed(expected, 3)
        np.testing.assert_allclose(model.embedding_ @ model.embedding_.T, F @ F.T, atol=1e-5)
