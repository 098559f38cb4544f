"""Files as multi-view papers ship them: stacks of pictures, split samples, and masks."""

from pathlib import Path

import numpy as np
import pytest
from scipy import sparse
from scipy.io import savemat

from etlbench import InputError, load_dataset
from etlbench.numerics.linalg.arrays import dense
from etlbench.views import Views
from tests.helpers import blobs, cell, save_v73

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

(A, B), Y = blobs(30, (36, 12))
#: [sample, view]. Each view lacks five samples.
PRESENT = np.arange(30)[:, None] % 6 != [0, 1]


def read(variables, save=savemat, **options):
    save(Path("f.mat"), variables)
    return load_dataset("f.mat", **options)


def assert_whole(data, labels=Y):
    assert data.dims == [36, 12]
    for found, expected in zip(data.views, [A, B], strict=True):
        np.testing.assert_array_equal(dense(found), expected)
    np.testing.assert_array_equal(data.labels, labels)


@pytest.mark.parametrize("save", [savemat, save_v73])
@pytest.mark.parametrize("shape", [(6, 6), (4, 9), (6, 6, 1), (1, 6, 6), (3, 4, 3)])
@pytest.mark.parametrize("axis", [0, -1])
def test_a_stack_of_pictures_is_a_view(save, shape, axis):
    stack = np.moveaxis(A.reshape(30, *shape), 0, axis)
    for views in ({"X1": stack, "X2": B}, {"X": cell([stack, B.T])}):
        data = read(views | {"Y": Y}, save)
        assert_whole(data)
        assert sum("flattened" in note for note in data.notes) == 1


def test_without_labels_square_pictures_tell_the_axis_of_the_samples():
    assert_whole(read({"X1": A.reshape(30, 6, 6), "X2": B.reshape(30, 2, 6, 1)}), None)


def test_without_labels_oblong_pictures_need_samples_in():
    oblong = {"X1": A.reshape(30, 4, 9), "X2": B.reshape(30, 2, 6)}
    with pytest.raises(InputError, match="samples_in: rows"):
        read(oblong)
    assert_whole(read(oblong, samples_in="rows"), None)


@pytest.mark.parametrize("extra", [A[:, :5], np.stack([A, A])])
def test_what_looks_like_a_view_and_is_left_out_gets_a_warning(extra):
    variables = {"X": cell([A, B]), "Y": Y, "extra": extra, "W": A @ A.T, "onehot": np.eye(3)[Y]}
    with pytest.warns(UserWarning, match="shaped like a view of the 30 samples: extra\\."):
        assert_whole(read(variables))
    assert_whole(read(variables, views="X"))


def in_parts(spelling, words, cuts, stored=np.asarray):
    variables = {}
    for name, values in {"x1": A, "x2": B, "y": Y[:, None]}.items():
        for word, part in zip(words, np.split(values, cuts), strict=True):
            variables[spelling.format(name=name, word=word)] = part if name == "y" else stored(part)
    return variables


@pytest.mark.parametrize(
    "variables",
    [
        in_parts("{name}_{word}", ["train", "test"], [21]),
        in_parts("{word}_{name}", ["train", "test"], [15], np.transpose),
        in_parts("{name}{word}", ["Train", "Val", "Test"], [14, 21], sparse.csc_array),
        in_parts("{name}_{word}", ["tr", "te"], [21]),
        {"train": {"x1": A[:21], "x2": B[:21], "y": Y[:21]}}
        | {"test": {"x1": A[21:], "x2": B[21:], "y": Y[21:]}},
        {"X_test": cell([A[21:].reshape(9, 6, 6), B[21:]]), "Y_test": Y[21:], "Y_train": Y[:21]}
        | {"X_train": cell([A[:21].reshape(21, 6, 6), B[:21]])},
    ],
)
def test_training_and_test_parts_are_joined(variables):
    data = read(variables)
    assert_whole(data)
    assert any("parts were joined" in note for note in data.notes)


def test_a_part_that_is_named_is_read_alone():
    variables = in_parts("{name}_{word}", ["train", "test"], [21])
    assert read(variables, views=["x1_test", "x2_test"], labels="y_test").n_samples == 9


def test_parts_stay_apart_if_the_labels_have_no_test_part():
    variables = in_parts("{name}_{word}", ["train", "test"], [21])
    del variables["y_test"]
    with pytest.warns(UserWarning, match="y_train has no test part"):
        assert read(variables).n_samples == 21


def test_indices_of_a_split_leave_the_data_whole():
    assert_whole(read({"X": cell([A, B]), "Y": Y, "train_idx": range(21), "test_idx": range(9)}))


@pytest.mark.parametrize(
    "masks, name",
    [
        ({"mask": PRESENT}, "mask"),
        ({"M": PRESENT.T * 1.0}, "M"),
        ({"is_missing": ~PRESENT}, "is_missing"),
        ({"W": ~PRESENT}, "W"),
        ({"mask1": PRESENT[:, 0], "mask2": PRESENT[:, 1]}, "mask"),
        ({"index": cell([np.flatnonzero(own) + 1 for own in PRESENT.T])}, "index"),
        ({"missing": cell([np.flatnonzero(~own) + 1 for own in PRESENT.T])}, "missing"),
        ({"folds": cell([PRESENT, PRESENT[::-1]])}, "folds{1}"),
        ({"folds": np.dstack([PRESENT, PRESENT[::-1]])}, "folds{1}"),
    ],
)
@pytest.mark.parametrize("views", [{"X": cell([A, B])}, {"X1": A, "X2": B}])
def test_a_mask_is_applied_only_on_request(masks, name, views):
    variables = views | {"Y": Y} | masks
    with pytest.warns(UserWarning, match="--mask") as warned:
        assert_whole(read(variables))
    assert len(warned) == 1 and name in str(warned[0].message).partition("--mask")[2]
    np.testing.assert_array_equal(Views(read(variables, mask=name).views).absent, ~PRESENT.T)


@pytest.mark.parametrize(
    "name, message",
    [("folds", "it has 2 masks"), ("fold", "Did you mean 'folds'"), ("other", "is no mask of 30")],
)
def test_a_mask_that_does_not_fit_is_refused(name, message):
    masks = {"folds": cell([PRESENT, PRESENT[::-1]]), "other": PRESENT[1:]}
    with pytest.raises(InputError, match=message):
        read({"X": cell([A, B]), "Y": Y} | masks, mask=name)


def test_commands_and_configs_take_a_mask(cli):
    savemat("f.mat", {"X": cell([A, B]), "Y": Y, "mask": PRESENT})
    Path("f.yaml").write_text("dataset: {path: f.mat, mask: mask}")
    Path("g.yaml").write_text("dataset: f.mat\nmask: mask")
    for given in ("f.mat --mask mask", "f.yaml", "g.yaml"):
        assert "X{2} lacks 5 of the 30" in cli(f"cluster {given} -k 3").stderr


def test_the_gaps_of_a_mask_are_filled_as_needed(rows):
    savemat("f.mat", {"X": cell([A, B]), "Y": Y, "mask": PRESENT})
    line = "run f.mat --method spc --seeds 1 --missing as-needed"
    assert [rows(line + more)[0]["gaps_filled"] for more in ("", " --mask mask")] == [False, True]


def test_a_mask_is_refused_for_a_data_set_that_has_none(cli):
    assert "has no mask" in cli("run uci-digits --mask mask", status=2).stderr


def test_a_mask_is_refused_for_a_csv_file(cli):
    np.savetxt("a.csv", A, delimiter=",")
    assert "--mask names a variable" in cli("cluster a.csv --mask mask", status=2).stderr
