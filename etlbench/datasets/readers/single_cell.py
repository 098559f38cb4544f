"""Reading 10x Genomics folders, 10x HDF5 files and loom files, which store a column per cell."""

from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from etlbench.datasets.readers.annotated import Annotated
from etlbench.datasets.readers.matrix_market import read_matrix_market
from etlbench.errors import InputError
from etlbench.files.names import TenX
from etlbench.files.text import read_lines


def read_10x_folder(files: TenX, notes: list[str]) -> Annotated:
    """Read a 10x Genomics folder of single-cell data as a matrix of cells × features.

    If there are several kinds of feature, such as genes and antibodies, each kind gets its own
    matrix (a modality).
    """

    def rows(path: Path) -> list[list[str]]:
        """Return the cells of each line in a tab-separated file, skipping blank lines."""
        return [line.rstrip("\n").split("\t") for line in read_lines(path, notes) if line.strip()]

    features = rows(files.features)
    if ".bed" in files.features.suffixes:  # a peak's chromosome, start and end
        features = [[f"{row[0]}:{'-'.join(row[1:3])}"] for row in features if row[0][0] != "#"]
    names = [row[:2][-1] for row in features]
    kinds = [row[2] if len(row) > 2 else "" for row in features]
    matrix = read_matrix_market(files.matrix, notes)["matrix"]
    return _by_kind(matrix, [row[0] for row in rows(files.barcodes)], names, kinds)


def read_10x_group(matrix: Any, contents: dict[str, Any]) -> Annotated:
    """Return the `matrix` of a 10x Genomics HDF5 file as cells × features, with their names.

    `matrix` is given as features × cells, and `contents` has the other members of its HDF5 group.
    The feature names are in the group `features`, or in `gene_names` if the file was written by a
    version of the program Cell Ranger before 3.
    """
    features = contents.get("features") or {"name": contents["gene_names"]}
    names = features["name"].tolist()
    kinds = features["feature_type"].tolist() if "feature_type" in features else [""] * len(names)
    return _by_kind(matrix, contents["barcodes"].tolist(), names, kinds)


def _by_kind(matrix: Any, cells: list[str], names: list[str], kinds: list[str]) -> Annotated:
    """Transpose a features × cells matrix, and split it into one matrix for each kind of feature.

    `cells` and `names` are the names of the cells and the features. `kinds` has each feature's
    kind, such as Gene Expression or Antibody Capture. A single kind is not split.
    """
    if matrix.shape != (len(names), len(cells)):
        raise InputError(
            f"its matrix is {matrix.shape[0]} × {matrix.shape[1]}, but it lists {len(names)} "
            f"features and {len(cells)} barcodes. Copy its files again, from one run."
        )
    matrix = sparse.csr_array(matrix)

    def modality(kind: str) -> Annotated:
        """Return the cells × features matrix with only the features of this kind."""
        rows = np.flatnonzero(np.array(kinds) == kind)
        return Annotated(cells, [names[row] for row in rows], {"X": matrix[rows].T}, {})

    modalities = {kind: modality(kind) for kind in dict.fromkeys(kinds)}
    return (
        modalities[kinds[0]] if len(modalities) == 1 else Annotated(cells, None, {}, {}, modalities)
    )


def read_loom(contents: dict[str, Any]) -> Annotated:
    """Return the contents of a loom file (single-cell data) as cells × genes, with annotations."""

    def names(attributes: dict[str, Any], *keys: str) -> list[str] | None:
        """Return the values of the first attribute among `keys`, ignoring case, or else None."""
        found = (
            attributes[attribute]
            for key in keys
            for attribute in attributes
            if attribute.lower() == key
        )
        return next(([*map(str, values.tolist())] for values in found), None)

    columns, matrix = contents["col_attrs"], contents["matrix"].T
    cells = names(columns, "cellid", "obs_names", "cell_id", "cell_names", "barcode")
    genes = names(contents["row_attrs"], "gene", "var_names", "gene_names", "accession")
    layers = {name: layer.T for name, layer in (contents.get("layers") or {}).items()}
    by_rank = [{k: v for k, v in columns.items() if getattr(v, "ndim", 0) == n} for n in (1, 2)]
    others = {"obs": by_rank[0], "obsm": by_rank[1]}
    cells = cells or [*map(str, range(len(matrix)))]
    return Annotated(cells, genes, {"X": matrix, "layers": layers}, others)
