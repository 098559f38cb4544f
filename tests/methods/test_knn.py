import numpy as np
import pytest
from scipy import sparse

from etlbench import load_dataset, make_estimator
from etlbench.datasets.missing import arranged
from etlbench.errors import CollapseWarning
from etlbench.methods.families import neighbour
from etlbench.metrics import score
from etlbench.views import absent_rows
from tests.helpers import blobs


def fit(views, clusters=3, method="knn"):
    return make_estimator(method, n_clusters=clusters, random_state=0).fit(views)


both = pytest.mark.parametrize("method", ["knn", "auto"])


@pytest.mark.parametrize(
    "name, nmi, acc",
    [
        ("bbcsport", 0.90, 0.96),
        ("uci-digits", 0.93, 0.97),
        ("coil20", 0.92, 0.82),
        ("handwritten_fea_0based.mat", 0.94, 0.97),
        ("scene15", 0.47, 0.44),
        ("msrc_0based.mat", 0.73, 0.76),
    ],
)
def test_the_default_meets_its_floors_on_shuffled_data(reference, name, nmi, acc):
    source = reference / "layouts" / name if name.endswith(".mat") else name
    data = load_dataset(source, data_dir=reference / "data")
    order = np.random.default_rng(1).permutation(data.n_samples)
    model = fit([view[order] for view in data.views], len(data.class_names))
    scores = score(data.labels[order], model.labels_)
    assert scores["nmi"] >= nmi and scores["acc"] >= acc


@both
@pytest.mark.parametrize("good", [1, 2])
def test_a_view_of_noise_is_left_out(good, method):
    views, labels = blobs(300, [9] * good)
    model = fit([*views, 100 * np.random.default_rng(0).standard_normal((300, 4))], 3, method)
    assert model.view_trust_[-1] < 0.2 and score(labels, model.labels_)["acc"] == 1


@pytest.mark.parametrize("clusters", [2, 4, 6])
def test_a_graph_in_four_pieces(clusters):
    component = np.arange(800) // 200
    view = np.array([0, 30, 1000, 1030])[component, None] + np.random.default_rng(0).normal(
        size=(800, 2)
    )
    labels = fit([view], clusters).labels_
    assert len(set(labels)) == clusters
    assert score(component // 2 if clusters == 2 else component, labels)["precision"] == 1


@both
def test_ties_ignore_the_order(method):
    random = np.random.default_rng(0)
    view, order = random.integers(4, size=(200, 3)), random.permutation(200)
    model, permuted = fit([view], 3, method), fit([view[order]], 3, method)
    assert (model.affinity_matrix_[order][:, order] != permuted.affinity_matrix_).nnz == 0


@both
def test_copies_share_a_cluster(method):
    view = np.random.default_rng(0).integers(4, size=(200, 3))
    model = fit([view], 3, method)
    assert score(np.unique(view, axis=0, return_inverse=True)[1], model.labels_)["recall"] == 1


def test_very_many_copies_stay_sparse(monkeypatch):
    monkeypatch.setattr(neighbour, "MAX_COPIED_EDGES", 1000)
    views, labels = blobs()
    model = fit([np.repeat(view, 50, axis=0) for view in views])
    assert sparse.issparse(model.affinity_matrix_) and model.affinity_matrix_.nnz < 48**2
    assert score(np.repeat(labels, 50), model.labels_)["acc"] == 1


@both
def test_fewer_distinct_samples_than_clusters(method):
    with pytest.warns(CollapseWarning, match="only 2 samples are distinct"):
        fit([np.array([[0], [1]] * 10)], 3, method)


def with_gaps(views, share, form=np.array):
    """Each view lacks about that share of the samples, and no sample is absent from two."""
    turns = np.random.default_rng(0).random(len(views[0])) // share
    rows = [np.where(turns == v, -1, np.arange(len(turns))) for v in range(len(views))]
    return [arranged(form(view), own) for view, own in zip(views, rows, strict=True)]


@pytest.mark.parametrize("share", [0.01, 0.2, 1 / 3])  # with a third, no sample is complete
@pytest.mark.parametrize("form", [np.array, sparse.csr_array])
@both
def test_samples_that_lack_views_are_clustered_in_any_order(share, form, method):
    views, labels = blobs(300, [9, 12, 15])
    views, order = with_gaps(views, share, form), np.random.default_rng(1).permutation(300)
    model, permuted = fit(views, 3, method), fit([view[order] for view in views], 3, method)
    assert score(labels, model.labels_)["acc"] == 1
    assert (model.affinity_matrix_[order][:, order] != permuted.affinity_matrix_).nnz == 0


def test_samples_with_no_view_in_common_have_no_edge():
    views = with_gaps(blobs(300)[0], 0.3)
    first, second = map(absent_rows, views)
    graph = fit(views).affinity_matrix_
    assert graph[first][:, second].nnz == 0 and graph[first][:, ~(first | second)].nnz > 0


def test_more_pieces_than_clusters_get_a_warning():
    kernel = np.kron(np.eye(6), np.ones((15, 15))) + np.eye(90)
    for method in ("knn", "auto", "spc"):
        with pytest.warns(UserWarning, match="graph has 6 connected components"):
            make_estimator(method, n_clusters=3, kernel="precomputed").fit([kernel])
