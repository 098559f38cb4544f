"""Layouts of binary files: written here, and read back."""

import json
import re

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from scipy import sparse
from scipy.io import savemat

from etlbench import InputError, load_dataset
from etlbench.numerics.linalg.arrays import dense
from tests.helpers import blobs, cell, save_hdf5, save_v73

(A, B), Y = blobs(24)
RANDOM = np.random.default_rng(0)
GRAPH = A @ A.T
SQUARE = RANDOM.random((24, 24))
WRITERS = {
    "v5": savemat,
    "v7": lambda path, variables: savemat(path, variables, do_compression=True),
    "v7.3": save_v73,
    "v7.3 with an old header": lambda path, variables: save_v73(
        path, variables, b"MATLAB 5.0 MAT-file"
    ),
    "hdf5": save_hdf5,
    "npz": lambda path, variables: (
        np.savez(path.with_suffix(".npz"), **variables),
        path.with_suffix(".npz").replace(path),
    ),
}
LABEL_FORMS = {
    "row": lambda y: y[None],
    "column from 1": lambda y: y[:, None] + 1.0,
    "gaps": lambda y: 10 * y - 7,
    "one-hot": lambda y: np.eye(3)[y],
    "one-hot by columns": lambda y: np.eye(3)[y].T,
    "strings": lambda y: np.array(["ant", "bee", "cicada"])[y],
    "copies": lambda y: cell([y[None], y[None]]),
}
STORAGE = {
    "float": np.float32,
    "uint8": np.uint8,
    "logical": lambda x: x > 100,
    "sparse": sparse.csc_array,
}


@pytest.fixture
def read(tmp_path):
    def write_and_read(variables, writer="v7", **options):
        WRITERS[writer](tmp_path / "file.mat", variables)
        return load_dataset(tmp_path / "file.mat", **options)

    return write_and_read


def assert_reads(data, views, labels=Y):
    assert len(data.views) == len(views)
    for found, expected in zip(data.views, views, strict=True):
        assert found.dtype == np.float64 and sparse.issparse(found) == sparse.issparse(expected)
        np.testing.assert_array_equal(dense(found), dense(expected))
    np.testing.assert_array_equal(data.labels, labels)


@pytest.mark.slow
@settings(
    max_examples=200,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
@given(st.data())
def test_any_layout_is_read_back(read, data):
    def draw(choices):
        return data.draw(st.sampled_from(list(choices)))

    writer = draw(WRITERS)
    is_matlab = writer.startswith("v")
    dims = data.draw(
        st.lists(st.integers(5, 40).filter(lambda d: d != 24), min_size=1, max_size=11)
    )
    kinds = [draw(k for k in STORAGE if is_matlab or k != "sparse") for _ in dims]
    values = [
        np.random.default_rng(i).integers(256, size=(24, d)) * 1.0 for i, d in enumerate(dims)
    ]
    views = [STORAGE[kind](view) for kind, view in zip(kinds, values, strict=True)]
    # A view's fourth sample may be absent, if another view has it.
    if len(views) > 1 and kinds[0] == "float" and draw([False, True]):
        views[0][3] = np.nan
    stored = [view.T if draw([False, True]) else view for view in views]
    numbered = {f"X{i}": view for i, view in enumerate(stored, 1)}
    layouts = {
        "numbered": dict(sorted(numbered.items())),
        "named": {f"feature_{chr(97 + i)}": view for i, view in enumerate(stored)},
        **({"struct": {"data": numbered}} if writer != "npz" else {}),
        **({"cell": {"X": cell(stored)}} if is_matlab else {}),
    }
    form = draw(f for f in LABEL_FORMS if is_matlab or f != "copies")
    labels = LABEL_FORMS[form](Y)
    labels = cell(labels.tolist()) if is_matlab and form == "strings" else labels
    extras = {"W": GRAPH, "train_mask": Y > 1, "sample_index": np.arange(24), "k": np.array([[3]])}
    variables = layouts[draw(layouts)] | {draw(["gt", "Y", "species"]): labels} | draw([{}, extras])
    assert_reads(read(variables, writer), views)


@pytest.mark.parametrize(
    "variables, views",
    [
        ({"X": cell([A, B]), "A": cell([GRAPH, GRAPH])}, [A, B]),
        ({"X": cell([A, B]), "both": np.hstack([A, B])}, [A, B]),
        ({"X1": A, "X2": B, "M": RANDOM.integers(2, size=(24, 2))}, [A, B]),
        ({"text": A, "image": B, "M": RANDOM.integers(2, size=(24, 2))}, [A, B]),
        ({"text": A, "image": B, "centres": A[:3], "names": cell(["a", "b"])}, [A, B]),
        ({"X": cell([A, B[:, :1]])}, [A, B[:, :1]]),
        ({"X": cell([A, np.eye(4)[np.arange(24) % 4]])}, [A, np.eye(4)[np.arange(24) % 4]]),
        ({"X": cell([A.T, SQUARE.T])}, [A, SQUARE]),
        ({"X": cell([A, SQUARE])}, [A, SQUARE]),
        ({"X": cell([A, B]), "column_group": np.arange(9) // 3}, [A, B]),
        ({"views": cell([{"name": "a", "X": A}, {"name": "b", "X": B}])}, [A, B]),
    ],
)
def test_views_among_other_variables(read, variables, views):
    assert_reads(read(variables | {"y": Y}), views)


def test_a_square_view_gets_a_note(read):
    assert "X{2} is square" in read({"X": cell([A.T, SQUARE]), "y": Y}).notes[0]


def test_labels_may_be_signed(read):
    assert_reads(read({"X": A, "y": np.where(Y > 0, 1, -1)}), [A], Y > 0)


def test_a_file_may_have_no_labels(read):
    assert_reads(read({"X": cell([A.T, B])}), [A, B], None)


@pytest.mark.parametrize("writer", ["v7", "v7.3", "npz"])
@pytest.mark.parametrize("axis", [0, 2])
def test_a_stack_of_kernels(read, writer, axis):
    data = read({"KH": np.stack([GRAPH, B @ B.T], axis), "Y": Y}, writer)
    assert data.kernels
    assert_reads(data, [GRAPH, B @ B.T])


def test_stray_bytes_after_the_last_variable(read, tmp_path):
    read({"X": cell([A, B]), "y": Y})
    with (tmp_path / "file.mat").open("ab") as file:
        file.write(b"left over from a longer file")
    assert_reads(load_dataset("file.mat"), [A, B])


@pytest.mark.parametrize(
    "variables, hint, options, views",
    [
        ({"X": cell([A]), "y": Y, "coarse": Y // 2}, "labels: y", {"labels": "y"}, [A]),
        ({"X": cell([A, B]), "Z": cell([B, A]), "y": Y}, r"views: \[X\]", {"views": "Z"}, [B, A]),
        ({"X1": A, "X2": B, "pca": A[:, :4], "y": Y}, r"views: \[X1, X2\]", {"views": ["X2"]}, [B]),
        ({"X": SQUARE, "y": Y}, "samples_in: rows", {"samples_in": "columns"}, [SQUARE.T]),
        ({"X": 1 - np.eye(24), "y": Y}, "kernels: true", {"kernels": False}, [1 - np.eye(24)]),
        (
            {"a": A, "ya": Y, "b": A[::2], "yb": Y[::2]},
            "labels: ya",
            {"views": "a", "labels": "ya"},
            [A],
        ),
    ],
)
def test_two_readings_are_refused_until_the_config_chooses(read, variables, hint, options, views):
    with pytest.raises(InputError, match=hint):
        read(variables)
    assert_reads(read(variables, **options), views)


def test_without_labels_equal_shapes_are_ambiguous_except_in_numpy(read):
    with pytest.raises(InputError, match="samples_in"):
        read({"X1": A, "X2": A})
    assert_reads(read({"X1": A, "X2": A}, "npz"), [A, A], None)


REFUSALS = {
    "reuters600_triplets.mat": "600 labels.*row, column, value",
    "3sources_incomplete.mat": r"data\{1\} lacks 64 of the 416",
}


def test_real_files(reference, cli):
    entries = json.loads((reference / "layouts" / "expected.json").read_text())
    assert len(entries) >= 15
    for entry in entries:
        path = reference / "layouts" / entry["file"]
        if entry["file"] in REFUSALS:
            message = cli("cluster -k 2 --method etlmsc", path, status=2).stderr
            assert re.search(REFUSALS[entry["file"]], message)
            continue
        data = load_dataset(path)
        assert (data.n_samples, data.dims) == (entry["n_samples"], entry["dims"])
        assert data.kernels == ("kernels" in entry["expect"])
        if entry["expect"].startswith("refuse to score"):
            assert data.labels is None and "24 samples carry two labels" in data.no_labels_reason
        else:
            assert len(data.class_names) == entry["n_classes"]
