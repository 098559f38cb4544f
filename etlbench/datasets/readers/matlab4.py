"""MATLAB v4 files: matrices one after another, each behind five integers and its name."""

import struct
from pathlib import Path
from typing import Any, NamedTuple

from scipy.io import loadmat

from etlbench.datasets.readers.limits import SizeLimit
from etlbench.errors import InputError

HEADER_BYTES = 20
#: The size of a number, by the tens digit of the header's first integer.
ITEM_BYTES = [8, 4, 4, 2, 2, 1]


class _Header(NamedTuple):
    shape: tuple[int, int]
    #: The bytes up to the next header.
    length: int


def _header(raw: bytes) -> _Header | None:
    for machine, order in enumerate("<>" if len(raw) >= HEADER_BYTES else ""):
        kind, rows, columns, is_complex, name = struct.unpack(f"{order}5i", raw[:HEADER_BYTES])
        precision, form = divmod(kind - 1000 * machine, 10)
        is_known = 0 <= precision < len(ITEM_BYTES) and form < 3 and is_complex in (0, 1)
        if is_known and min(rows, columns) >= 0 and 1 < name < 256:
            values = rows * columns * ITEM_BYTES[precision] * (1 + is_complex)
            return _Header((rows, columns), HEADER_BYTES + name + values)
    return None


def is_matlab4(start: bytes) -> bool:
    return _header(start) is not None


def read_matlab4(path: Path) -> dict[str, Any]:
    budget, position, size = SizeLimit(), 0, path.stat().st_size
    with path.open("rb") as file:
        while position < size:
            file.seek(position)
            header = _header(file.read(HEADER_BYTES))
            if not header or (position := position + header.length) > size:
                raise InputError("the file is truncated: it ends inside a variable. Copy it again.")
            budget.add_array("a matrix", header.shape)
        file.seek(0)
        contents = loadmat(file)
    for name, value in contents.items():
        budget.add_array(name, value.shape, stored=0)  # a sparse shape is among the values
    return contents
