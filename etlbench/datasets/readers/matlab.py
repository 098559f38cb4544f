"""Reading MATLAB v5 to v7 files. The headers are checked first, and then SciPy decodes the file."""

import io
import struct
import warnings
import zlib
from math import prod
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse
from scipy.io import loadmat
from scipy.io.matlab import MatlabFunction, MatlabOpaque

from etlbench.datasets.readers.limits import SizeLimit
from etlbench.errors import InputError

HEADER_BYTES = 128
#: The MAT format's codes for the two kinds of element that can hold a variable.
MATRIX, COMPRESSED = 14, 15
#: The MAT format's codes for the classes of array that need special treatment.
CELL, STRUCT, OBJECT, SPARSE, FUNCTION, OPAQUE = 1, 2, 3, 5, 16, 17
#: The MAT format's codes for the elements that hold numbers or text.
DATA_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}


def read_matlab(path: Path, notes: list[str]) -> dict[str, Any]:
    """Read a MATLAB v5 to v7 file, and return its variables by name.

    Cell arrays become lists, structs become dicts, and MATLAB objects become None.
    """
    raw = path.read_bytes()
    end = _check_headers(raw)
    if end < len(raw):
        notes.append(f"{len(raw) - end} stray bytes after the last variable were ignored.")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # SciPy warns of objects, which are left out below
        loaded = loadmat(io.BytesIO(raw[:end]))
    return {name: _plain(value) for name, value in loaded.items() if not name.startswith("__")}


def _plain(value: Any) -> Any:
    """Convert a loaded value: cell arrays to lists, structs to dicts, and objects to None."""
    if sparse.issparse(value):
        return value
    if not isinstance(value, np.ndarray) or isinstance(value, MatlabOpaque | MatlabFunction):
        return None
    if value.dtype.names:
        structs = [
            {field: _plain(item[field]) for field in value.dtype.names} for item in value.ravel("F")
        ]
        return structs[0] if len(structs) == 1 else structs
    return [_plain(item) for item in value.ravel("F")] if value.dtype == object else value


def _check_headers(raw: bytes) -> int:
    """Check the headers of all variables, and return the byte offset where the last variable ends.

    Raise an error if the file is truncated, damaged or beyond the size limits.
    """
    order = "<" if raw[126:128] == b"IM" else ">"
    budget, position = SizeLimit(), HEADER_BYTES
    tags = [struct.pack(order + "I", kind) for kind in (MATRIX, COMPRESSED)]
    while position < len(raw) and any(tag.startswith(raw[position : position + 4]) for tag in tags):
        kind, size = struct.unpack(order + "II", raw[position : position + 8].ljust(8, b"\xff"))
        end = position + 8 + size
        if end > len(raw):
            raise InputError("the file is truncated: it ends inside a variable. Copy it again.")
        start = position + 8 if kind == COMPRESSED else position
        _Walker(memoryview(raw)[start:end], kind == COMPRESSED, order, budget).matrix("", 0)
        position = end
    return position


class _Walker:
    """A checker that reads the headers of one MATLAB variable, and skips the variable's data."""

    def __init__(self, stored: memoryview, compressed: bool, order: str, budget: SizeLimit) -> None:
        self.stored, self.order, self.budget = stored, order, budget
        self.inflater = zlib.decompressobj() if compressed else None
        self.buffer = io.BytesIO()
        self.position = 0

    def matrix(self, name: str, depth: int) -> None:
        """Skip the next array in a MATLAB file, checking its size against the limits for a file.

        Nested arrays are checked too. `name` is used in error messages if the array has no name.
        `depth` is the level of nesting.
        """
        _, size = struct.unpack(self.order + "II", self._read(8))
        end = self.position + size
        if size == 0:
            return
        flags, capacity = struct.unpack(self.order + "II", self._element())
        kind = flags & 0xFF
        if kind not in (FUNCTION, OPAQUE):
            shape = np.frombuffer(self._element(), self.order + "u4").tolist()
            name = self._element().decode("latin-1") or name
            if kind in (CELL, STRUCT, OBJECT):
                self._container(kind, name, prod(shape), depth)
            else:
                self.budget.add_array(name, shape, capacity if kind == SPARSE else None)
                while self.position < end:
                    self._element(keep=False)
        self._read(end - self.position, keep=False)

    def _container(self, kind: int, name: str, items: int, depth: int) -> None:
        """Skip a MATLAB cell array, struct or object with `items` items, checking their sizes.

        `kind` is MATLAB's code for which of the three it is, and `depth` is the level of nesting.
        """
        if kind == OBJECT:
            self._element()  # the name of its class
        fields = 1
        if kind != CELL:
            (name_length,) = struct.unpack(self.order + "I", self._element())
            fields = len(self._element()) // max(name_length, 1)
        self.budget.add_container(name, items * max(fields, 1), depth)
        for _ in range(items * fields):
            self.matrix(name, depth + 1)

    def _element(self, keep: bool = True) -> bytes:
        """Return the bytes of the MATLAB file's next block of data, or skip it if not `keep`."""
        tag = self._read(8)
        kind, size = struct.unpack(self.order + "II", tag)
        if kind & 0xFFFF not in DATA_TYPES or (keep and not kind >> 16 and size > 2**24):
            raise ValueError("an element's header makes no sense")
        if kind >> 16:  # a small element holds its data in its tag
            return tag[4 : 4 + (kind >> 16)]
        return self._read(size + -size % 8, keep)[:size]

    def _read(self, count: int, keep: bool = True) -> bytes:
        """Return the next `count` bytes after decompression, or skip them if `keep` is false."""
        parts = []
        self.position += count
        while count > 0:
            part = self.buffer.read(count)
            count -= len(part)
            if keep:
                parts.append(part)
            if count and not self.stored:
                if keep:
                    raise ValueError("a variable is shorter than its header says")
                break  # some writers leave out the last padding
            if count:
                chunk, self.stored = self.stored[: 2**15], self.stored[2**15 :]
                self.buffer = io.BytesIO(
                    self.inflater.decompress(chunk) if self.inflater else chunk
                )
        return b"".join(parts)
