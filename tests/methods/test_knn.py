import numpy as np
import pytest
from scipy import sparse

from etlbench import load_dataset, make_estimator
from etlbench.errors import CollapseWarning
from etlbench.methods import knn
from etlbench.metrics import score
from tests.helpers import blobs


def fit(views, clusters=3):
    return make_estimator("knn", n_clusters=clusters, random_state=0).fit(views)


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


@pytest.mark.parametrize("good", [1, 2])
def test_a_view_of_noise_is_left_out(good):
    views, labels = blobs(300, [9] * good)
    model = fit([*views, 100 * np.random.default_rng(0).standard_normal((300, 4))])
    assert model.view_trust_[-1] < 0.2 and score(labels, model.labels_)["acc"] == 1


@pytest.mark.parametrize("clusters", [2, 4, 6])
def test_a_graph_in_four_pieces(clusters):
    piece = np.arange(800) // 200
    view = np.array([0, 30, 1000, 1030])[piece, None] + np.random.default_rng(0).normal(
        size=(800, 2)
    )
    labels = fit([view], clusters).labels_
    assert len(set(labels)) == clusters
    assert score(piece // 2 if clusters == 2 else piece, labels)["precision"] == 1


def test_copies_share_a_cluster_and_ties_ignore_the_order():
    random = np.random.default_rng(0)
    view, order = random.integers(4, size=(200, 3)), random.permutation(200)
    model, permuted = fit([view]), fit([view[order]])
    assert (model.affinity_matrix_[order][:, order] != permuted.affinity_matrix_).nnz == 0
    assert score(np.unique(view, axis=0, return_inverse=True)[1], model.labels_)["recall"] == 1


def test_very_many_copies_stay_sparse(monkeypatch):
    monkeypatch.setattr(knn, "MAX_COPIED_EDGES", 1000)
    views, labels = blobs()
    model = fit([np.repeat(view, 50, axis=0) for view in views])
    assert sparse.issparse(model.affinity_matrix_) and model.affinity_matrix_.nnz < 48**2
    assert score(np.repeat(labels, 50), model.labels_)["acc"] == 1


def test_fewer_distinct_samples_than_clusters():
    with pytest.warns(CollapseWarning, match="only 2 samples are distinct"):
        fit([np.array([[0], [1]] * 10)])
