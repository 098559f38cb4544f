"""File names: recognising the kind of a file to read, and making a safe name for one to write."""

import re
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple

from etlbench.errors import InputError
from etlbench.files.yaml_source import read_document

CONFIG_SUFFIXES = {".yaml", ".yml"}
#: The formats that usually hold one view, so that several files make one data set.
VIEW_SUFFIXES = {".csv", ".tsv", ".tab", ".txt", ".gz", ".npy", ".mtx", ".xlsx", ".h5ad"}
VIEW_SUFFIXES |= {".arff", ".gct", ".loom", ".parquet"}
#: All formats of data files, including the formats that usually hold several views.
DATA_SUFFIXES = VIEW_SUFFIXES | {".mat", ".h5", ".hdf5", ".h5mu", ".npz"}
PICTURE_SUFFIXES = {".jpg", ".jpeg", ".jpe", ".jfif", ".png", ".tif", ".tiff", ".webp"}
PICTURE_SUFFIXES |= {".bmp", ".gif", ".pgm", ".ppm"}
LARGEST_CONFIG_BYTES = 100_000
#: The names that Cell Ranger gives to its list of features.
_TENX_FEATURES = ["features.tsv", "genes.tsv", "peaks.bed", "motifs.tsv"]


def is_config(path: Path) -> bool:
    """Return whether a file is a config, and not a data file.

    If the suffix does not decide, a config is a small YAML file that has the key `dataset`.
    """
    suffix = path.suffix.lower()
    if suffix in (CONFIG_SUFFIXES | DATA_SUFFIXES) - {".txt"} or not path.is_file():
        return suffix in CONFIG_SUFFIXES
    try:
        content = path.stat().st_size <= LARGEST_CONFIG_BYTES and read_document(path).content
    except InputError:
        return False
    return isinstance(content, dict) and "dataset" in content


class TenX(NamedTuple):
    """The three files of a count matrix in the 10x Genomics format, as Cell Ranger writes it."""

    matrix: Path
    barcodes: Path
    features: Path


def tenx_files(path: Path) -> TenX | None:
    """Return the files of the 10x Genomics (single-cell) matrix at `path`, or None if it is none.

    `path` is a matrix.mtx file, its folder, or the folder above that. Raise InputError if a folder
    holds several matrices, or if the files that name the cells (barcodes) and features are missing.
    """
    matrices = [path] if "matrix.mtx" in path.name else []
    if path.is_dir():
        matrices = [*path.glob("*matrix.mtx*")] or [*path.glob("*/matrix.mtx*")]
    found = set()
    for matrix in sorted(matrices):
        # Files from the GEO database have the name of a sample as a prefix.
        prefix, name, _ = matrix.name.rpartition("matrix.mtx")
        beside = [
            [
                candidate
                for file in files
                for end in ("", ".gz")
                if (candidate := matrix.with_name(f"{prefix}{file}{end}")).is_file()
            ]
            for files in (["barcodes.tsv"], _TENX_FEATURES)
        ]
        if name and matrix.suffix in (".mtx", ".gz") and all(beside):
            found.add((matrix.parent / prefix, TenX(matrix, beside[0][0], beside[1][0])))
        elif name and path.is_dir():
            raise InputError(f"{matrix} needs barcodes.tsv and features.tsv beside it. Copy them.")
    if len(dict(found)) > 1:
        raise InputError(
            f"{path} holds several 10x matrices. Name one, such as {min(found)[1].matrix}."
        )
    return min(found)[1] if found else None


def file_stem(*parts: str) -> str:
    """Join the parts with "-" into a safe file name without a suffix.

    If characters have to be replaced or removed, a short hash is added so that different names stay
    different.
    """
    name = "-".join(filter(None, parts))
    safe = re.sub(r"[^A-Za-z0-9_-]+", "-", name).strip("-")[:100]
    return safe if safe == name else f"{safe}-{sha256(name.encode()).hexdigest()[:6]}".lstrip("-")
