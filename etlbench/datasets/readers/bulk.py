"""Fast reading of a large text table, after its head (the first rows) has been read.

The head shows which columns hold numbers. The cells of these columns go to pandas' compiled parser
as one long column, in batches and on threads. This avoids pandas' cost for each column, which
dominates in a table of 20,000 genes.
"""

import csv
import io
import re
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from etlbench.datasets.detection.names import is_id_heading, is_sample_heading
from etlbench.datasets.readers.cell_grid import (
    MOST_ID_COLUMNS,
    CellGrid,
    Lines,
    Row,
    as_index,
    is_empty,
    too_long,
)
from etlbench.datasets.readers.cells import MISSING, decimal_marks, is_number, is_text
from etlbench.numerics.linalg.arrays import Array
from etlbench.runtime.threads import thread_count

#: A batch of rows ends when it has this many cells.
BATCH_CELLS = 2**18
#: Before pandas 3.1 the default parser can be off in the last digit. The exact parser takes the GIL
#: for each number, so threads would only slow it down.
NEEDS_EXACT_PARSER = tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1)
#: Cells that look like numbers but may be ids, whose spelling a float would lose: 007, 7E1, or a
#: number with very many digits.
_SPELLED = re.compile(r"0\d+|\d{16,}|\d+E\d+")
#: The cells that pandas reads as NaN. "None" may be the name of a class, so it must stay text.
_MISSING_SPELLINGS = {
    spelled(cell) for cell in MISSING - {"none"} for spelled in (str, str.upper, str.title)
}
_MISSING_SPELLINGS.add("NaN")


@dataclass
class _Batch:
    """Consecutive rows of the table that are parsed together."""

    #: The index of the batch's first row in the grid.
    first: int
    #: The line number of each row in the file.
    lines: list[int] = field(default_factory=list)
    #: For each row, the cells in the columns of text.
    words: list[list[str]] = field(default_factory=list)
    #: For each row, the numeric cells joined by newlines. The list is emptied once they are parsed.
    numbers: list[str] = field(default_factory=list)


def with_the_rest(
    name: str,
    head: list[Row],
    lines: Lines,
    delimiter: str,
    decimal: str | None,
    most_rows: int,
    as_text: set[int],
) -> tuple[CellGrid, set[int]]:
    """Read the rest of a text table quickly, and return (the whole table, late text columns).

    `head` has the first rows, which are already read, and `lines` has the remaining lines. The late
    text columns are the indices of the columns that were numeric in `head` but hold text further
    down. The columns with indices in `as_text` are kept as text. `most_rows` is an upper bound on
    the number of rows. `decimal` is the decimal mark, or None to detect the mark.
    """
    later, width = head[len(head) // 2 :], max(row.length for row in head)
    mark = decimal or decimal_marks([cell for row in later for cell in row.cells])[0]
    text_cells = {
        cell
        for cell in {cell for row in later for cell in row.cells}
        if _must_stay_text(cell, mark)
    }
    words = {c for row in later for c, cell in enumerate(row.cells) if cell in text_cells}
    text_columns = sorted(words | as_text | _possible_ids(head, later))
    numeric = np.setdiff1d(range(width), text_columns)
    columns = as_index(numeric)

    numbers = np.empty((most_rows, width))  # rows that are never used take no memory

    def parse(batch: _Batch) -> _Batch:
        """Parse a batch of rows into the table's matrix of numbers, and return the batch.

        If a numeric column holds text, the rows are set to NaN and the batch keeps its cells as
        text.
        """
        block, values = (
            numbers[batch.first :][: len(batch.lines)],
            _parse(batch, len(numeric), mark),
        )
        block[:, text_columns], block[:, columns] = np.nan, np.nan if values is None else values
        batch.numbers = batch.numbers if values is None and len(numeric) else []
        return batch

    numbers[: len(head)] = np.nan
    map_batches = map if NEEDS_EXACT_PARSER else _on_threads
    batches = [
        *map_batches(parse, _batches(name, lines, delimiter, width, text_columns, len(head)))
    ]
    numbered = [*(row.line for row in head), *(line for batch in batches for line in batch.lines)]
    grid, vocabulary = CellGrid.of(name, head, len(numbered) - len(head), width)
    late_text_columns: set[int] = set()
    for batch in batches:
        codes = grid.codes[batch.first :][: len(batch.lines)]
        codes[:, text_columns] = [vocabulary.codes(map(str.strip, row)) for row in batch.words]
        for row_codes, text in zip(codes, batch.numbers, strict=False):
            row_codes[columns] = vocabulary.codes(map(str.strip, text.split("\n")))
        if batch.numbers:
            cells = {cell.strip() for text in batch.numbers for cell in text.split("\n")}
            is_word = np.isin(
                codes[:, columns], [vocabulary[cell] for cell in cells if is_text(cell)]
            )
            late_text_columns.update(numeric[is_word.any(axis=0)].tolist())
    grid = replace(
        grid,
        words=[*vocabulary],
        numbers=numbers[: len(numbered)],
        lines=np.array(numbered),
        decimal=mark if decimal or mark == "," else None,
    )
    return grid, late_text_columns


def _possible_ids(head: list[Row], later: list[Row]) -> set[int]:
    """Return the indices of the columns whose distinct whole numbers may be ids.

    `head` has the table's first rows, and `later` is the second half of those rows. The returned
    columns must be kept as text, because ids further down may have leading zeros.
    """
    first = later[0].cells
    whole = [c for c, cell in enumerate(first) if cell.isdecimal()]
    distinct = {
        c for c in whole if len({row.cells[c] for row in later if c < len(row.cells)}) == len(later)
    }
    headed = {
        c
        for c, cell in enumerate(head[0].cells)
        if c in distinct and (is_id_heading(cell) or is_sample_heading(cell))
    }
    return distinct if len(distinct) <= MOST_ID_COLUMNS else headed | (distinct & {0})


def _on_threads(work: Callable[[_Batch], Any], batches: Iterator[_Batch]) -> Iterator[Any]:
    """Yield `work(batch)` for each batch in order, computing the results on several threads.

    Reading continues while the threads work, but stays only a few batches ahead of the threads.
    """
    with ThreadPoolExecutor(threads := thread_count()) as pool:
        running = deque[Future[Any]]()
        for batch in batches:
            running.append(pool.submit(work, batch))
            if len(running) > 2 * threads:
                yield running.popleft().result()
        yield from (future.result() for future in running)


def _must_stay_text(cell: str, mark: str) -> bool:
    """Return whether the cell must be kept as text, because a float cannot represent the cell.

    `mark` is the decimal mark, "." or ",".
    """
    return cell not in _MISSING_SPELLINGS and not (
        is_number(cell, mark) and not _SPELLED.fullmatch(cell)
    )


def _batches(
    name: str, lines: Lines, delimiter: str, width: int, text_columns: list[int], first_row: int
) -> Iterator[_Batch]:
    """Split the lines of the table `name` into batches of rows, and skip the empty rows.

    The table has `width` columns, and `text_columns` has the indices of those that hold text. If
    the text columns come first, the rest of a line is not split into a list of cells, which saves
    time. `first_row` is the index in the table of the first row that is yielded.
    """
    count, batch = len(text_columns), _Batch(first_row)
    words_lead, numeric = (
        text_columns == [*range(count)],
        np.setdiff1d(range(width), text_columns).tolist(),
    )

    def split(texts: Any) -> list[str]:
        """Return the cells of the first CSV row in the lines `texts`."""
        return next(csv.reader(texts, delimiter=delimiter, skipinitialspace=True), [])

    for number, line in lines:
        if is_empty(line, delimiter):
            continue
        *first, rest = line.rstrip("\n").split(delimiter, count)
        is_plain = '"' not in rest and all(cell.count('"') % 2 == 0 for cell in first)
        if words_lead and is_plain and len(first) + rest.count(delimiter) + 1 == width > count:
            words = [split([cell])[0] if '"' in cell else cell for cell in first]
            rest = rest.replace(delimiter, "\n")
        else:
            cells = Row.of(number, split(chain([line], (more for _, more in lines)))).cells
            if len(cells) > width:
                raise too_long(name, number, len(cells), width)
            cells += [""] * (width - len(cells))
            words = [cells[c] for c in text_columns]
            rest = "\n".join([cells[c].replace("\n", " ") for c in numeric])
        batch.lines.append(number)
        batch.words.append(words)
        batch.numbers.append(rest)
        if len(batch.lines) * width >= BATCH_CELLS:
            yield batch
            batch = _Batch(batch.first + len(batch.lines))
    if batch.lines:
        yield batch


def _parse(batch: _Batch, width: int, mark: str) -> Array | None:
    """Return the batch's numeric cells as a matrix with `width` columns, or None if any is text.

    `mark` is the decimal mark, "." or ",".
    """
    cells = "\n".join(["0", *batch.numbers, "0"]).encode()
    try:
        column = pd.read_csv(
            io.BytesIO(cells),
            sep="\x1f",  # a character that does not occur in text
            header=None,
            dtype=float,
            na_values=_MISSING_SPELLINGS,
            keep_default_na=False,
            skip_blank_lines=False,
            skipinitialspace=b" " in cells,  # this option slows the parser by a third
            low_memory=False,
            quoting=csv.QUOTE_NONE,
            decimal=mark,
            **({"float_precision": "round_trip"} if NEEDS_EXACT_PARSER else {}),
        )
        return column.to_numpy()[1:-1].reshape(len(batch.lines), width)
    except ValueError:
        return None
