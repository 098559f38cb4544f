"""Telling a file's format from its first bytes, and calling its reader."""

import re
import zlib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from etlbench.datasets.readers.delimited import read_delimited
from etlbench.datasets.readers.grid import Grid
from etlbench.datasets.readers.hdf5 import read_hdf5
from etlbench.datasets.readers.matlab import read_matlab
from etlbench.datasets.readers.matlab4 import is_matlab4, read_matlab4
from etlbench.datasets.readers.matrix_market import read_matrix_market
from etlbench.datasets.readers.npz import read_npy, read_npz
from etlbench.datasets.readers.variables import Variable, flatten
from etlbench.datasets.readers.workbook import is_workbook, read_workbook
from etlbench.errors import InputError
from etlbench.files.text import GZIP_MARK, open_unpacked

Format = Literal["matlab", "matlab4", "hdf5", "npz", "npy", "mtx", "workbook", "text"]

_NOT_DATA = {
    rb"\Z": "the file is empty. Copy it again.",
    rb"version https://git-lfs": "this is a Git LFS pointer, not the data. "
    "Run `git lfs pull`, or download the raw file.",
    rb"(?i)\s*<(!doctype|html|head|body|\?xml|!--)": "this is a web page (HTML), not the data. "
    "Download the raw file instead of the page that shows it.",
    rb"# Created by Octave": "this is Octave's text format. Save it with `save -v7`.",
    rb"\x80[\x02-\x05]": "this is a pickle, which can run code. Save the views with np.savez.",
    rb"\x1f\x8b|BZh|Rar!|7z\xbc|\xfd7zXZ": "this is a compressed archive. Unpack it first.",
    rb"MATLAB \d": "the file is truncated: it ends inside its header. Copy it again.",
}


@dataclass
class Contents:
    """A file holds tables or arrays."""

    path: Path
    #: What messages and views call it.
    name: str
    #: Whether the format's users put samples in rows.
    rows_by_convention: bool
    grids: list[Grid] = field(default_factory=list)
    variables: list[Variable] = field(default_factory=list)
    #: Whether it is an .h5ad or .h5mu file.
    is_annotated: bool = False


def read_file(path: Path, name: str, decimal: str | None, notes: list[str]) -> Contents:
    kind = sniff(path)
    contents = Contents(path, name, kind in ("text", "workbook", "npy", "npz"))
    if kind == "text":
        contents.grids = [read_delimited(path, name, decimal, notes)]
        return contents
    try:
        if kind == "workbook":
            contents.grids = read_workbook(path, name, decimal, notes)
        elif kind == "hdf5":
            contents.variables, contents.is_annotated = read_hdf5(path)
        elif kind in ("matlab", "mtx"):
            noting = read_matlab if kind == "matlab" else read_matrix_market
            contents.variables = list(flatten(noting(path, notes)))
        else:
            read = {"matlab4": read_matlab4, "npz": read_npz, "npy": read_npy}[kind]
            contents.variables = list(flatten(read(path)))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except MemoryError:
        raise InputError(f"{path}: its arrays do not fit in memory. Save a subset.") from None
    except Exception as error:  # the decoders raise all kinds of errors on damaged bytes
        raise _damaged(path, error) from error
    return contents


def sniff(path: Path) -> Format:
    with path.open("rb") as file:
        start = file.read(4200)
    if not start.startswith(GZIP_MARK):
        return _format(path, start)
    try:
        with open_unpacked(path) as file:
            start = file.read(4200)
    except (OSError, EOFError, zlib.error) as error:
        raise _damaged(path, error) from None
    if start[257:262] == b"ustar" or (kind := _format(path, start)) not in ("text", "mtx"):
        raise InputError(f"{path}: this is a compressed archive, and not text. Unpack it first.")
    return kind


def _format(path: Path, start: bytes) -> Format:
    if any(start.startswith(b"\x89HDF\r\n\x1a\n", offset) for offset in (0, 512, 1024, 2048, 4096)):
        return "hdf5"
    if start[124:128] in (b"\x00\x01IM", b"\x01\x00MI"):
        return "matlab"
    if is_workbook(path, start):
        return "workbook"
    if start.startswith((b"PK\x03\x04", b"PK\x05\x06", b"\x93NUMPY")):
        return "npz" if start.startswith(b"PK") else "npy"
    text = start.removeprefix(b"\xef\xbb\xbf")
    if text.lstrip().lower().startswith((b"%%matrixmarket", b"%matrixmarket")):
        return "mtx"
    for pattern, problem in _NOT_DATA.items():
        if re.match(pattern, text):
            raise InputError(f"{path}: {problem}")
    if ".mtx" in [suffix.lower() for suffix in path.suffixes[-2:]]:
        raise InputError(f"{path}: it lacks its first line, %%MatrixMarket. Export it again.")
    return "matlab4" if is_matlab4(start) else "text"


def _damaged(path: Path, error: Exception) -> InputError:
    return InputError(f"{path}: the file is truncated or damaged ({error}). Copy or save it again.")
