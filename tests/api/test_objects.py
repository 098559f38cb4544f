"""Data in the objects of other libraries."""

import sys

import numpy as np
import pandas as pd
import pyarrow
import pytest

import etlbench
from tests.helpers import blobs, cell

(A, B), Y = blobs(30, (9, 4))
FIRST = pd.DataFrame(A).add_prefix("a").assign(id=1000 + np.arange(30), label=Y)
SECOND = pd.DataFrame(B).add_prefix("b").assign(id=1000 + np.arange(30))[::-1]


class OnlyArrow:
    """A table of a library that etlbench knows nothing of."""

    def __init__(self, frame):
        self.__arrow_c_stream__ = pyarrow.table(frame.to_dict("list")).__arrow_c_stream__


def assert_whole(data):
    np.testing.assert_allclose(np.hstack(data.views), np.hstack([A, B]), rtol=1e-6)
    np.testing.assert_array_equal(data.labels, Y)


@pytest.mark.parametrize("table", [OnlyArrow, lambda frame: pyarrow.table(frame.to_dict("list"))])
def test_an_arrow_table_is_read_as_a_data_frame_is(table):
    assert_whole(etlbench.load_dataset([table(FIRST), table(SECOND)]))
    labels = table(FIRST[["id", "label"]][::-1])
    assert_whole(etlbench.load_dataset([FIRST.drop(columns="label"), SECOND], labels=labels))


def test_an_arrow_array_serves_as_labels():
    for column in (pyarrow.array(Y), pyarrow.chunked_array([Y])):
        assert_whole(etlbench.load_dataset([A, B], labels=column))
        assert etlbench.score(column, Y)["nmi"] == 1


@pytest.mark.parametrize("has_pyarrow", [True, False])
def test_so_is_one_of_polars(monkeypatch, has_pyarrow):
    polars = pytest.importorskip("polars")
    first, second = (polars.DataFrame(frame.to_dict("list")) for frame in (FIRST, SECOND))
    if not has_pyarrow:
        monkeypatch.setitem(sys.modules, "pyarrow", None)
    assert_whole(etlbench.load_dataset([first, second]))
    assert_whole(etlbench.load_dataset([A, B], labels=first["label"]))


def test_tensors_may_have_gradients_or_be_pictures():
    torch = pytest.importorskip("torch", reason="it needs the extra `deep`")
    views = [torch.tensor(view, dtype=torch.float32, requires_grad=True) for view in (A, B)]
    pictures = [views[0].reshape(30, 1, 3, 3), views[1].to_sparse()]
    assert_whole(etlbench.load_dataset(pictures, labels=torch.tensor(Y)))
    assert etlbench.score(torch.tensor(Y), etlbench.KNN(3).fit_predict(views))["nmi"] == 1


def test_an_object_array_holds_views():
    assert_whole(etlbench.load_dataset(cell([A.T, B]), labels=Y[:, None]))
    assert etlbench.run(cell([A, B]), "knn", labels=Y, seeds=1).nmi[0] == 1
    assert etlbench.score(Y, etlbench.KNN(3).fit_predict(cell([A, B]).T))["nmi"] == 1


def test_a_bare_stack_is_refused_as_ambiguous():
    with pytest.raises(etlbench.InputError, match="stack of views or of pictures"):
        etlbench.load_dataset(np.stack([A, A]))


def test_an_estimator_takes_a_masked_array_as_cluster_does():
    masked = np.ma.masked_array(A.copy(), np.zeros(A.shape, bool))
    masked[3] = masked[7, 2] = 1e9
    masked[3] = masked[7, 2] = np.ma.masked
    expected = etlbench.KNN(3).fit(etlbench.load_dataset([masked, B]).views).affinity_matrix_
    with pytest.warns(UserWarning, match="1 missing cell"):
        assert (etlbench.KNN(3).fit([masked, B]).affinity_matrix_ != expected).nnz == 0


def test_score_warns_of_labelled_samples_that_have_no_cluster():
    labels = pd.Series(Y, [f"s{row}" for row in range(30)])
    with pytest.warns(UserWarning, match="12 of the 30 labelled samples"):
        assert etlbench.score(labels, labels[:18])["nmi"] == 1
