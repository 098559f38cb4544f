"""Reading Matrix Market files, which hold one matrix that is usually sparse.

SciPy's reader silently ignores the part of a number that it does not understand, so every line is
checked first.
"""

import re
from contextlib import chdir
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from scipy import sparse
from scipy.io import mmread

from etlbench.datasets.readers.limits import SizeLimit
from etlbench.errors import InputError
from etlbench.files.text import most_lines, read_lines

_NUMBER = r"[-+]?(?:(?:[0-9]++\.?+[0-9]*+|\.[0-9]++)(?:[eE][-+]?[0-9]++)?+|(?i:nan|inf(?:inity)?))"
#: How many numbers form one value, for each type of value. Any other type has one number.
_FIELDS = {"pattern": 0, "complex": 2}
BATCH_LINES = 2**16


def read_matrix_market(path: Path, notes: list[str]) -> dict[str, Any]:
    """Read a Matrix Market file, and return its sparse or dense matrix under the key "matrix"."""
    most_lines(path)
    lines = read_lines(path, notes)
    banner = next(line for line in lines if line.strip()).lower().split()
    sizes = next((line for line in lines if line.strip()[:1] not in ("%", "")), "")
    if len(banner) < 5 or not re.fullmatch(r"\s*\d+(\s+\d+){1,2}\s*", sizes):
        raise InputError("its first lines do not give its kind and its size. Export it again.")
    shape = [*map(int, sizes.split())]
    SizeLimit().add_array("the matrix", shape[:2], shape[2] if len(shape) > 2 else None)
    fields = ["[0-9]++"] * 2 * (banner[2] == "coordinate") + [_NUMBER] * _FIELDS.get(banner[3], 1)
    entries = re.compile(r"(?:[ \t]*+(?:" + r"[ \t]++".join(fields) + r"[ \t]*+)?+\n)*+")
    # R writes 100000 as 1e+05 even in a matrix of integers, where SciPy would read this as 1.
    banner[3] = "real" if "integer" in banner[3] else banner[3]
    # SciPy gets the path of a cleaned copy, because its reader can abort the process when it is
    # given an open file.
    with TemporaryDirectory() as folder:
        with (plain := Path(folder, "matrix.mtx")).open("w", encoding="utf-8") as file:
            print("%%MatrixMarket", *banner[1:], "\n" + sizes.strip(), file=file)
            while batch := "".join(islice(lines, BATCH_LINES)):
                ended = batch if batch.endswith("\n") else batch + "\n"
                if (end := entries.match(ended).end()) < len(ended):  # type: ignore[union-attr]
                    entry, line_end, _ = batch[end:].partition("\n")
                    if not line_end and len(entry.split()) < len(fields):
                        raise InputError(
                            "it ends inside an entry, so it is truncated. Copy it again."
                        )
                    raise InputError(
                        f"the entry '{entry[:60]}' is not {len(fields)} plain numbers. "
                        "Write whole indices, and values like 1.5e2."
                    )
                file.write(ended.replace("+", ""))  # SciPy rejects a plus sign before a number
        with chdir(folder):  # on Windows, SciPy cannot open a path that is not ASCII
            matrix = mmread(plain.name, spmatrix=False)
    return {"matrix": sparse.csr_array(matrix) if sparse.issparse(matrix) else matrix}
