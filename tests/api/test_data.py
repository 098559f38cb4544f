"""Data as people hold it."""

from copy import deepcopy
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import etlbench
from tests.helpers import blobs

(FIRST, SECOND), CLASSES = blobs()
IDS = [f"s{row}" for row in range(48)]


@pytest.fixture
def frames():
    first, second = (pd.DataFrame(view, IDS).add_prefix("f") for view in (FIRST, SECOND))
    labels = pd.Series(np.array(["oak", "elm", "ash"])[CLASSES], IDS)
    return first, second.sample(frac=1, random_state=0), labels.sample(frac=1, random_state=1)


def test_frames_give_what_their_files_give(frames, rows):
    first, second, labels = frames
    first.iloc[3, 2], first["site"], second = np.nan, ["north", "south"] * 24, second[:-4]
    before = deepcopy([first, second, labels])
    for name, table in {"a": first, "b": second, "labels": labels.rename("label")}.items():
        table.to_csv(f"{name}.csv")
    found = etlbench.cluster({"a.csv": first, "b.csv": second}, 3, labels=labels)
    printed = rows("cluster a.csv b.csv -k 3 --labels labels.csv")
    assert found.to_dict() == {k: v for k, v in printed.items() if k not in ("out", "page")}
    assert found.labels.equals(
        pd.read_csv("clusters-by-id.csv", index_col=0)["cluster"].astype(found.labels.dtype)
    )
    assert found.scores == etlbench.score(labels, found.labels) and found.scores["nmi"] > 0.8
    assert all(now.equals(then) for now, then in zip([first, second, labels], before, strict=True))


def test_a_clustering_shows_itself_as_a_page_or_as_a_short_text(frames):
    first, second, labels = frames
    first.iloc[3, 2], first["site"], second = np.nan, ["north", "south"] * 24, second[:-4]
    found = etlbench.cluster({"a.csv": first, "b.csv": second}, 3, labels=labels)
    found.to_html("page.html")
    assert "<iframe sandbox" in found._repr_html_() and len(repr(found)) < 80


@pytest.mark.parametrize(
    "index",
    [
        pd.Index(range(1000, 1048), name="patient"),
        pd.RangeIndex(48),
        pd.date_range("2020-01-01", periods=48),
        pd.MultiIndex.from_product([[*"abcdef"], range(8)], names=["plate", "well"]),
    ],
)
def test_any_index_matches_the_rows_and_comes_back(index):
    first, second = pd.DataFrame(FIRST, index), pd.DataFrame(SECOND, index)
    data = etlbench.load_dataset([first, second[::-1]], labels=pd.Series(CLASSES, index)[::-1])
    np.testing.assert_array_equal(data.views[1], SECOND)
    np.testing.assert_array_equal(data.labels, CLASSES)
    labels = etlbench.cluster(data, 3, method="knn").labels
    assert labels.index.equals(index) and labels.index.names == index.names


def test_a_vector_of_labels_is_in_the_first_frame_s_order():
    shuffled = pd.DataFrame(FIRST).sample(frac=1, random_state=0)
    data = etlbench.load_dataset(shuffled, labels=[*CLASSES[shuffled.index]])
    np.testing.assert_array_equal(data.labels, CLASSES[shuffled.index])


def test_columns_mean_what_they_would_in_a_file():
    first = pd.DataFrame(FIRST[:, :2]).assign(sample_id=IDS, label=CLASSES, flag=CLASSES > 0)
    first["dose"] = pd.Categorical([1, 5] * 24)
    first["count"] = pd.array([None, *range(47)], "Int64") % 5
    second = pd.DataFrame(SECOND).assign(sample_id=IDS)[::-1].reset_index(drop=True)
    data = etlbench.load_dataset([first, second])
    assert data.feature_names[0] == ["0", "1", "flag", "count", "dose=1", "dose=5"]
    assert data.ids == IDS and data.class_names == ["0", "1", "2"]
    np.testing.assert_array_equal(data.views[1], SECOND)


def test_arrays_sparse_matrices_and_paths_mix_and_stay_unchanged():
    gappy = FIRST.copy()
    gappy[0, 0] = np.nan
    np.save("second.npy", SECOND)
    thin = pd.DataFrame(SECOND).astype(pd.SparseDtype(float, 0))
    views = {
        "a": gappy,
        "b": sparse.coo_matrix(SECOND),
        "c": "second.npy",
        "d": thin,
        "e": FIRST.tolist(),
    }
    data = etlbench.load_dataset(views, name="mine")
    assert (
        repr(data)
        == "<Dataset mine: 48 samples, no labels; views a (9), b (7), c (7), d (7), e (9)>"
    )
    assert np.isnan(gappy[0, 0]) and not np.isnan(data.views[0]).any()
    assert sparse.issparse(data.views[1]) and sparse.issparse(data.views[3])


def stand_in(table, obs):
    names = {"obs_names": table.index, "var_names": table.columns}
    return SimpleNamespace(X=table.to_numpy(), obs=obs, obsm={}, layers={}, **names)


@pytest.mark.filterwarnings("ignore::FutureWarning")
@pytest.mark.parametrize("is_real", [False, True])
def test_anndata_and_mudata(frames, is_real):
    first, second, labels = frames
    obs = labels[first.index].astype("category").to_frame("cell_type")
    if is_real:
        make, mudata = pytest.importorskip("anndata").AnnData, pytest.importorskip("mudata")
        rna, protein = make(first, obs), make(second.add_prefix("p"))
        both = mudata.MuData({"rna": rna, "protein": protein})
    else:
        rna, protein = stand_in(first, obs), stand_in(second, second[[]])
        both = stand_in(first[[]], first[[]])
        both.mod = {"rna": rna, "protein": protein}
    for given in (both, [rna, protein], {"rna": rna, "protein": second}):
        data = etlbench.load_dataset(given)
        assert data.ids == IDS and data.class_names == ["ash", "elm", "oak"]
        np.testing.assert_array_equal(data.views[1], SECOND)


def test_estimators_align_frames_by_index(frames):
    first, second, _ = frames
    model = etlbench.SPC(3, view=2, random_state=0)
    with pytest.warns(UserWarning, match="view 2 were put in the first's order"):
        assert etlbench.score(CLASSES, model.fit_predict([first, second]))["acc"] == 1


def test_an_estimator_that_needs_every_view_refuses_frames_that_partly_overlap(frames):
    first, second, _ = frames
    model = etlbench.SPC(3, view=2, random_state=0)
    with pytest.raises(etlbench.InputError, match=r"only partly overlap.*etlbench.cluster"):
        model.fit([first[2:], second.drop("s9")])


def test_an_estimator_that_takes_gaps_clusters_frames_that_partly_overlap(frames):
    first, second, _ = frames
    with pytest.warns(UserWarning, match="The result has 48"):
        found = etlbench.KNN(3, random_state=0).fit_predict([first[2:], second.drop("s9")])
    assert etlbench.score(np.roll(CLASSES, -2), found)["acc"] == 1


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize(
    "indexes",
    [(IDS, range(48)), (range(48), range(1, 49)), (IDS, range(100, 148)), (["a"] * 48,) * 2],
)
def test_plain_and_unrelated_indexes_pair_by_position(indexes):
    views = [
        pd.DataFrame(view, index) for view, index in zip((FIRST, SECOND), indexes, strict=True)
    ]
    found = etlbench.SPC(3, view=2, random_state=0).fit_predict(views)
    assert etlbench.score(CLASSES, found)["acc"] == 1


def test_score_takes_labels_of_any_type(frames):
    labels = frames[2]
    assert etlbench.score(labels, pd.Series(CLASSES - 1, IDS))["nmi"] == 1
    assert etlbench.score([(1, 2), (1, 2), None, 0.5], [True, True, True, False])["nmi"] == 1


def test_score_warns_of_clustered_samples_that_the_labels_lack(frames):
    labels = frames[2]
    with pytest.warns(UserWarning, match="8 samples are not in the labels' index"):
        assert etlbench.score(labels[8:], pd.Series(CLASSES, IDS))["acc"] == 1
