"""Files that must be refused, with exit status 2 and the cause."""

import io
import pickle
import struct
import zipfile
from pathlib import Path

import h5py
import numpy as np
import pytest
from scipy import sparse
from scipy.io import savemat

from etlbench import InputError, load_dataset
from tests.helpers import blobs, cell, save_v73

(A, B), Y = blobs(24)
FILE = Path("bad.mat")


@pytest.fixture
def refusal(cli):
    def message():
        Path("bad.yaml").write_text("dataset: {path: bad.mat}")
        text = cli("run bad.yaml --method spc", status=2).stderr
        assert "bad.mat" in text
        return text

    return message


def spoilt(value):
    view = B.copy()
    view[5, 1] = value
    return view


@pytest.mark.parametrize(
    "second, cause",
    [
        (B * np.nan, "X{2} holds no value at all"),
        (sparse.csc_array(spoilt(np.inf)), "view X{2} has infinite values in 1 of 24"),
        (B[1:], "X{2} (23 × 7) does not have 24 samples"),
        (np.ones((24, 3)), "all samples of view X{2} are equal"),
        (B * 1j, "view X{2} is not a matrix of real numbers"),
    ],
)
def test_bad_views(refusal, second, cause):
    savemat(FILE, {"X": cell([A, second]), "y": Y})
    assert cause in refusal()


@pytest.mark.parametrize(
    "labels, cause",
    [
        ({}, "it has no labels"),
        ({"y": Y * np.nan}, "no sample has a label"),
        ({"y": Y + 0.5}, "fractions"),
        ({"y": np.eye(3)[Y] + np.eye(3)[(Y + 1) % 3]}, "24 samples carry two labels"),
        ({"y": Y[1:]}, "no axis of any view matches the 23 labels"),
    ],
)
def test_labels_that_cannot_score(refusal, labels, cause):
    savemat(FILE, {"X": cell([A, B]), **labels})
    assert cause in refusal()


@pytest.mark.parametrize(
    "content, cause",
    [
        (b"", "empty"),
        (b"version https://git-lfs.github.com/spec/v1\noid sha256:00\n", "Git LFS pointer"),
        (b"\n\n<!DOCTYPE html><html>", "web page"),
        (pickle.dumps([A]), "pickle"),
    ],
)
def test_what_is_not_data(refusal, content, cause):
    FILE.write_bytes(content)
    assert cause in refusal()


def save_npz(path, variables):
    with path.open("wb") as file:
        np.savez(file, **variables)


@pytest.mark.parametrize("save", [savemat, save_v73, save_npz])
@pytest.mark.parametrize("share", [0.02, 0.5, 0.99])
def test_a_truncated_file(refusal, save, share):
    save(FILE, {"X1": A, "X2": B, "y": Y})
    FILE.write_bytes(FILE.read_bytes()[: int(share * FILE.stat().st_size)])
    assert "truncated" in refusal()


def test_damage_anywhere_is_read_or_refused_and_never_crashes():
    savemat(FILE, {"X": cell([A[:, :2], sparse.csc_array(B[:, :2])]), "s": {"y": Y}})
    clean, random, refused = FILE.read_bytes(), np.random.default_rng(0), 0
    for _ in range(300):
        damaged = bytearray(clean)
        damaged[random.integers(128, len(clean))] = random.integers(256)
        FILE.write_bytes(damaged)
        try:
            load_dataset(FILE)
        except InputError:
            refused += 1
    assert refused > 30


class Trap:
    def __reduce__(self):
        return Path.touch, (Path("unpickled"),)


def test_nothing_is_unpickled(refusal):
    save_npz(FILE, {"X": np.array([Trap()]), "y": Y})
    assert "pickled" in refusal() and not Path("unpickled").exists()


@pytest.mark.parametrize("kind", ["link", "storage", "virtual"])
def test_other_files_are_never_followed(refusal, kind):
    with h5py.File("other.h5", "w") as other, h5py.File(FILE, "w") as file:
        other["X"], file["y"] = A, Y
        if kind == "link":
            file["X"] = h5py.ExternalLink("other.h5", "X")
        elif kind == "storage":
            file.create_dataset("X", A.shape, "f8", external=[("other.h5", 0, A.nbytes)])
        else:
            layout = h5py.VirtualLayout(A.shape, "f8")
            layout[:] = h5py.VirtualSource(other["X"])
            file.create_virtual_dataset("X", layout)
    assert "external link" in refusal()


def test_an_hdf5_size_beyond_the_limit_is_refused_from_the_header(refusal):
    with h5py.File(FILE, "w") as file:
        file.create_dataset("X", (10**6, 10**6), "f8", chunks=(10, 10))
    assert "beyond the limit" in refusal()


def test_a_matlab_size_beyond_the_limit_is_refused_from_the_header(refusal):
    savemat(FILE, {"X": cell([A, B])})
    FILE.write_bytes(
        FILE.read_bytes().replace(struct.pack("<ii", 24, 7), struct.pack("<ii", 10**6, 10**6))
    )
    assert "beyond the limit" in refusal()


def test_an_npz_size_beyond_the_limit_is_refused_from_the_header(refusal):
    header = io.BytesIO()
    np.lib.format.write_array_header_1_0(
        header, {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)}
    )
    with zipfile.ZipFile(FILE, "w") as archive:
        archive.writestr("X.npy", header.getvalue())
    assert "beyond the limit" in refusal()


def test_cells_nested_beyond_the_limit_are_refused(refusal):
    nested = A
    for _ in range(20):
        nested = cell([nested])
    savemat(FILE, {"X": nested})
    assert "levels of nesting" in refusal()


def test_an_hdf5_group_that_holds_itself_is_refused(refusal):
    with h5py.File(FILE, "w") as file:
        loop = file.create_group("loop")
        loop["again"] = loop
    assert "levels of nesting" in refusal()
