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

# Thresholds for finding the header.

#: The table's width is taken from this many last rows of the head, which are far below any title.
_ROWS_FOR_WIDTH = 50
#: This many rows of data are enough to show what a column holds, and are quick to check.
_PROBED_ROWS = 20
#: At most this many evenly spaced columns are checked for text, so that wide tables stay fast.
_PROBED_COLUMNS = 200
#: A header has more than this share of distinct cells. This allows a few repeated headings, but
#: not a row of units or of group names.
_HEADER_DISTINCT_SHARE = 0.9
#: At most this many rows at the top of the body may turn out to be headings. Headers are short,
#: so a larger difference in length between files means that samples are missing.
_MOST_DOUBTFUL_ROWS = 3
#: A column holds categories if it has at least this many rows for each distinct value. A value
#: that occurs only in the first row is then unlikely to be data.
_ROWS_PER_CATEGORY = 4
#: A row that reads 0, 1, 2, … is a header if it has this many cells. Data often reads just 0, 1.
_COUNTING_CELLS = 3
#: Fewer counting cells are enough if there is other evidence: the lengths of the other files, or
#: fractions in the rows below.
_COUNTING_CELLS_WITH_EVIDENCE = 2
#: A row such as 0, 1, 2, 0 can easily be data in a table of whole numbers, so there it needs this
#: many counting cells.
_COUNTING_CELLS_AMONG_WHOLE_NUMBERS = 6
#: A second header row of numbers needs this many rows, itself included, and this many cells after
#: the first. In a smaller table, the signs of such a header often appear by chance.
_FURTHER_HEADER_ROWS, _FURTHER_HEADER_CELLS = 4, 3
#: A second header row of numbers needs this many signs, because a sample can show any one sign.
_FURTHER_HEADER_SIGNS = 2

# Thresholds for finding the id columns.

#: A column is text if more than this share of its cells are. A few ids may look like numbers.
_TEXT_SHARE = 0.9
#: A column of text holds ids if more than this share of its cells are distinct. Categories repeat
#: much more often, so the few repeats are mistakes, which the alignment reports.
_TEXT_ID_DISTINCT_SHARE = 0.8
#: Repeated text ids are accepted only with this many rows. In a shorter column, even categories
#: can be mostly distinct.
_ROWS_TO_ALLOW_REPEATS = 10
#: Whole numbers under a heading such as "patient" are ids if more than this share are distinct.
#: The heading is strong evidence, so a few repeats count as mistakes.
_SAMPLE_NUMBER_DISTINCT_SHARE = 0.9
#: Other whole numbers are ids only if practically all are distinct, because counts and
#: measurements can be mostly distinct too.
_OTHER_NUMBER_DISTINCT_SHARE = 0.999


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
        """The slice that selects the table's rows of data, below any title and header."""
        return slice(self.start, self.grid.shape[0])

    @property
    def length(self) -> int:
        """The number of rows of data in the table, without any title and header."""
        return self.grid.shape[0] - self.start

    @property
    def ids(self) -> list[str] | None:
        """The sample id of each row of data, or None if the table has no ids."""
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
        """For each column of the table, the number of cells below the header that hold text."""
        return self.grid.count_texts(self.body)

    def heading(self, c: int) -> str:
        """Return the heading of column `c`, or "" if the table has no header."""
        return self.header[c] if self.header else ""

    def cells(self, c: int) -> list[str]:
        """Return the cells of column `c` below the header, as strings."""
        return self.grid.column(c, self.body)

    def is_mostly_text(self, c: int) -> bool:
        """Return whether more than half of the cells of column `c` below the header hold text."""
        return bool(self.text_counts[c] > self.length / 2)

    def key_cells(self, columns: list[int]) -> list[str]:
        """Return one id for each row, made by joining the row's cells in `columns` with spaces.

        A final ".0" is removed from each cell, so that visit 2 and visit 2.0 give the same id.
        """
        parts = ([cell.removesuffix(".0") for cell in self.cells(c)] for c in columns)
        return [*map(" ".join, zip(*parts, strict=True))]

    def take_ids(self, c: int) -> None:
        """Take the sample ids from column `c`, which is then no longer a feature.

        A column that held the ids before also stays excluded from the features.
        """
        self.id_columns = [c, *(other for other in self.id_columns if other != c)]
        self.columns = [other for other in self.columns if other != c]

    def take_key(self, columns: list[int]) -> None:
        """Use these columns together as the ids, such as a patient column and a visit column."""
        for c in reversed(columns):
            self.take_ids(c)
        self.key_length = len(columns)

    def transposed(self) -> "Frame":
        """Return the transposed table, so that samples that were columns become rows.

        The header becomes the ids, and the ids become the header. Columns that only describe the
        features, such as each gene's chromosome, are left out.
        """
        rows = slice(self.start - self.annotations, None)
        header = self.grid.column(self.id_columns[0], rows) if self.id_columns else []
        descriptive = self.descriptions()
        kept, whole = [c for c in self.columns if c not in descriptive], self.grid.T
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
        return replace(turned, header_ids=ids, left_out=[self.heading(c) for c in descriptive])

    def descriptions(self) -> list[int]:
        """Return the indices of the columns that hold facts about features, and are not samples.

        This applies to a table with samples in columns. An example is the column of chromosomes in
        a table of genes × samples.
        """
        text_columns = {c for c in self.columns if self.is_mostly_text(c)}
        is_minority = 2 * len(text_columns) < len(self.columns)
        text_columns = text_columns if is_minority and self.header else set()
        found = [
            c
            for c in self.columns
            if c in text_columns or names.describes_features(self.heading(c))
        ]
        return found if len(found) < len(self.columns) else []

    def doubtful_rows(self) -> int:
        """Return how many rows at the top of the body might be headings and not samples.

        Only a comparison with the lengths of the other files can decide this.
        """
        last = self.cells(self.columns[-1]) if self.columns else []
        counts, first = Counter(last), self.grid.head[self.start].cells
        top = last[:_MOST_DOUBTFUL_ROWS]
        unique_words = takewhile(lambda cell: is_text(cell) and counts[cell] == 1, top)
        return len(list(unique_words)) or int(_counts_up(first, _COUNTING_CELLS_WITH_EVIDENCE))

    def skipping(self, rows: int) -> "Frame":
        """Return a copy of the table in which the first `rows` rows of data are not samples.

        The last of the skipped rows becomes the header.
        """
        return replace(self, start=self.start + rows, header=self.grid.row(self.start + rows - 1))


def find_frame(grid: CellGrid, header: bool | None, id_column: bool | None, wanted: str) -> Frame:
    """Return a table's layout: its header, its id columns, and where its rows of data start.

    `grid` holds the table's raw cells. `header` says whether the table has a header, and
    `id_column` says whether its first column holds ids; None means to detect this. `wanted` is the
    heading of the labels if the user has named one, and otherwise "".
    """
    if grid.stated:
        return _stated_frame(grid, id_column, wanted)
    rows = grid.head
    width = _usual_width(rows)
    start = _body_start(grid, width, header, wanted)
    if start == grid.shape[0]:
        raise InputError(f"{grid.name}: it has a header and nothing below it. Export it again.")
    if _SUMMARY.fullmatch(grid.row(-1)[0]):
        raise InputError(
            f"{grid.name}, line {grid.lines[-1]}: the last row is a summary. Remove it."
        )
    above = _header_row(rows[:start], width)
    if above is not None and start < len(rows) - 1 and _is_blank_row_of_units(rows[start]):
        start += 1
    while above is not None and _is_further_header(rows[above], rows[start:]):
        start += 1
    headings = rows[above].cells if above is not None else []
    # R writes no heading for the row names, so its header is one cell short. A header also looks
    # short if the row names are in the last column, under an empty heading.
    first_row = grid.row(start)
    names_are_last = is_text(first_row[width - 1]) and not is_text(first_row[0])
    is_one_short = len(headings) == width - 1 > 1
    if is_one_short and not (names_are_last and rows[above or 0].length >= width):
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


def _usual_width(rows: list[Row]) -> int:
    """Return the commonest number of cells per row, among the last few of `rows`.

    In a tie, the later row wins.
    """
    return Counter(len(row.cells) for row in rows[-_ROWS_FOR_WIDTH:][::-1]).most_common(1)[0][0]


def _is_blank_row_of_units(row: Row) -> bool:
    """Return whether the row has only dashes and empty cells, which stand for "no unit"."""
    return set(row.cells) <= {"", "-"}


def _stated_frame(grid: CellGrid, id_column: bool | None, wanted: str) -> Frame:
    """Return the layout of a table that has an explicit header and index, such as a DataFrame.

    The index holds the sample ids. If the index has no name and no text, and another column holds
    ids, that column is used instead. `id_column` says whether the first column holds ids, or is
    None to detect this. `wanted` is the heading that the user gave for the labels, or "".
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

    `width` is the usual number of cells in a row. `header` says whether the table has a header, or
    is None to detect this. `wanted` is the heading that the user gave for the labels, or "".
    """
    rows = grid.head
    later = [row.cells for row in rows[len(rows) // 2 :][-_PROBED_ROWS:] if len(row.cells) == width]
    probed = range(0, width, width // _PROBED_COLUMNS + 1)
    numeric = [c for c in probed if not any(is_text(cells[c]) for cells in later)]

    def is_heading(row: Row) -> bool:
        """Return whether the row is a title, or has mostly text in the numeric columns."""
        texts = [is_text(row.cells[c]) for c in numeric if c < len(row.cells)]
        is_mostly_text = bool(texts) and sum(texts) > len(texts) / 2
        return is_mostly_text or is_title(row)

    def is_title(row: Row) -> bool:
        """Return whether the row is shorter than the table, and is all text or starts with text."""
        filled = [cell for cell in row.cells if cell]
        return len(row.cells) < width and (
            all(map(is_text, filled)) or (0 in numeric and is_text(filled[0]))
        )

    start = 0
    while start < len(rows) // 2 and is_heading(rows[start]):
        if start and _is_absent_sample(rows[start], rows[start - 1], width):
            break
        start += 1
    has_header = _header_row(rows[:start], width) is not None
    if header is False or has_header:
        return start
    return start + bool(header or _looks_like_header(rows[start].cells, rows[start + 1 :], wanted))


def _is_absent_sample(row: Row, previous: Row, width: int) -> bool:
    """Return whether `row` is a sample that has an id but no values, and not a title.

    Such a row holds only an id, and the row above it, `previous`, is a header with `width` cells.
    """
    return len(row.cells) == 1 and len(previous.cells) >= width - 1 > 1


def _is_further_header(header: Row, rows: list[Row]) -> bool:
    """Return whether `rows[0]` continues the header, although it may look like a row of data.

    `rows` are the rows below `header`. An example is a row of replicate numbers 1, 2, 1, 2 below
    repeated headings.
    """
    if len(rows) < _FURTHER_HEADER_ROWS:
        return False
    corner, *cells = rows[0].cells
    below = [row.cells for row in rows[1 : 1 + _PROBED_ROWS] if len(row.cells) > 1]
    if not cells:  # below a header of several rows, pandas gives the ids' heading its own row
        has_several_features = len(header.cells) > 2
        return _suggests_ids(corner) and has_several_features
    if len(cells) < _FURTHER_HEADER_CELLS or not all(map(str.isdecimal, cells)):
        return False
    stems = {stem(row[0]) for row in below}
    is_unlike_the_ids = len(stems) == 1 and stem(corner) not in stems and not is_number(corner)
    headings_repeat = 2 * len(set(header.cells[1:])) <= len(header.cells) - 1
    is_the_only_whole_row = len(set(cells)) > 1 and not any(
        all(map(str.isdecimal, row[1:])) for row in below
    )
    counts_up = _counts_up(cells, _COUNTING_CELLS)
    signs = [is_unlike_the_ids, headings_repeat, is_the_only_whole_row, counts_up]
    return sum(signs) >= _FURTHER_HEADER_SIGNS


def _header_row(headings: list[Row], width: int) -> int | None:
    """Return the index of the header among the rows above the body, or None if there is none.

    `headings` are the rows above the first sample, and `width` is the table's number of columns.
    The header is the last full-width row with distinct cells, or else the last full-width row.
    """
    full = [r for r, row in enumerate(headings) if _is_full_width(row, width)]
    distinct = [r for r in full if _has_distinct_cells(headings[r])]
    return max(distinct or full, default=None)


def _is_full_width(row: Row, width: int) -> bool:
    """Return whether the row has a cell for each of the table's `width` columns.

    If the table has more than two columns, the row may be one cell short.
    """
    return len(row.cells) >= width - (width > 2)


def _has_distinct_cells(row: Row) -> bool:
    """Return whether the row has enough different cells to be a header that names the columns."""
    return len(set(row.cells)) > _HEADER_DISTINCT_SHARE * len(row.cells)


def _suggests_ids(heading: str) -> bool:
    """Return whether the heading is usual for ids or for sample names."""
    return names.is_id_heading(heading) or names.is_sample_heading(heading)


def _looks_like_header(first: list[str], below: list[Row], wanted: str) -> bool:
    """Return whether the row `first` is a header, in a table where counting text cannot tell.

    Signs of a header are a usual heading such as "id", words that do not recur in the rows `below`,
    or cells that read 0, 1, 2, …. `wanted` is the heading that the user gave for the labels, or "".
    """

    def column(c: int) -> list[str]:
        """Return the cells of column `c` in the rows below the possible header."""
        return [row.cells[c] for row in below if c < len(row.cells)]

    corner = first[0]
    corner_is_heading = _suggests_ids(corner) or names.is_feature_heading(corner)
    if len(first) > 1 and corner and corner_is_heading:
        return corner not in column(0)
    if not corner and _is_header_above_row_names(first, column(0)):
        return True
    # These columns start with a word that does not occur again further down.
    texts = [c for c, cell in enumerate(first) if is_text(cell) and cell not in column(c)]
    if any(_is_known_heading(first, c, wanted) for c in texts):
        return True
    # In a column of a few categories every value recurs, but the heading does not.
    has_categories = any(_ROWS_PER_CATEGORY * len(set(column(c))) <= len(below) for c in texts)
    if len(first) > 1 and len(texts) == len(first) and has_categories:
        return True
    return _counts_from(first, 0, _COUNTING_CELLS) or _counts_twice(first, below)


def _is_header_above_row_names(cells: list[str], first_column: list[str]) -> bool:
    """Return whether the row `cells`, whose first cell is empty, is the table's header.

    `first_column` has the first cell of each later row, and none of these may be empty. In
    addition, either they must all be text, or `cells` must read 0, 1, 2, ….
    """
    return all(first_column) and (_counts_from(cells, 0, 1) or all(map(is_text, first_column)))


def _is_known_heading(cells: list[str], c: int, wanted: str) -> bool:
    """Return whether `cells[c]` is the heading `wanted`, or a usual heading of labels or samples.

    A usual heading of labels counts only in the last column.
    """
    cell = cells[c]
    is_label = names_classes(cell) or (has_label_name(cell) and len(cell) > 1)
    if cell == wanted or (is_label and c == len(cells) - 1):
        return True
    return len(cells) > 1 and names.is_sample_heading(cell)


def _counts_up(cells: list[str], at_least: int) -> bool:
    """Return whether the row reads 0, 1, 2, … or 1, 2, 3, …, with at least `at_least` cells."""
    return _counts_from(cells, 0, at_least) or _counts_from(cells, 1, at_least)


def _counts_from(cells: list[str], first: int, at_least: int) -> bool:
    """Return whether the cells are the consecutive numbers `first`, `first` + 1, and so on.

    There must be at least `at_least` such cells. An empty first cell is ignored. pandas writes such
    a header for an array.
    """
    cells = cells if cells[0] else cells[1:]
    return len(cells) >= at_least and cells == [str(first + i) for i in range(len(cells))]


def _counts_twice(cells: list[str], below: list[Row]) -> bool:
    """Return whether the row reads 0, 1, 2, …, 0 or 0, 0, 1, 2, ….

    pandas writes such a header for an array that has a column of labels joined to it.
    """
    counted = cells[:-1] if cells[-1] == "0" else cells[1:] if cells[:2] == ["0", "0"] else []
    has_fractions = any(not cell.isdecimal() for row in below[:_PROBED_ROWS] for cell in row.cells)
    needed = _COUNTING_CELLS_WITH_EVIDENCE if has_fractions else _COUNTING_CELLS_AMONG_WHOLE_NUMBERS
    return bool(counted) and _counts_from(counted, 0, needed)


def _id_columns(frame: Frame, first_is_one: bool, wanted: str) -> list[int]:
    """Return the indices of the columns that hold ids, with the best choice first.

    `first_is_one` is true if the user has said that the first column is an id column. The column
    with the heading `wanted` holds the labels, and is never returned.
    """
    first, found = frame.columns[0], []
    for c in frame.columns:
        heading = frame.heading(c)
        is_named = bool(heading) and _suggests_ids(heading)
        holds_labels = bool(heading) and heading == wanted
        if holds_labels or not (is_named or c == first or frame.text_counts[c]):
            continue
        cells = frame.cells(c)
        is_stated = c == first and first_is_one
        names_features = c == first and names.is_feature_heading(heading)
        if is_stated or (c == first and frame.header and names.is_id_heading(heading)):
            is_id = True
        elif frame.text_counts[c] > _TEXT_SHARE * len(cells):
            is_id = names_features or _are_text_ids(cells)
        else:
            is_expected = is_named or names_features or (c == first and is_row_count(cells))
            is_id = is_expected and _are_numeric_ids(cells, heading)
        if is_id:
            found.append((*_id_rank(cells, heading, is_stated), c))
    return [c for *_, c in sorted(found)][: len(frame.columns) - 1]


def _distinct_share(cells: list[str]) -> float:
    """Return the number of distinct cells, divided by the number of cells."""
    return len(set(cells)) / len(cells)


def _are_text_ids(cells: list[str]) -> bool:
    """Return whether a column of text is distinct enough to hold ids."""
    distinct = _distinct_share(cells)
    allows_repeats = len(cells) >= _ROWS_TO_ALLOW_REPEATS and all(cells)
    return distinct == 1 or (allows_repeats and distinct > _TEXT_ID_DISTINCT_SHARE)


def _are_numeric_ids(cells: list[str], heading: str) -> bool:
    """Return whether a column's numbers are whole, and distinct enough to be ids."""
    is_whole = all(is_text(cell) or cell.isalnum() for cell in cells)
    names_samples = names.is_sample_heading(heading)
    needed = _SAMPLE_NUMBER_DISTINCT_SHARE if names_samples else _OTHER_NUMBER_DISTINCT_SHARE
    return is_whole and _distinct_share(cells) > needed


def _id_rank(cells: list[str], heading: str, is_stated: bool) -> tuple[bool, bool, bool, bool]:
    """Return a sort key for a possible id column, so that the best column sorts first.

    In order of importance, the best column was chosen by the user (`is_stated`), does not just
    number the rows, has no repeated cells, and has a heading such as "sample".
    """
    has_repeats = _distinct_share(cells) < 1
    return not is_stated, is_row_count(cells), has_repeats, not names.is_sample_heading(heading)
