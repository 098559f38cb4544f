"""Reading NumPy's .npz and .npy files. Nothing is ever unpickled."""

from pathlib import Path
from typing import IO, Any
from zipfile import ZipFile

import numpy as np
from numpy.lib import format as npy
from scipy import sparse

from etlbench.datasets.readers.limits import SizeLimit
from etlbench.errors import InputError

FROM_PYTORCH = (
    "this is a PyTorch file, which is a pickle and can run code. If you trust it, open it with "
    "torch.load, and save each view: np.savez('views.npz', X1=first.numpy(), X2=..., y=...)."
)


def read_npz(path: Path) -> dict[str, Any]:
    """Read an .npz file, and return its arrays by name.

    A sparse matrix from `scipy.sparse.save_npz` is returned under the key "matrix".
    """
    budget, arrays = SizeLimit(), {}
    with ZipFile(path) as archive:
        members = [member for member in archive.namelist() if member.endswith(".npy")]
        if any(member.endswith("/data.pkl") for member in archive.namelist()):
            raise InputError(FROM_PYTORCH)
        if not members:
            raise InputError("this is a zip archive with no NumPy arrays in it. Unpack it first.")
        for member in members:
            with archive.open(member) as stream:
                arrays[member[:-4]] = _read_array(stream, member[:-4], budget)
    if {"format", "shape", "data"} <= set(arrays):  # as scipy.sparse.save_npz writes a matrix
        budget.add_array("the matrix", arrays["shape"].tolist(), stored=0)
        return {"matrix": sparse.load_npz(path)}
    return arrays


def read_npy(path: Path) -> dict[str, Any]:
    """Read an .npy file, and return its array under the key "array"."""
    with path.open("rb") as stream:
        return {"array": _read_array(stream, "the array", SizeLimit())}


def _read_array(stream: IO[bytes], name: str, budget: SizeLimit) -> np.ndarray:
    """Read one array in .npy format, and refuse it if it is too large or holds pickles."""
    is_first_version = npy.read_magic(stream) == (1, 0)
    read_header = npy.read_array_header_1_0 if is_first_version else npy.read_array_header_2_0
    shape, _, dtype = read_header(stream)
    if dtype.hasobject:
        raise InputError(
            f"{name} is an array of pickled objects, and unpickling can run code. Save each view "
            "as its own array of numbers: np.savez(file, X1=..., X2=..., y=...)."
        )
    budget.add_typed_array(name, shape, dtype.itemsize)
    stream.seek(0)
    return npy.read_array(stream, allow_pickle=False)
