"""Text formats of genes × samples: GCT, GEO's series matrix, featureCounts and BIOM."""

import csv
from collections.abc import Iterator
from itertools import dropwhile
from pathlib import Path
from typing import Any

import numpy as np

from etlbench.datasets.readers.annotated import Annotated
from etlbench.datasets.readers.delimited import read_delimited
from etlbench.datasets.readers.grid import Grid, Lines
from etlbench.errors import InputError

#: Geneid, Chr, Start, End, Strand and Length.
FEATURE_COUNTS_COLUMNS = 6


def read_gct(path: Path, notes: list[str]) -> Annotated:
    """Version 1.2 has one column that describes the genes. 1.3 counts those, and such rows."""
    sizes: list[int] = []

    def table(lines: Lines) -> tuple[Lines, str]:
        next(lines)
        sizes[:] = [int(cell) for cell in next(lines)[1].split() if cell.isdecimal()]
        return lines, "\t"

    grid = read_delimited(path, path.name, ".", notes, table)
    if len(sizes) not in (2, 4):
        raise InputError("its second line should count its rows and columns. Export it again.")
    genes, samples, about_genes, about_samples = [*sizes, 1, 0][:4]
    found = (grid.shape[0] - 1 - about_samples, len(grid.head[0].cells) - 1 - about_genes)
    if found != (genes, samples):
        raise InputError(
            f"it declares {genes} rows and {samples} samples, but has {found[0]} and {found[1]}. "
            "Copy it again, or correct its second line."
        )
    first = 1 + about_genes
    rows = (grid.row(r) for r in range(1, 1 + about_samples))
    annotations = {row[0]: row[first : first + samples] for row in rows}
    return _annotated(grid, [*range(first, first + samples)], annotations, 1 + about_samples)


def read_series_matrix(path: Path, notes: list[str]) -> Annotated:
    """The samples' characteristics, such as "tissue: liver", may serve as labels."""
    characteristics: dict[str, dict[int, str]] = {}

    def within_the_marks(lines: Lines) -> Iterator[tuple[int, str]]:
        for number, line in lines:
            if line.startswith("!series_matrix_table_end"):
                return
            if line.startswith("!Sample_characteristics"):
                for sample, cell in enumerate(next(csv.reader([line], delimiter="\t"))[1:]):
                    key, _, value = cell.partition(":")
                    characteristics.setdefault(key.strip(), {})[sample] = value.strip()
            elif not line.startswith("!"):
                yield number, line
        raise InputError("it is truncated: !series_matrix_table_end is missing. Copy it again.")

    grid = read_delimited(path, path.name, ".", notes, lambda x: (within_the_marks(x), "\t"))
    samples = range(len(grid.head[0].cells) - 1)
    if grid.shape[0] == 1:
        raise InputError(
            "its table is empty. GEO keeps this series' values in supplementary files."
        )
    annotations = {k: [own.get(s, "") for s in samples] for k, own in characteristics.items() if k}
    return _annotated(grid, [sample + 1 for sample in samples], annotations)


def read_feature_counts(path: Path, notes: list[str]) -> Annotated:
    grid = read_delimited(path, path.name, ".", notes, _from_the_header)
    return _annotated(grid, _without_words(grid, FEATURE_COUNTS_COLUMNS))


def read_biom(path: Path, notes: list[str]) -> Annotated:
    grid = read_delimited(path, path.name, ".", notes, _from_the_header)
    return _annotated(grid, _without_words(grid, 1))


def _from_the_header(lines: Lines) -> tuple[Lines, str]:
    return dropwhile(lambda numbered: numbered[1].startswith("# "), lines), "\t"


def _without_words(grid: Grid, first: int) -> list[int]:
    """The columns from `first`, but for those that describe the rows, such as their taxonomy."""
    texts = grid.count_texts(slice(1, None))
    return [c for c in range(first, len(grid.head[0].cells)) if 2 * texts[c] < grid.shape[0] - 1]


def _annotated(
    grid: Grid, columns: list[int], annotations: dict[str, Any] | None = None, start: int = 1
) -> Annotated:
    header, body = grid.row(0), slice(start, grid.shape[0])
    if not columns or grid.shape[0] <= start:
        raise InputError("it has no column of numbers below its header. Export it again.")
    samples = {key: np.array(values) for key, values in (annotations or {}).items()}
    matrices = {"X": grid.values(body, columns).T}
    return Annotated([header[c] for c in columns], grid.column(0, body), matrices, {"obs": samples})
