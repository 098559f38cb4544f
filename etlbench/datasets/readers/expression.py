"""Reading text formats of genes × samples: GCT, GEO's series matrix, featureCounts and BIOM."""

import csv
import re
from collections.abc import Collection, Iterator
from contextlib import closing
from itertools import chain, count, dropwhile
from pathlib import Path
from typing import Any

import numpy as np

from etlbench.datasets.detection.names import describes_features
from etlbench.datasets.readers.annotated import Annotated
from etlbench.datasets.readers.cell_grid import CellGrid, Lines
from etlbench.datasets.readers.delimited import read_delimited
from etlbench.errors import InputError, some_of
from etlbench.files.text import read_lines

#: featureCounts starts with these columns: Geneid, Chr, Start, End, Strand and Length.
FEATURE_COUNTS_COLUMNS = 6


def read_gct(path: Path, notes: list[str]) -> Annotated:
    """Read a GCT file of gene expression as a matrix of samples × genes, with sample annotations.

    Version 1.2 has one column that describes the genes. Version 1.3 declares how many columns
    describe the genes, and how many rows describe the samples.
    """
    sizes: list[int] = []

    def table(lines: Lines) -> tuple[Lines, str]:
        """Read the two opening lines of a GCT file, and return the later lines and the delimiter.

        The table's dimensions, which the second line declares, are stored in `sizes`.
        """
        next(lines)
        sizes[:] = [int(cell) for cell in next(lines)[1].split() if cell.isdecimal()]
        return _without_stray_quotes(lines), "\t"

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
    annotations: dict[str, list[str]] = {}
    for row in rows:
        annotations[_unused(row[0], annotations)] = row[first : first + samples]
    return _annotated(grid, [*range(first, first + samples)], annotations, 1 + about_samples)


def read_series_matrix(path: Path, notes: list[str]) -> Annotated:
    """Read a "series matrix" file from the Gene Expression Omnibus (GEO) as samples × genes.

    The samples' characteristics, such as "tissue: liver", become annotations that can be labels.
    """
    characteristics: dict[str, dict[int, str]] = {}

    def store_characteristics(title: str, *cells: str) -> None:
        """Store one line of facts about the samples, whose cells read like "tissue: liver".

        `title` is the line's first cell. On a microarray with two channels, the second channel is
        usually a reference, and the names of its facts get the suffix _ch2.
        """
        channel = title.removeprefix("!Sample_characteristics").removesuffix("_ch1")
        for sample, cell in enumerate(cells):
            key, _, value = (part.strip() for part in cell.partition(":"))
            if key:
                taken = [name for name, by_sample in characteristics.items() if sample in by_sample]
                characteristics.setdefault(_unused(key + channel, taken), {})[sample] = value

    def table_lines(lines: Lines) -> Iterator[tuple[int, str]]:
        """Yield the table's lines, and store the facts about samples from the other lines."""
        characteristics.clear()  # the file may be read twice
        for number, line in _without_stray_quotes(lines):
            if line.startswith("!series_matrix_table_end"):
                return
            if line.startswith("!Sample_characteristics"):
                store_characteristics(*next(csv.reader([line], delimiter="\t")))
            elif not line.startswith("!"):
                yield number, line
        raise InputError("it is truncated: !series_matrix_table_end is missing. Copy it again.")

    grid = read_delimited(path, path.name, ".", notes, lambda x: (table_lines(x), "\t"))
    samples = range(len(grid.head[0].cells) - 1)
    if grid.shape[0] == 1:
        raise InputError(
            "its table is empty. GEO keeps this series' values in supplementary files."
        )
    annotations = {
        k: [by_sample.get(s, "") for s in samples] for k, by_sample in characteristics.items()
    }
    return _annotated(grid, [sample + 1 for sample in samples], annotations)


def read_feature_counts(path: Path, notes: list[str]) -> Annotated:
    """Read the gene counts that the program featureCounts writes, as samples × genes.

    Columns with extra attributes of the genes come before the samples, and are left out. Each
    sample is named after its alignment file.
    """
    grid = read_delimited(path, path.name, ".", notes, _from_the_header)
    headings = grid.head[0].cells[FEATURE_COUNTS_COLUMNS:]
    with closing(read_lines(path, [])) as lines:
        command = re.search(r'--extraAttributes["=\s]+([^"\s]+)', next(lines))
    stated = command[1].split(",") if command else []
    n_attributes = sum(heading in stated for heading in headings)
    files = [c for c, heading in enumerate(headings) if re.search(r"(?i)\.[bs]am$", heading)]
    if files and not command and len(files) == len(headings) - files[0]:
        n_attributes = files[0]
    return _annotated(grid, _samples(grid, FEATURE_COUNTS_COLUMNS, n_attributes, notes))


def read_biom(path: Path, notes: list[str]) -> Annotated:
    """Read a BIOM table (counts of organisms) in TSV form as a matrix of samples × organisms."""
    grid = read_delimited(path, path.name, ".", notes, _from_the_header)
    return _annotated(grid, _samples(grid, 1, 0, notes))


def _from_the_header(lines: Lines) -> tuple[Lines, str]:
    """Skip the comments at the top of a file, and return the remaining lines and a tab.

    The tab is the table's delimiter.
    """
    table = dropwhile(lambda numbered: numbered[1].startswith("# "), lines)
    return _without_stray_quotes(table), "\t"


def _without_stray_quotes(lines: Lines) -> Lines:
    """Yield the lines, removing the quotation marks from each cell that has an odd number of them.

    No cell in these formats holds a tab, so an unclosed quotation mark has no meaning.
    """
    for number, line in lines:
        if '"' in line:
            cells = line.split("\t")
            line = "\t".join(x.replace('"', "") if x.count('"') % 2 else x for x in cells)
        yield number, line


def _unused(name: str, taken: Collection[str]) -> str:
    """Return `name` if it is not taken, or else the first free name of NAME_2, NAME_3 and so on."""
    spellings = chain([name], (f"{name}_{number}" for number in count(2)))
    return next(spelling for spelling in spellings if spelling not in taken)


def _samples(grid: CellGrid, first: int, n_attributes: int, notes: list[str]) -> list[int]:
    """Return the indices of the columns that are samples, in a table of genes × samples.

    The search starts at column `first`, and skips the next `n_attributes` columns, which hold facts
    about the genes. Empty columns, columns of text, and columns whose heading describes genes are
    left out too.
    """
    header, texts = grid.head[0].cells, grid.count_texts(slice(1, None))
    left_out = [
        c
        for c in range(first, len(header))
        if c < first + n_attributes
        or 2 * texts[c] >= grid.shape[0] - 1
        or describes_features(header[c])
        or not (grid.codes[1:, c].any() or np.isfinite(grid.numbers[1:, c]).any())
    ]
    if left_out:
        headings = some_of([header[c] for c in left_out])
        notes.append(f"{grid.name}: these columns are no samples: {headings}.")
    return [c for c in range(first, len(header)) if c not in left_out]


def _annotated(
    grid: CellGrid, columns: list[int], annotations: dict[str, Any] | None = None, start: int = 1
) -> Annotated:
    """Convert a table of genes × samples to a matrix of samples × genes with names.

    `columns` has the indices of the samples' columns, and `start` is the row of the first gene.
    `annotations` holds facts about the samples, such as their tissue.
    """
    header, body = grid.row(0), slice(start, grid.shape[0])
    if not columns or grid.shape[0] <= start:
        raise InputError("it has no column of numbers below its header. Export it again.")
    samples = {key: np.array(values) for key, values in (annotations or {}).items()}
    matrices = {"X": grid.values(body, columns).T}
    return Annotated([header[c] for c in columns], grid.column(0, body), matrices, {"obs": samples})
