from collections import Counter

import numpy as np
import pytest
from scipy import sparse

from etlbench import InputError
from etlbench.datasets.dataset import Dataset
from etlbench.experiment.arrangement import Arrangement
from etlbench.experiment.command import as_varied
from etlbench.experiment.damage import Damage, damage_levels, require_applicable
from etlbench.numerics.linalg.arrays import dense
from etlbench.views import Views, check_views
from tests.helpers import blobs

VIEWS, LABELS = blobs(n=1200, dims=(9, 7, 5))


def dataset(views=VIEWS, labels=LABELS, **facts):
    names = list("abc")
    return Dataset("toy", "own", list(views), names[: len(views)], labels, names, **facts)


def damaged(kind, level, draw=0, data=None, order="file"):
    return Arrangement(order, 0, Damage(kind, level, draw)).apply(data or dataset())


def test_missing_leaves_each_chosen_sample_a_uniform_proper_subset_of_the_views():
    lower, higher = (Views(damaged("missing", level).views).absent for level in (0.25, 0.9))
    assert [absent.any(axis=0).sum() for absent in (lower, higher)] == [300, 1080]
    subsets = Counter(map(tuple, higher.T[higher.any(axis=0)]))
    assert len(subsets) == 6 and all(abs(count - 180) < 45 for count in subsets.values())
    incomplete = lower.any(axis=0)
    np.testing.assert_array_equal(higher[:, incomplete], lower[:, incomplete])


def test_unaligned_permutes_the_same_samples_in_each_view_but_the_first():
    data = damaged("unaligned", 0.5)
    moved = [(view != whole).any(axis=1) for view, whole in zip(data.views, VIEWS, strict=True)]
    assert not moved[0].any() and (moved[1] | moved[2]).sum() == 600
    np.testing.assert_array_equal(np.sort(data.views[1], axis=0), np.sort(VIEWS[1], axis=0))
    np.testing.assert_array_equal(data.labels, LABELS)


def test_noise_is_a_multiple_of_each_feature_s_spread():
    scaled = VIEWS[0] * np.logspace(0, 4, 9)
    noise = damaged("noise", 2, data=dataset([scaled])).views[0] - scaled
    np.testing.assert_allclose(noise.std(axis=0) / scaled.std(axis=0), 2, rtol=0.07)


def test_noise_spares_the_zeros_of_a_view_that_is_mostly_zeros():
    counts = np.where(VIEWS[0] > 2, 3.0, 0)
    noisy = damaged("noise", 0.5, data=dataset([counts])).views[0]
    np.testing.assert_array_equal(noisy != 0, counts != 0)
    assert (noisy - counts)[counts != 0].std() == pytest.approx(1.5, rel=0.07)


def test_noise_leaves_gaps_as_they_are():
    gapped = damaged("missing", 0.5)
    noisy = damaged("noise", 1, data=gapped)
    np.testing.assert_array_equal(check_views(noisy.views, 3).absent, Views(gapped.views).absent)


def test_samples_are_drawn_by_class_in_proportion_and_keep_their_order():
    labels = np.repeat([0, 1, 2], [720, 360, 120])
    few, more = (Damage("samples", count).rows(labels) for count in (50, 300))
    assert np.bincount(labels[few]).tolist() == [30, 15, 5] and set(few) < set(more)
    np.testing.assert_array_equal(
        damaged("samples", 50, data=dataset(labels=labels)).views[0], VIEWS[0][few]
    )


@pytest.mark.parametrize("kind", ["missing", "unaligned", "noise"])
def test_a_draw_depends_on_neither_labels_nor_order_nor_storage(kind):
    views = [np.where(VIEWS[0] > 2, VIEWS[0], 0), VIEWS[1]]
    expected = damaged(kind, 0.5, data=dataset(views)).views
    stored = dataset([sparse.csr_array(view) for view in views], LABELS[::-1])
    found = damaged(kind, 0.5, data=stored, order="shuffled").views
    back = np.argsort(Arrangement("shuffled").rows(LABELS))
    for view, wanted in zip(found, expected, strict=True):
        assert sparse.issparse(view)
        is_present = ~np.isnan(wanted[:, 0])
        np.testing.assert_allclose(dense(view)[back][is_present], wanted[is_present])


@pytest.mark.parametrize("kind", ["missing", "unaligned", "noise"])
def test_another_draw_gives_other_damage(kind):
    views = [np.where(VIEWS[0] > 2, VIEWS[0], 0), VIEWS[1]]
    expected = damaged(kind, 0.5, data=dataset(views)).views
    other = damaged(kind, 0.5, draw=1, data=dataset(views)).views
    assert not np.array_equal(other[1], expected[1], equal_nan=True)


@pytest.mark.parametrize("kind", ["missing", "unaligned", "samples"])
def test_kernels_get_the_damage_of_their_features(kind):
    views, level = [view[::20] for view in VIEWS], 30 if kind == "samples" else 0.5
    kernels = dataset([view @ view.T for view in views], LABELS[::20], kernels=True)
    features = damaged(kind, level, data=dataset(views, LABELS[::20])).views
    for kernel, view in zip(damaged(kind, level, data=kernels).views, features, strict=True):
        np.testing.assert_allclose(kernel, view @ view.T)


@pytest.mark.parametrize(
    "kind, levels, message",
    [
        ("mising", [0.1], "Did you mean 'missing'"),
        ("missing", [30], "shares from 0 to 1"),
        ("unaligned", [""], "shares from 0 to 1"),
        ("noise", [-1], "multiples"),
        ("noise", ["inf"], "multiples"),
        ("samples", [0.5], "whole numbers"),
        ("samples", [], "whole numbers"),
    ],
)
def test_bad_levels_are_refused(kind, levels, message):
    with pytest.raises(InputError, match=message):
        damage_levels(as_varied({kind: levels}))


@pytest.mark.parametrize(
    "damage, data, message",
    [
        (Damage("samples", 1201), dataset(), "1200 samples"),
        (Damage("missing", 0.1), dataset(VIEWS[:1]), "two views"),
        (Damage("unaligned", 0.1), dataset(incomplete=3), "--missing drop"),
        (Damage("noise", 1), dataset(kernels=True), "kernels"),
    ],
)
def test_data_that_cannot_take_it_is_refused(damage, data, message):
    with pytest.raises(InputError, match=message):
        require_applicable(damage, data)


def test_the_draws_are_those_of_the_stored_records():
    """If they change, VERSIONS["scoring"] must rise."""
    data = dataset([np.arange(8.0)[:, None]] * 2, np.arange(8) // 4)
    found = {
        kind: np.hstack(damaged(kind, level, data=data).views).round(2).T.tolist()
        for kind, level in [("missing", 0.5), ("unaligned", 0.5), ("noise", 1), ("samples", 4)]
    }
    expected = {
        "missing": [[0, 1, np.nan, np.nan, np.nan, 5, 6, 7], [0, 1, 2, 3, 4, 5, 6, np.nan]],
        "unaligned": [[0, 1, 2, 3, 4, 5, 6, 7], [0, 1, 5, 3, 4, 7, 6, 2]],
        "noise": [
            [4.68, -4.86, 2.96, 1.7, 2.96, 4.51, 1.37, 6.47],
            [-1.98, 8.61, 2.52, 2.19, 3.36, 3.47, 3.58, 6.1],
        ],
        "samples": [[1, 2, 4, 5], [1, 2, 4, 5]],
    }
    np.testing.assert_equal(found, expected)
