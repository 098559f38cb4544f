import numpy as np
import pytest
from scipy import sparse
from scipy.io import loadmat

import etlbench
from etlbench import InputError, make_estimator
from etlbench.numerics.linalg.arrays import unit_rows
from etlbench.numerics.solvers.imvc_cbg import iterates
from tests.helpers import blobs
from tests.methods import literal


def with_gaps(views):
    views = [view.copy() for view in views]
    for v, view in enumerate(views):
        view[5 + v :: 4] = np.nan
    return views


@pytest.mark.parametrize("suffix, lam, per_cluster", [("", 0.1, 2), ("_improved", 0, 1)])
def test_every_pass_is_the_released_solver_s(reference, suffix, lam, per_cluster):
    oracle = loadmat(reference / "oracles/imvc_cbg.mat", simplify_cells=True)
    expected = {name.removesuffix(suffix): oracle[name] for name in oracle if name.endswith(suffix)}
    samples = [unit_rows(np.nan_to_num(view)) for view in oracle["views"]]
    passes = iterates(samples, oracle["present"].T > 0, 4, 4 * per_cluster, lam)
    for done, now in zip(range(int(expected["iterations"])), passes, strict=False):
        np.testing.assert_allclose(now.graph, expected["graphs"][..., done], atol=1e-8)
        assert now.objective == pytest.approx(expected["objective"][done], rel=1e-8)


@pytest.mark.parametrize("suffix, lam, per_cluster", [("", 0.1, 2), ("_improved", 0, 1)])
def test_the_fitted_model_is_the_released_solver_s(reference, suffix, lam, per_cluster):
    oracle = loadmat(reference / "oracles/imvc_cbg.mat", simplify_cells=True)
    expected = {name.removesuffix(suffix): oracle[name] for name in oracle if name.endswith(suffix)}
    model = make_estimator(
        "imvc-cbg", n_clusters=4, lam=lam, anchors_per_cluster=per_cluster, random_state=0
    ).fit(list(oracle["views"]))
    lengths = np.sqrt(expected["affinity"].diagonal())
    assert model.n_iter_ == expected["iterations"]
    np.testing.assert_allclose(model.view_weights_, expected["weights"], atol=1e-8)
    np.testing.assert_allclose(
        model.affinity_matrix_, expected["affinity"] / np.outer(lengths, lengths), atol=1e-8
    )


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
@pytest.mark.parametrize("stored", [np.asarray, sparse.csr_array])
def test_with_gaps_a_row_of_zeros_and_a_narrow_view_it_equals_its_literal_form(stored):
    views = with_gaps(blobs(45, (9, 2, 40), noise=0.9)[0])
    views[0][-1] = 0
    model = make_estimator("imvc-cbg", n_clusters=3, lam=0.1, anchors_per_cluster=2)
    expected, steps = literal.imvc_cbg(views, lam=0.1, anchors_per_cluster=2)
    assert model.fit([*map(stored, views)]).n_iter_ == steps
    np.testing.assert_allclose(model.affinity_matrix_, expected, atol=1e-8)


def test_it_needs_a_sample_for_each_anchor():
    with pytest.raises(InputError, match=r"at least 51 samples.*Lower `anchors_per_cluster`"):
        make_estimator("imvc-cbg", n_clusters=3, anchors_per_cluster=17).fit(blobs()[0])


def test_a_sorted_file_is_not_said_to_help_it(toy, cli, rows):
    assert rows("methods imvc-cbg")[0]["depends_on_order"] == "yes"
    assert "order helps" not in " ".join(cli("run toy.yaml --method imvc-cbg").stdout.split())
    assert "order helps ETLMSC" in " ".join(cli("run toy.yaml").stdout.split())


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_best_of_its_grid_has_the_published_nmi_on_ngs(reference):
    def nmi(data, **params):
        model = make_estimator("imvc-cbg", n_clusters=5, random_state=0, **params)
        return etlbench.score(data.labels, model.fit_predict(data.views))["nmi"]

    space = etlbench.IMVCCBG.search_space
    grid = [(lam, m) for lam in space["lambda"] for m in space["anchors_per_cluster"]]
    files = sorted((reference / "data/ngs-incomplete").glob("*.mat"))
    best = [
        max(nmi(data, lam=lam, anchors_per_cluster=m) for lam, m in grid)
        for data in map(etlbench.load_dataset, files)
    ]
    assert len(best) == 9 and np.mean(best) == pytest.approx(0.731, abs=0.02)
