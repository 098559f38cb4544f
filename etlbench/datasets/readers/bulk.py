"""The rest of a large text table, after the head that showed which of its columns hold numbers.

Those are handed to pandas' compiled parser as one long column, in batches and on threads. That
spares its cost for each column, which dominates in a table of 20,000 genes.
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

BATCH_CELLS = 2**18
#: Before pandas 3.1 the default parser can be off in the last digit. The exact parser takes the GIL
#: for each number, so threads would only slow it down.
NEEDS_EXACT_PARSER = tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1)
#: Numbers whose spelling a float would lose: ids such as 007 or 7E1, or of very many digits.
_SPELLED = re.compile(r"0\d+|\d{16,}|\d+E\d+")
#: "None" may name a class, so it has to arrive as text.
_MISSING_SPELLINGS = {
    spelled(cell) for cell in MISSING - {"none"} for spelled in (str, str.upper, str.title)
}
_MISSING_SPELLINGS.add("NaN")


@dataclass
class _Batch:
    #: Its first row in the grid.
    first: int
    lines: list[int] = field(default_factory=list)
    #: Each row's cells in the columns of words; and, until they are parsed, its others as lines.
    words: list[list[str]] = field(default_factory=list)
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
    """The grid, with the columns `as_text` kept as text; and the others that turned out to be."""
    later, width = head[len(head) // 2 :], max(row.length for row in head)
    mark = decimal or decimal_marks([cell for row in later for cell in row.cells])[0]
    odd = {cell for cell in {cell for row in later for cell in row.cells} if _is_odd(cell, mark)}
    words = {c for row in later for c, cell in enumerate(row.cells) if cell in odd}
    worded = sorted(words | as_text | _possible_ids(head, later))
    numeric = np.setdiff1d(range(width), worded)
    columns = as_index(numeric)

    numbers = np.empty((most_rows, width))  # rows that are never used take no memory

    def parse(batch: _Batch) -> _Batch:
        block, values = (
            numbers[batch.first :][: len(batch.lines)],
            _parse(batch, len(numeric), mark),
        )
        block[:, worded], block[:, columns] = np.nan, np.nan if values is None else values
        batch.numbers = batch.numbers if values is None and len(numeric) else []
        return batch

    numbers[: len(head)] = np.nan
    map_batches = map if NEEDS_EXACT_PARSER else _on_threads
    batches = [*map_batches(parse, _batches(name, lines, delimiter, width, worded, len(head)))]
    numbered = [*(row.line for row in head), *(line for batch in batches for line in batch.lines)]
    grid, vocabulary = CellGrid.of(name, head, len(numbered) - len(head), width)
    late: set[int] = set()
    for batch in batches:
        codes = grid.codes[batch.first :][: len(batch.lines)]
        codes[:, worded] = [vocabulary.codes(map(str.strip, row)) for row in batch.words]
        for own, text in zip(codes, batch.numbers, strict=False):
            own[columns] = vocabulary.codes(map(str.strip, text.split("\n")))
        if batch.numbers:
            cells = {cell.strip() for text in batch.numbers for cell in text.split("\n")}
            is_word = np.isin(
                codes[:, columns], [vocabulary[cell] for cell in cells if is_text(cell)]
            )
            late.update(numeric[is_word.any(axis=0)].tolist())
    grid = replace(
        grid,
        words=[*vocabulary],
        numbers=numbers[: len(numbered)],
        lines=np.array(numbered),
        decimal=mark if decimal or mark == "," else None,
    )
    return grid, late


def _possible_ids(head: list[Row], later: list[Row]) -> set[int]:
    """Columns of distinct whole numbers. Further down, such ids may have leading zeros."""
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
    """`map`, which reads on while the threads work, but only a little ahead of them."""
    with ThreadPoolExecutor(threads := thread_count()) as pool:
        running = deque[Future[Any]]()
        for batch in batches:
            running.append(pool.submit(work, batch))
            if len(running) > 2 * threads:
                yield running.popleft().result()
        yield from (future.result() for future in running)


def _is_odd(cell: str, mark: str) -> bool:
    return cell not in _MISSING_SPELLINGS and not (
        is_number(cell, mark) and not _SPELLED.fullmatch(cell)
    )


def _batches(
    name: str, lines: Lines, delimiter: str, width: int, worded: list[int], first_row: int
) -> Iterator[_Batch]:
    """Without the empty rows. Where only the first cells are words, the others are never split."""
    count, batch = len(worded), _Batch(first_row)
    words_lead, numeric = worded == [*range(count)], np.setdiff1d(range(width), worded).tolist()

    def split(texts: Any) -> list[str]:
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
            words = [cells[c] for c in worded]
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
    """The numbers, or None if something else is among them."""
    cells = "\n".join(["0", *batch.numbers, "0"]).encode()
    try:
        column = pd.read_csv(
            io.BytesIO(cells),
            sep="\x1f",  # which no text holds
            header=None,
            dtype=float,
            na_values=_MISSING_SPELLINGS,
            keep_default_na=False,
            skip_blank_lines=False,
            skipinitialspace=b" " in cells,  # it slows the parser by a third
            low_memory=False,
            quoting=csv.QUOTE_NONE,
            decimal=mark,
            **({"float_precision": "round_trip"} if NEEDS_EXACT_PARSER else {}),
        )
        return column.to_numpy()[1:-1].reshape(len(batch.lines), width)
    except ValueError:
        return None
