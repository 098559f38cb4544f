"""Reading MATLAB v4 files, in which each matrix follows a header of five integers and a name."""

import struct
from pathlib import Path
from typing import Any, NamedTuple

from scipy.io import loadmat

from etlbench.datasets.readers.limits import SizeLimit
from etlbench.errors import InputError

HEADER_BYTES = 20
#: The bytes in one number, indexed by the tens digit of the header's first integer.
ITEM_BYTES = [8, 4, 4, 2, 2, 1]


class _Header(NamedTuple):
    """What the header of one matrix declares."""

    shape: tuple[int, int]
    #: The number of bytes from the start of this header to the start of the next header.
    length: int


def _header(raw: bytes) -> _Header | None:
    """Parse the header at the start of `raw`, or return None if it is not a MATLAB v4 header."""
    for machine, order in enumerate("<>" if len(raw) >= HEADER_BYTES else ""):
        kind, rows, columns, is_complex, name = struct.unpack(f"{order}5i", raw[:HEADER_BYTES])
        precision, form = divmod(kind - 1000 * machine, 10)
        is_known = 0 <= precision < len(ITEM_BYTES) and form < 3 and is_complex in (0, 1)
        if is_known and min(rows, columns) >= 0 and 1 < name < 256:
            values = rows * columns * ITEM_BYTES[precision] * (1 + is_complex)
            return _Header((rows, columns), HEADER_BYTES + name + values)
    return None


def is_matlab4(start: bytes) -> bool:
    """Return whether a file that begins with the bytes `start` is a MATLAB v4 file."""
    return _header(start) is not None


def read_matlab4(path: Path) -> dict[str, Any]:
    """Read a MATLAB v4 file after checking its declared sizes, and return its matrices by name."""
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
        budget.add_array(name, value.shape, stored=0)  # a sparse matrix's header omits its shape
    return contents
