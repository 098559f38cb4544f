"""The Python functions work inside, and together with, the libraries that people use."""

import multiprocessing
import os

import joblib
import numpy as np
import pytest
import sklearn
from scipy.io import loadmat
from sklearn.cluster import KMeans
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

import etlbench
from etlbench.methods.registry import BUILT_IN
from etlbench.runtime.threads import limited_threads
from tests.helpers import blobs, cell


def status_in_a_child(_=None):
    views, labels = blobs()
    return etlbench.run(views, "spc", labels=labels, seeds=1, time_limit=300).status[0]


@pytest.mark.slow
@pytest.mark.skipif(not hasattr(os, "fork"), reason="this system cannot fork")
@pytest.mark.filterwarnings("ignore:.*multi-threaded")
def test_a_time_limit_works_in_a_forked_pool():
    assert status_in_a_child() == "done"
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.map(status_in_a_child, [0]) == ["done"]


@pytest.mark.slow
def test_a_time_limit_works_in_joblib_s_workers():
    assert joblib.Parallel(2)([joblib.delayed(status_in_a_child)()]) == ["done"]


def small_estimator(name):
    if name == "mflvc":
        pytest.importorskip("torch")
        epochs = {key: 1 for key in etlbench.MFLVC().get_params() if key.endswith("epochs")}
        return etlbench.MFLVC(3, random_state=0, **epochs)
    return etlbench.make_estimator(name, n_clusters=3, random_state=0)


@pytest.mark.parametrize("name", BUILT_IN)
@pytest.mark.filterwarnings("ignore")
def test_scikit_learn_may_be_set_to_give_data_frames(name):
    views = blobs()[0]
    with limited_threads(1):  # the setting does not reach other threads
        expected = small_estimator(name).fit_predict(views)
        with sklearn.config_context(transform_output="pandas"):
            np.testing.assert_array_equal(small_estimator(name).fit_predict(views), expected)


@pytest.mark.parametrize("mode", ["inference_mode", "no_grad"])
def test_a_network_trains_although_gradients_are_switched_off(mode):
    torch = pytest.importorskip("torch")
    expected = small_estimator("mflvc").fit(blobs()[0]).embedding_
    with getattr(torch, mode)():
        np.testing.assert_array_equal(small_estimator("mflvc").fit(blobs()[0]).embedding_, expected)


def test_a_pipeline_gives_its_last_step_s_result_under_that_step_s_name():
    views, labels = blobs()
    pipeline = make_pipeline(FunctionTransformer(np.hstack), KMeans(8, n_init=5))
    [row] = etlbench.run(views, [pipeline], labels=labels, seeds=2).itertuples()
    assert (row.label, row.nmi) == ("KMeans pipeline", 1)


def test_the_variables_from_loadmat_are_read_as_their_file_is(toy):
    data, expected = etlbench.load_dataset(loadmat("toy.mat")), etlbench.load_dataset("toy.mat")
    np.testing.assert_array_equal(data.labels, expected.labels)
    np.testing.assert_array_equal(np.hstack(data.views), np.hstack(expected.views))


def test_views_in_an_object_array_may_be_nested_lists():
    views = blobs()[0]
    data = etlbench.load_dataset(cell([view.tolist() for view in views]))
    np.testing.assert_array_equal(np.hstack(data.views), np.hstack(views))


@pytest.mark.parametrize("which", ["labels", "clusters"])
def test_fractions_are_not_scored(which):
    vectors = {"labels": [0, 0, 1, 1], "clusters": [0, 0, 1, 1], which: [0.1, 0.2, 0.3, 0.4]}
    with pytest.raises(etlbench.InputError, match=f"{which} has numbers that are not whole"):
        etlbench.score(**vectors)


def test_one_metric_needs_no_list():
    assert etlbench.score([0.0, 0.0, 1.0], [1, 1, 0], metrics="acc") == {"acc": 1}
