"""Finding the parts of a table: its title, its header, its id columns and its body."""

import re
from collections import Counter
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import takewhile

import numpy as np

from etlbench.datasets.alignment import is_row_count
from etlbench.datasets.detection import names
from etlbench.datasets.detection.labels import has_label_name, names_classes
from etlbench.datasets.readers.cell_grid import CellGrid, Row, as_index, too_long
from etlbench.datasets.readers.cells import is_number, is_text
from etlbench.datasets.readers.variables import stem
from etlbench.errors import InputError
from etlbench.numerics.linalg.arrays import Array

_SUMMARY = re.compile(r"(?i)(grand )?totals?:?|sum|mean|average")


@dataclass(eq=False)
class Frame:
    """A grid of cells, with the positions of its header, its id columns and its body.

    The body is the rows of data below the header. Rows and columns are given as indices into the
    grid, from 0.
    """

    grid: CellGrid
    #: The index of the first row of the body.
    start: int
    #: A heading for each of the grid's columns. The list is empty if the table has no header.
    header: list[str]
    #: The indices of the columns that are not ids.
    columns: list[int]
    #: The indices of the id columns. The column that is in use comes first.
    id_columns: list[int] = field(default_factory=list)
    #: How many of the id columns form one id together, such as a patient and a visit.
    key_length: int = 1
    #: The number of rows between the header and the body. These rows hold units, or facts about the
    #: samples if the samples are in columns.
    annotations: int = 0
    #: Whether the samples are known to be in rows.
    samples_in_rows: bool = False
    #: In a transposed table: the sample ids, which are the header in the file.
    header_ids: list[str] | None = None
    #: In a transposed table: the headings of the file's columns that are not samples.
    left_out: list[str] = field(default_factory=list)

    @property
    def body(self) -> slice:
        """The slice of the grid's rows that hold data."""
        return slice(self.start, self.grid.shape[0])

    @property
    def length(self) -> int:
        """The number of rows in the body."""
        return self.grid.shape[0] - self.start

    @property
    def ids(self) -> list[str] | None:
        """The id of each row of the body, or None if the table has no ids."""
        if self.key_length > 1:
            return self.key_cells(self.id_columns[: self.key_length])
        return self.cells(self.id_columns[0]) if self.id_columns else self.header_ids

    @property
    def id_heading(self) -> str:
        """The heading of the id column that is in use, or "" if there is none."""
        return self.heading(self.id_columns[0]) if self.id_columns else ""

    @property
    def headings(self) -> list[str] | None:
        """The headings of the columns that are not ids, or None if the table has no header."""
        return [self.header[c] for c in self.columns] if self.header else None

    @cached_property
    def text_counts(self) -> Array:
        """For each column of the grid, the number of cells in the body that hold text."""
        return self.grid.count_texts(self.body)

    def heading(self, c: int) -> str:
        """Return the heading of column `c`, or "" if the table has no header."""
        return self.header[c] if self.header else ""

    def cells(self, c: int) -> list[str]:
        """Return the cells of column `c` in the body, as strings."""
        return self.grid.column(c, self.body)

    def key_cells(self, columns: list[int]) -> list[str]:
        """Return one id for each row, made by joining the row's cells in `columns` with spaces.

        A final ".0" is removed from each cell, so that visit 2 and visit 2.0 give the same id.
        """
        parts = ([cell.removesuffix(".0") for cell in self.cells(c)] for c in columns)
        return [*map(" ".join, zip(*parts, strict=True))]

    def take_ids(self, c: int) -> None:
        """Use column `c` as the ids. Earlier id columns do not become features again."""
        self.id_columns = [c, *(other for other in self.id_columns if other != c)]
        self.columns = [other for other in self.columns if other != c]

    def take_key(self, columns: list[int]) -> None:
        """Use these columns together as the ids, such as a patient column and a visit column."""
        for c in reversed(columns):
            self.take_ids(c)
        self.key_length = len(columns)

    def transposed(self) -> "Frame":
        """Return a table that has its samples in columns as a new frame with samples in rows.

        The header becomes the ids, and the ids become the header. Columns that describe the
        features are left out.
        """
        rows = slice(self.start - self.annotations, None)
        header = self.grid.column(self.id_columns[0], rows) if self.id_columns else []
        aside = self.descriptions()
        kept, whole = [c for c in self.columns if c not in aside], self.grid.T
        if _SUMMARY.fullmatch(last := self.heading(kept[-1])):
            raise InputError(f"{self.grid.name}: the column '{last}' is no sample. Remove it.")
        chosen = as_index(kept)
        grid = replace(
            whole,
            codes=whole.codes[chosen][:, rows],
            numbers=whole.numbers[chosen][:, rows],
            lines=whole.lines[chosen],
            places=whole.places[rows],
        )
        ids = [self.header[c] for c in kept] if self.header else None
        turned = Frame(grid, 0, header, [*range(grid.shape[1])], samples_in_rows=True)
        return replace(turned, header_ids=ids, left_out=[self.heading(c) for c in aside])

    def descriptions(self) -> list[int]:
        """Return the indices of the columns that describe features, if the samples are in columns.

        An example is the column of chromosomes in a table of genes × samples.
        """
        worded = {c for c in self.columns if self.text_counts[c] > self.length / 2}
        worded = worded if 2 * len(worded) < len(self.columns) and self.header else set()
        found = [
            c for c in self.columns if c in worded or names.describes_features(self.heading(c))
        ]
        return found if len(found) < len(self.columns) else []

    def doubtful_rows(self) -> int:
        """Return how many rows at the top of the body might be headings and not samples.

        Only a comparison with the lengths of the other files can decide this.
        """
        last = self.cells(self.columns[-1]) if self.columns else []
        counts, first = Counter(last), self.grid.head[self.start].cells
        once = takewhile(lambda cell: is_text(cell) and counts[cell] == 1, last[:3])
        return len(list(once)) or int(_counts_from(first, 0, 2) or _counts_from(first, 1, 2))

    def skipping(self, rows: int) -> "Frame":
        """Return a frame that skips `rows` rows of the body, with the last of these as header."""
        return replace(self, start=self.start + rows, header=self.grid.row(self.start + rows - 1))


def find_frame(grid: CellGrid, header: bool | None, id_column: bool | None, wanted: str) -> Frame:
    """Find the header, the id columns and the body of a grid of cells.

    `header` and `id_column` say whether the table has a header, and whether its first column holds
    ids; None means that this is detected. `wanted` is the heading of the labels if the user has
    named one, and otherwise "".
    """
    if grid.stated:
        return _stated_frame(grid, id_column, wanted)
    rows = grid.head
    width = Counter(len(row.cells) for row in rows[-50:][::-1]).most_common(1)[0][0]
    start = _body_start(grid, width, header, wanted)
    if start == grid.shape[0]:
        raise InputError(f"{grid.name}: it has a header and nothing below it. Export it again.")
    if _SUMMARY.fullmatch(grid.row(-1)[0]):
        raise InputError(
            f"{grid.name}, line {grid.lines[-1]}: the last row is a summary. Remove it."
        )
    above = _header_row(rows[:start], width)
    if above is not None and start < len(rows) - 1 and set(rows[start].cells) <= {"", "-"}:
        start += 1  # a row of units, with dashes for columns that have none
    while above is not None and _is_further_header(rows[above], rows[start:]):
        start += 1
    headings = rows[above].cells if above is not None else []
    # R writes no heading for the row names, so its header is one cell short. A header also looks
    # short if the row names are in the last column, under an empty heading.
    first_row = grid.row(start)
    names_are_last = is_text(first_row[width - 1]) and not is_text(first_row[0])
    if len(headings) == width - 1 > 1 and not (names_are_last and rows[above or 0].length >= width):
        headings = ["", *headings]
    usual = Counter(row.length for row in rows[start:]).most_common(1)[0][0]
    for row in rows[start:]:
        if len(row.cells) > max(usual, len(headings)):
            raise too_long(grid.name, row.line, len(row.cells), width)

    padded = [*headings, *[""] * grid.shape[1]][: grid.shape[1]] if headings else []
    is_used = np.logical_or(grid.codes[start:].any(axis=0), np.isfinite(grid.numbers[start]))
    columns = [
        c
        for c in range(grid.shape[1])
        if is_used[c] or (padded and padded[c]) or not np.isnan(grid.numbers[start:, c]).all()
    ]
    frame = Frame(grid, start, padded, columns)
    frame.annotations = 0 if above is None else start - above - 1
    if id_column is not False and len(columns) > 1 and frame.length > 1:
        for c in _id_columns(frame, bool(id_column), wanted)[::-1]:
            frame.take_ids(c)
    return frame


def _stated_frame(grid: CellGrid, id_column: bool | None, wanted: str) -> Frame:
    """Return the frame of a table whose format fixes the layout, such as a DataFrame.

    The table's index holds the ids. If the index has no name and no text, and another column holds
    ids, that column is used instead.
    """
    frame = Frame(grid, 1, grid.row(0), [*range(1, grid.shape[1])], [0])
    is_bare = not (frame.heading(0) or frame.text_counts[0])
    has_others = id_column is not False and len(frame.columns) > 1 and frame.length > 1
    for c in _id_columns(frame, bool(id_column), wanted)[::-1] if has_others else ():
        frame.take_ids(c)
    if not (is_bare or id_column):
        frame.take_ids(0)
    return frame


def _body_start(grid: CellGrid, width: int, header: bool | None, wanted: str) -> int:
    """Return the index of the first sample's row, below any title and header.

    `width` is the usual number of cells in a row.
    """
    rows = grid.head
    later = [row.cells for row in rows[len(rows) // 2 :][-20:] if len(row.cells) == width]
    probed = range(0, width, width // 200 + 1)
    numeric = [c for c in probed if not any(is_text(cells[c]) for cells in later)]

    def is_heading(row: Row) -> bool:
        """Return whether the row is a title, or has mostly text in the numeric columns."""
        texts = [is_text(row.cells[c]) for c in numeric if c < len(row.cells)]
        return (bool(texts) and sum(texts) > len(texts) / 2) or is_title(row)

    def is_title(row: Row) -> bool:
        """Return whether the row is shorter than the table, and is all text or starts with text."""
        filled = [cell for cell in row.cells if cell]
        return len(row.cells) < width and (
            all(map(is_text, filled)) or (0 in numeric and is_text(filled[0]))
        )

    start = 0
    while start < len(rows) // 2 and is_heading(rows[start]):
        # A sample that is absent from this view has only an id, and so looks like a title.
        if start and len(rows[start].cells) == 1 and len(rows[start - 1].cells) >= width - 1 > 1:
            break
        start += 1
    has_header = _header_row(rows[:start], width) is not None
    if header is False or has_header:
        return start
    return start + bool(header or _looks_like_header(rows[start].cells, rows[start + 1 :], wanted))


def _is_further_header(header: Row, rows: list[Row]) -> bool:
    """Return whether `rows[0]`, below `header`, is another header row although it has no words."""
    if len(rows) < 4:
        return False
    corner, *cells = rows[0].cells
    below = [row.cells for row in rows[1:21] if len(row.cells) > 1]
    if not cells:  # below a header of several rows, pandas gives the ids' heading its own row
        heads_ids = names.is_id_heading(corner) or names.is_sample_heading(corner)
        return heads_ids and len(header.cells) > 2
    if len(cells) < 3 or not all(map(str.isdecimal, cells)):
        return False
    stems = {stem(row[0]) for row in below}
    is_unlike_the_ids = len(stems) == 1 and stem(corner) not in stems and not is_number(corner)
    headings_repeat = 2 * len(set(header.cells[1:])) <= len(header.cells) - 1
    is_the_only_whole_row = len(set(cells)) > 1 and not any(
        all(map(str.isdecimal, row[1:])) for row in below
    )
    counts_up = _counts_from(cells, 0, 3) or _counts_from(cells, 1, 3)
    return sum([is_unlike_the_ids, headings_repeat, is_the_only_whole_row, counts_up]) >= 2


def _header_row(headings: list[Row], width: int) -> int | None:
    """Return the index of the header among the rows above the body, or None if there is none.

    The header is the last full-width row with distinct cells, or else the last full-width row.
    """
    full = [r for r, row in enumerate(headings) if len(row.cells) >= width - (width > 2)]
    telling = [r for r in full if len(set(headings[r].cells)) > 0.9 * len(headings[r].cells)]
    return max(telling or full, default=None)


def _looks_like_header(first: list[str], below: list[Row], wanted: str) -> bool:
    """Return whether the row `first` is a header, although it has no more text than later rows."""

    def column(c: int) -> list[str]:
        return [row.cells[c] for row in below if c < len(row.cells)]

    corner = first[0]
    named = names.is_id_heading(corner) or names.is_sample_heading(corner)
    if len(first) > 1 and corner and (named or names.is_feature_heading(corner)):
        return corner not in column(0)
    if (
        not corner
        and all(column(0))
        and (_counts_from(first, 0, 1) or all(map(is_text, column(0))))
    ):
        return True
    texts = [c for c, cell in enumerate(first) if is_text(cell) and cell not in column(c)]
    for c in texts:
        is_label = names_classes(first[c]) or (has_label_name(first[c]) and len(first[c]) > 1)
        if first[c] == wanted or (is_label and c == len(first) - 1):
            return True
        if len(first) > 1 and names.is_sample_heading(first[c]):
            return True
    # In a column of a few categories every value recurs, but the heading does not.
    categorical = [c for c in texts if 4 * len(set(column(c))) <= len(below)]
    if len(first) > 1 and len(texts) == len(first) and categorical:
        return True
    return _counts_from(first, 0, 3) or _counts_twice(first, below)


def _counts_from(cells: list[str], first: int, at_least: int) -> bool:
    """Return whether at least `at_least` cells count up from `first`, as 0, 1, 2, … do.

    pandas writes such a header for an array. All cells must fit, except for an empty first cell.
    """
    cells = cells if cells[0] else cells[1:]
    return len(cells) >= at_least and cells == [str(first + i) for i in range(len(cells))]


def _counts_twice(cells: list[str], below: list[Row]) -> bool:
    """Return whether the row reads 0, 1, 2, …, 0 or 0, 0, 1, 2, ….

    pandas writes such a header for an array that has a column of labels joined to it.
    """
    counted = cells[:-1] if cells[-1] == "0" else cells[1:] if cells[:2] == ["0", "0"] else []
    has_fractions = any(not cell.isdecimal() for row in below[:20] for cell in row.cells)
    return bool(counted) and _counts_from(counted, 0, 2 if has_fractions else 6)


def _id_columns(frame: Frame, first_is_one: bool, wanted: str) -> list[int]:
    """Return the indices of the columns that hold ids, with the best choice first.

    `first_is_one` is true if the user has said that the first column holds ids. The column with the
    heading `wanted` holds the labels, and is never returned.
    """
    first, found = frame.columns[0], []
    for c in frame.columns:
        heading = frame.heading(c)
        is_named = bool(heading) and (
            names.is_id_heading(heading) or names.is_sample_heading(heading)
        )
        if (heading and heading == wanted) or not (is_named or c == first or frame.text_counts[c]):
            continue
        cells = frame.cells(c)
        distinct, is_textual = len(set(cells)) / len(cells), frame.text_counts[c] > 0.9 * len(cells)
        if c == first and (first_is_one or (frame.header and names.is_id_heading(heading))):
            is_id = True
        elif is_textual:  # a few repeated ids are mistakes, which the alignment reports
            is_id = distinct == 1 or (distinct > 0.8 and len(cells) >= 10 and all(cells))
            is_id |= c == first and names.is_feature_heading(heading)
        else:
            is_whole = all(is_text(cell) or cell.isalnum() for cell in cells)
            is_named |= c == first and (names.is_feature_heading(heading) or is_row_count(cells))
            is_id = (
                is_whole
                and is_named
                and distinct > (0.9 if names.is_sample_heading(heading) else 0.999)
            )
        if is_id:
            is_stated = c == first and first_is_one
            rank = (
                not is_stated,
                is_row_count(cells),
                distinct < 1,
                not names.is_sample_heading(heading),
            )
            found.append((*rank, c))
    return [c for *_, c in sorted(found)][: len(frame.columns) - 1]
