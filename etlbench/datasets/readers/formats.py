"""Detecting a file's format from its first bytes, and calling the reader for that format."""

import bz2
import json
import lzma
import re
import zlib
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from etlbench.datasets.readers import expression
from etlbench.datasets.readers.annotated import Annotated
from etlbench.datasets.readers.cell_grid import CellGrid
from etlbench.datasets.readers.delimited import read_delimited
from etlbench.datasets.readers.hdf5 import read_hdf5
from etlbench.datasets.readers.matlab import read_matlab
from etlbench.datasets.readers.matlab4 import is_matlab4, read_matlab4
from etlbench.datasets.readers.matrix_market import read_matrix_market
from etlbench.datasets.readers.npz import FROM_PYTORCH, read_npy, read_npz
from etlbench.datasets.readers.single_cell import read_10x_folder
from etlbench.datasets.readers.variables import Variable, flatten
from etlbench.datasets.readers.workbook import is_workbook, read_workbook
from etlbench.errors import InputError
from etlbench.files.names import tenx_files
from etlbench.files.text import GZIP_MARK, open_unpacked

#: The text formats that can be recognised by how the file starts.
_TEXT_SIGNATURES = {
    rb"(?i)\s*%%?matrixmarket": "mtx",
    rb"(?i)(\s*%[^\r\n]*+)*+\s*@relation": "arff",
    rb"#1\.[23]\s*[\r\n]": "gct",
    rb"!Series_|!Sample_|!series_matrix": "geo",
    rb"# Program:featureCounts|Geneid\tChr\tStart\tEnd\tStrand\tLength\t": "featurecounts",
    rb"(# [^\r\n]*+\s*)*+#OTU ?ID\t|# Constructed from biom": "biom",
}
_EXPRESSION = {
    "gct": expression.read_gct,
    "geo": expression.read_series_matrix,
    "featurecounts": expression.read_feature_counts,
    "biom": expression.read_biom,
}
SNIFFED_BYTES = 2**16
#: The function that opens each compressed format, by the format's first bytes. Only gzip is read as
#: data. The other formats are opened in order to recognise R's files.
_DECOMPRESSORS: dict[bytes, Callable[[Path], Any]] = {
    GZIP_MARK: open_unpacked,
    b"BZh9": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_FROM_R = 'this is R\'s own format. In R, export each table or matrix: write.csv({}, "view.csv")'

#: Formats that etlbench recognises but cannot read, by how the file starts.
_FOREIGN = {
    rb"\$FL[23]@": "an SPSS file",
    rb"<stata_dta>": "a Stata file",
    rb"\0{12}\xc2\xea\x81\x60": "a SAS file",
    rb"SQLite format": "an SQLite database",
    rb"ARROW1": "an Arrow or Feather file",
    rb"%PDF-": "a PDF document",
    rb"FCS[23]\.\d ": "an FCS file",
    rb"##fileformat=VCF": "a VCF file",
    rb'\s*(\[\s*)?\{\s*"[^"]*"\s*:': "JSON",
}
#: The error message for each kind of file that cannot be read, by how the file starts.
_NOT_DATA = {
    rb"\Z": "the file is empty. Copy it again.",
    rb"version https://git-lfs": "this is a Git LFS pointer, not the data. "
    "Run `git lfs pull`, or download the raw file.",
    rb"(?i)\s*<(!doctype|html|head|body|\?xml|!--)": "this is a web page (HTML), not the data. "
    "Download the raw file instead of the page that shows it.",
    rb"# Created by Octave": "this is Octave's text format. Save it with `save -v7`.",
    rb"\x80\x02\x8a\nl\xfc\x9c": FROM_PYTORCH,
    rb"\x80[\x02-\x05]": "this is a pickle, which can run code. Save the views with np.savez.",
    rb"[XAB]\n(\0\0\0)?[\x02\x03]": _FROM_R.format('readRDS("FILE")'),
    rb"RD[XAB][23]\n": _FROM_R.format('get(load("FILE")[1])'),
    **{mark: f"this is {what}. Export its table as CSV." for mark, what in _FOREIGN.items()},
    rb"\x1f\x8b|BZh|Rar!|7z\xbc|\xfd7zXZ": "this is a compressed archive. Unpack it first.",
    rb"MATLAB \d": "the file is truncated: it ends inside its header. Copy it again.",
}


@dataclass
class FileContents:
    """The contents of one file: either tables (`grids`) or arrays (`variables`)."""

    path: Path
    #: The name of the file in messages, and in the names of its views.
    name: str
    #: Whether files of this format usually have the samples in rows.
    rows_by_convention: bool
    grids: list[CellGrid] = field(default_factory=list)
    variables: list[Variable] = field(default_factory=list)
    #: Whether the variables have the layout of an AnnData: X, layers, obs and obsm.
    is_annotated: bool = False


def read_file(path: Path, name: str, decimal: str | None, notes: list[str]) -> FileContents:
    """Read a file of any supported format, or a 10x Genomics folder.

    `name` is what messages call the file. `decimal` is the decimal mark of a table, or None to
    detect the mark. Remarks for the user are appended to `notes`. Raise InputError if the file is
    damaged or has an unsupported format.
    """
    kind = "10x" if tenx_files(path) else sniff(path)
    contents = FileContents(path, name, kind not in ("matlab", "matlab4", "hdf5", "mtx"))
    if kind == "text":
        contents.grids = [read_delimited(path, name, decimal, notes)]
        return contents
    try:
        found = _read(kind, path, name, decimal, notes)
        if isinstance(found, Annotated):
            contents.variables, contents.is_annotated = found.variables(), True
        elif isinstance(found, dict):
            contents.variables = list(flatten(found))
        else:
            contents.grids = found
    except InputError as error:
        raise InputError(
            error if str(error).startswith((str(path), path.name)) else f"{path}: {error}"
        ) from None
    except MemoryError:
        raise InputError(f"{path}: its arrays do not fit in memory. Save a subset.") from None
    except Exception as error:  # the decoders raise all kinds of errors on damaged bytes
        raise _damaged(path, error) from error
    return contents


def _read(
    kind: str, path: Path, name: str, decimal: str | None, notes: list[str]
) -> Annotated | dict[str, Any] | list[CellGrid]:
    """Call the reader for the format `kind`, and return the reader's result."""
    if files := tenx_files(path):
        return read_10x_folder(files, notes)
    if kind in _EXPRESSION:
        return _EXPRESSION[kind](path, notes)
    if kind == "workbook":
        return read_workbook(path, name, decimal, notes)
    if kind in ("arff", "parquet"):
        from etlbench.datasets.readers import arff, data_frame  # they import pandas

        return [
            arff.read_arff(path, name, notes)
            if kind == "arff"
            else data_frame.read_parquet(path, name)
        ]
    if kind in ("matlab", "mtx"):
        return (read_matlab if kind == "matlab" else read_matrix_market)(path, notes)
    return {"hdf5": read_hdf5, "matlab4": read_matlab4, "npz": read_npz, "npy": read_npy}[kind](
        path
    )


def sniff(path: Path) -> str:
    """Return the name of the file's format, such as "matlab" or "text", judged by its first bytes.

    A text file may be compressed with gzip. Raise InputError for other compressed files, and for
    formats that are known to be unreadable.
    """
    with path.open("rb") as file:
        start = file.read(SNIFFED_BYTES)
    opener = next((o for mark, o in _DECOMPRESSORS.items() if start.startswith(mark)), None)
    if not opener:
        return _format(path, start)
    try:
        with opener(path) as file:
            start = file.read(SNIFFED_BYTES)
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        raise _damaged(path, error) from None
    kind = "tar" if start[257:262] == b"ustar" else _format(path, start)
    if opener is not open_unpacked or kind not in ("text", *_TEXT_SIGNATURES.values()):
        raise InputError(
            f"{path}: this is a compressed archive, and not text in gzip. Unpack it first."
        )
    return kind


def _format(path: Path, start: bytes) -> str:
    """Return the name of the format of a file whose first bytes, after unpacking, are `start`."""
    if any(start.startswith(b"\x89HDF\r\n\x1a\n", offset) for offset in (0, 512, 1024, 2048, 4096)):
        return "hdf5"
    if start[124:128] in (b"\x00\x01IM", b"\x01\x00MI"):
        return "matlab"
    if is_workbook(path, start):
        return "workbook"
    if start.startswith((b"PK\x03\x04", b"PK\x05\x06", b"\x93NUMPY")):
        return "npz" if start.startswith(b"PK") else "npy"
    if start.startswith(b"PAR1\x15"):
        return "parquet"
    text = start.removeprefix(b"\xef\xbb\xbf")
    if start.startswith((b"\xff\xfe", b"\xfe\xff")):
        text = start.decode("utf-16", "replace").encode()
    for pattern, kind in _TEXT_SIGNATURES.items():
        if re.match(pattern, text):
            return kind
    for pattern, problem in _NOT_DATA.items():
        if re.match(pattern, text):
            raise InputError(
                f"{path}: {problem.replace('FILE', json.dumps(path.as_posix())[1:-1])}"
            )
    suffixes = [suffix.lower() for suffix in path.suffixes[-2:]]
    if ".mtx" in suffixes:
        raise InputError(f"{path}: it lacks its first line, %%MatrixMarket. Export it again.")
    return "arff" if ".arff" in suffixes else "matlab4" if is_matlab4(start) else "text"


def _damaged(path: Path, error: Exception) -> InputError:
    """Return the error that tells the user that the file is truncated or damaged."""
    return InputError(f"{path}: the file is truncated or damaged ({error}). Copy or save it again.")
