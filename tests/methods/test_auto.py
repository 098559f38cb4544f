"""auto, on data of the kinds that one recipe gets wrong."""

import re
from pathlib import Path

import numpy as np
import pytest
from scipy import sparse
from sklearn.datasets import make_blobs, make_moons

from etlbench import load_dataset, make_estimator
from etlbench.metrics import score
from tests.helpers import blobs

RANDOM = np.random.default_rng


def fit(views, labels, method="auto", **params):
    model = make_estimator(method, n_clusters=len(set(labels)), random_state=0, **params).fit(views)
    return model, score(labels, model.labels_)["nmi"]


@pytest.mark.parametrize(
    "name, floor", [("webkb-courses", 0.3), ("pie", 0.8), ("webkb", 0.38), ("bbcsport", 0.935)]
)
def test_real_data(reference, name, floor):
    data = load_dataset(name, data_dir=reference / "data")
    assert fit(data.views, data.labels)[1] >= floor


def test_a_narrow_view_does_not_outweigh_wider_ones_that_add_to_it():
    data = load_dataset("uci-digits")
    model = fit([view[::4] for view in data.views], data.labels[::4])[0]
    assert data.dims == [240, 76, 6] and model.view_weights_.argmin() == 2


@pytest.mark.parametrize(
    "points, labels",
    [
        make_moons(600, noise=0.06, random_state=0),
        make_blobs([900, 50, 50], 20, cluster_std=3, random_state=0),
        make_blobs([980, 20], 20, cluster_std=2, random_state=0),
    ],
    ids=["moons", "uneven", "rare"],
)
def test_a_clear_cut_is_taken_as_it_is(points, labels):
    model, nmi = fit([points], labels)
    assert nmi == pytest.approx(1) and len(model.candidates_) == 1


def test_samples_of_one_subspace_are_found():
    random, labels = RANDOM(0), np.arange(240) % 8
    light = random.standard_normal((240, 12)) @ (3 * random.standard_normal((12, 80)))
    faces = [light + random.standard_normal((8, 80))[labels] + random.normal(0, 0.1, (240, 80))]
    model, nmi = fit(faces, labels)
    assert nmi > 0.9 > 0.5 > fit(faces, labels, "knn")[1]
    assert sum(candidate.share for candidate in model.candidates_) == pytest.approx(1)


def test_the_clearer_view_weighs_more():
    views = [blobs(300, [30], 10, seed, noise)[0][0] for seed, noise in [(0, 0.6), (1, 1.6)]]
    first, second = fit(views, np.arange(300) // 30)[0].view_weights_
    assert first > 2 * second > 0 and first + second == pytest.approx(1)


def test_kernels_are_clustered():
    views, labels = blobs(90, (9, 60), noise=1.2)
    assert fit([view @ view.T for view in views], labels, kernel="precomputed")[1] > 0.8


def test_sparse_views_give_the_same_embedding_in_any_order():
    views, labels = blobs(90, (9, 60), noise=1.2)
    views, order = (
        [sparse.csr_array(view * (view > 2)) for view in views],
        RANDOM(0).permutation(90),
    )
    model, permuted = fit(views, labels)[0], fit([view[order] for view in views], labels)[0]
    np.testing.assert_array_equal(model.embedding_[order], permuted.embedding_)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("seed", range(40))
def test_awkward_data_never_fails(cli, seed):
    """Tiny, tied, sparse, huge or gappy, with the count given or proposed."""
    random = RANDOM(seed)
    n, views = random.choice([3, 9, 14, 40]), {}
    for number in range(random.integers(1, 4)):
        view = random.integers(-1, 3, (n, random.choice([1, 2, 15]))) * 10.0 ** random.choice(
            [-90, 0, 90]
        )
        view *= random.random(view.shape) < random.choice([0.15, 1])
        view[:2, 0] = abs(view).max() + 1e-90, -abs(view).max()
        view[2:][random.random(n - 2) < 0.5 * (number > 0) * (seed % 2)] = np.nan
        views[f"X{number}"] = view
    np.savez("f.npz", **views)
    distinct = len(np.unique(np.nan_to_num(np.hstack([*views.values()])), axis=0))
    count = (
        "" if distinct >= 8 and seed % 3 == 0 else f"-k {random.integers(1, min(distinct, 9) + 1)}"
    )
    named = " ".join(f"--view {name}" for name in views)
    method = "knn" if seed % 5 == 0 else "auto"
    result = cli(f"cluster f.npz --samples-in rows --labels none {named} {count} --method {method}")
    assert f"{n} samples" in result.stdout and "encountered" not in result.stderr
    assert not re.search(r"\b(nan|inf)\b", Path("clusters.html").read_text())
