"""Telling a file's format from its first bytes, and calling its reader."""

import re
from pathlib import Path
from typing import Any, Literal

from scipy import sparse

from etlbench.datasets.readers.hdf5 import read_hdf5
from etlbench.datasets.readers.matlab import read_matlab
from etlbench.datasets.readers.npz import read_npy, read_npz
from etlbench.errors import InputError

Format = Literal["matlab", "hdf5", "npz", "npy", "text"]

_NOT_DATA = {
    rb"\Z": "the file is empty. Copy it again.",
    rb"version https://git-lfs": "this is a Git LFS pointer, not the data. "
    "Run `git lfs pull`, or download the raw file.",
    rb"(?i)\s*<(!doctype|html|head|body|\?xml|!--)": "this is a web page (HTML), not the data. "
    "Download the raw file instead of the page that shows it.",
    rb"# Created by Octave": "this is Octave's text format. Save it with `save -v7`.",
    rb"\x80[\x02-\x05]": "this is a pickle, which can run code. Save the views with np.savez.",
    rb"\x1f\x8b|BZh|Rar!|7z\xbc|\xfd7zXZ": "this is a compressed archive. Unpack it first.",
    rb"\xd0\xcf\x11\xe0": "this is an Excel workbook. Save each view as a CSV file.",
    rb"MATLAB \d": "the file is truncated: it ends inside its header. Copy it again.",
}


def sniff(path: Path) -> Format:
    with path.open("rb") as file:
        start = file.read(4200)
    if any(start.startswith(b"\x89HDF\r\n\x1a\n", offset) for offset in (0, 512, 1024, 2048, 4096)):
        return "hdf5"
    if start[124:128] in (b"\x00\x01IM", b"\x01\x00MI"):
        return "matlab"
    if start.startswith((b"PK\x03\x04", b"PK\x05\x06", b"\x93NUMPY")):
        return "npz" if start.startswith(b"PK") else "npy"
    for pattern, problem in _NOT_DATA.items():
        if re.match(pattern, start.removeprefix(b"\xef\xbb\xbf")):
            raise InputError(f"{path}: {problem}")
    return "text"


def read_arrays(path: Path, kind: Format, notes: list[str]) -> dict[str, Any]:
    """What a binary file holds: arrays and sparse matrices, in lists (cells) and dicts."""
    try:
        if kind == "matlab":
            contents = read_matlab(path, notes)
        else:
            contents = {"hdf5": read_hdf5, "npz": read_npz, "npy": read_npy}[kind](path)
        _check_sparse(contents)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except MemoryError:
        raise InputError(f"{path}: its arrays do not fit in memory. Save a subset.") from None
    except Exception as error:  # the decoders raise all kinds of errors on damaged bytes
        raise InputError(
            f"{path}: the file is truncated or damaged ({error}). Copy or save it again."
        ) from error
    return contents


def _check_sparse(value: Any) -> None:
    """Indices out of range would corrupt memory later."""
    if isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            _check_sparse(item)
    elif sparse.issparse(value) and hasattr(value, "check_format"):
        value.check_format(full_check=True)
