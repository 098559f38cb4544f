"""Matrix Market files: one matrix, usually sparse."""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from scipy import sparse
from scipy.io import mminfo, mmread

from etlbench.datasets.readers.limits import Budget
from etlbench.files.text import read_lines


def read_matrix_market(path: Path, notes: list[str]) -> dict[str, Any]:
    # SciPy gets a plain copy by its path: given an open file, its reader can abort the process.
    with TemporaryDirectory() as folder:
        with (plain := Path(folder, "matrix.mtx")).open("w", encoding="utf-8") as file:
            file.writelines(read_lines(path, notes))
            file.write("\n")
        rows, columns, entries, form, _, _ = mminfo(plain)
        Budget().add_array("the matrix", (rows, columns), entries if form == "coordinate" else None)
        matrix = mmread(plain, spmatrix=False)
    return {"matrix": sparse.csr_array(matrix) if sparse.issparse(matrix) else matrix}
