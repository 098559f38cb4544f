"""Turning the tables of one data set into views and labels, by comparing their layouts."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from etlbench.datasets.alignment import is_numbering, shared
from etlbench.datasets.detection import axes
from etlbench.datasets.detection.columns import read_labels, read_view
from etlbench.datasets.detection.frame import Frame, find_frame
from etlbench.datasets.detection.keys import choose_composite_keys
from etlbench.datasets.detection.labels import could_be_labels
from etlbench.datasets.detection.names import is_feature_heading
from etlbench.datasets.readers.cell_grid import CellGrid, Row
from etlbench.datasets.readers.variables import Variable
from etlbench.datasets.spec import DatasetSpec
from etlbench.errors import InputError

#: A first row of distinct whole numbers may be a header only if it has this many cells. A shorter
#: row of data is often distinct by chance.
_FEWEST_NUMERIC_HEADINGS = 10
#: Such a row is a header if another table has more than this share of its numbers as names. The
#: share is high, because counts also overlap by chance.
_NUMERIC_HEADER_SHARE = 0.9
#: The heading of the labels is looked for in this many first rows, which leaves room for a title.
_ROWS_SEARCHED_FOR_HEADING = 10
#: A table of labels with two rows and more columns than this has its samples in columns. A
#: narrower table may be a header and one row, or two samples.
_MOST_COLUMNS_OF_TWO_ROWS = 4


@dataclass
class Tables:
    """The views and the labels that were found in a data set's tables."""

    #: The view in each grid, or None for a grid that holds no view.
    views: dict[CellGrid, Variable | None] = field(default_factory=dict)
    #: The label columns that were found in the same tables as the views.
    label_columns: list[Variable] = field(default_factory=list)
    #: The labels from a separate table of labels, or None if there is no such table.
    labels: Variable | None = None


def read_tables(
    grids: list[CellGrid],
    label_grids: list[CellGrid],
    arrays: Sequence[Variable],
    spec: DatasetSpec,
    notes: list[str],
) -> Tables:
    """Find the header, ids and orientation of each table, and return the views and labels.

    `grids` are the tables of data, and `label_grids` are the sheets of a separate file of labels.
    `arrays` are the variables in the data set's other files, whose ids and lengths help to decide.
    """
    wanted = spec.label_column or (spec.labels if isinstance(spec.labels, str) else "")
    grids = [*grids, *([_labels_grid(label_grids, wanted)] if label_grids else [])]
    known = [variable.rows for variable in arrays if variable.rows]
    frames = _frames(grids, spec, wanted, known)
    found = Tables(dict.fromkeys(grids))
    # Leave out sheets that only explain the features. Otherwise the feature names in such a sheet
    # would be mistaken for sample ids.
    prose = [f for f in frames[: len(frames) - bool(label_grids)] if _is_prose(f)]
    frames = [frame for frame in frames if frame not in prose]
    grids = [frame.grid for frame in frames]
    if spec.id_column is None:
        axes.choose_id_columns(frames, known)
        choose_composite_keys(frames)
    if spec.header is not False:
        frames = _without_doubtful_rows(frames, bool(label_grids), arrays)

    counts = {v.shape[0] for v in arrays if len(v.shape) == 1 and not v.rows}
    if label_grids:
        found.labels = read_labels(
            _with_ids_first(frames.pop(), spec), spec.label_column or "", notes
        )
        known += filter(None, [found.labels.rows])
        counts = set() if found.labels.rows else {max(found.labels.shape)}
    if spec.samples_in:
        frames = [_as_stated(frame, spec.samples_in) for frame in frames]
    else:
        counts |= {frame.length for frame in frames if len(frame.columns) == 1 and not frame.ids}
        frames = axes.with_samples_in_rows(frames, known, counts)
    for grid, frame in zip(grids, frames, strict=False):
        found.views[grid], labels = read_view(frame, wanted, notes)
        found.label_columns += filter(None, [labels])
    if not found.label_columns:
        _take_shared_classes(found)
    return found


def _frames(
    grids: list[CellGrid], spec: DatasetSpec, wanted: str, known: list[list[str]]
) -> list[Frame]:
    """Return the layout (header, id columns and rows of data) of each table in `grids`.

    A first row of distinct whole numbers is a header if the numbers match the ids or the first row
    of another table. `known` has the lists of sample ids from files that are not tables. `wanted`
    is the heading that the user gave for the labels, or "".
    """
    frames = [find_frame(grid, spec.header, spec.id_column, wanted) for grid in grids]
    firsts = {}
    for frame in frames:
        is_wide = len(frame.columns) >= _FEWEST_NUMERIC_HEADINGS
        if not frame.header and spec.header is None and is_wide:
            row = frame.grid.row(frame.start)
            cells = [row[c] for c in frame.columns]
            if len({*filter(str.isdecimal, cells)}) == len(cells):
                firsts[frame] = cells

    def has_header(frame: Frame) -> bool:
        """Return whether the numbers in the table's first row match another file's names."""
        others = [firsts.get(f) or f.headings or [] for f in frames if f is not frame]
        ids = [ids for ids in [*known, *(f.ids for f in frames)] if ids and not is_numbering(ids)]
        return any(
            shared(firsts[frame], names) > _NUMERIC_HEADER_SHARE for names in [*others, *ids]
        )

    return [
        find_frame(f.grid, True, spec.id_column, wanted) if f in firsts and has_header(f) else f
        for f in frames
    ]


def _is_prose(frame: Frame) -> bool:
    """Return whether the table is only explanatory text, and so is not a view.

    Every column must be mostly text. In addition, either the rows are named after features, or no
    column has repeated values as categories do.
    """
    if not all(map(frame.is_mostly_text, frame.columns)):
        return False
    recurs = any(could_be_labels(np.array(frame.cells(c))) for c in frame.columns)
    has_samples = frame.length < len(frame.columns)  # a wide table may have samples in columns
    return not has_samples and (is_feature_heading(frame.id_heading) or not recurs)


def _labels_grid(grids: list[CellGrid], wanted: str) -> CellGrid:
    """Return the sheet with the labels, transposed if needed to have a row for each sample.

    `wanted` is the heading that the user gave for the labels, or "".
    """

    def has_wanted_heading(grid: CellGrid) -> bool:
        """Return whether the sheet's first rows have the heading that the user gave for labels."""
        return any(wanted in row.cells for row in grid.head[:_ROWS_SEARCHED_FOR_HEADING])

    heading = [g for g in grids if wanted and has_wanted_heading(g)]
    if len(grids) > 1 and len(heading) != 1:
        raise InputError(
            f"{grids[0].name}: the labels could be on any of its {len(grids)} sheets. "
            "Name their column, as FILE:COLUMN."
        )
    grid = (heading or grids)[0]
    if grid.stated:
        return grid
    rows, columns = grid.shape
    heads_a_row = bool(wanted) and wanted in grid.column(0, slice(1, None))
    is_two_long_rows = rows == 2 and columns > _MOST_COLUMNS_OF_TWO_ROWS
    if (heads_a_row and wanted not in grid.row(0)) or is_two_long_rows:
        turned = grid.T
        lines = [Row.of(r + 1, turned.row(r)) for r in range(columns)]
        return replace(CellGrid.of(grid.name, lines)[0], decimal=grid.decimal)
    return grid


def _with_ids_first(frame: Frame, spec: DatasetSpec) -> Frame:
    """Return a table of labels, using a first column of distinct whole numbers as its ids.

    In a table of labels, such a column can only hold ids.
    """
    first = frame.columns[0]
    if not frame.id_columns and spec.id_column is None and first in axes.possible_keys(frame):
        frame.take_ids(first)
    return frame


def _without_doubtful_rows(
    frames: list[Frame], last_is_labels: bool, arrays: Sequence[Variable]
) -> list[Frame]:
    """Return the tables, with extra first rows made headers if the lengths then agree.

    Only a row that could be either a header or a sample is treated in this way. `last_is_labels`
    says whether the last table holds the labels. Its length is also compared with `arrays`, the
    variables from files that are not tables.
    """
    n = min((frame.length for frame in frames), default=0)
    longer = [frame for frame in frames if frame.length > n]
    if all(not frame.header and frame.length - n <= frame.doubtful_rows() for frame in longer):
        frames = [f.skipping(f.length - n) if f in longer else f for f in frames]
    if last_is_labels and not (labels := frames[-1]).header:
        sizes = {size for variable in arrays for size in variable.shape}
        sizes |= {size for frame in frames[:-1] for size in (frame.length, len(frame.columns))}
        extra = next(
            (k for k in range(labels.doubtful_rows() + 1) if labels.length - k in sizes), 0
        )
        frames[-1] = labels.skipping(extra) if extra else labels
    return frames


def _as_stated(frame: Frame, samples_in: str) -> Frame:
    """Return the table with samples in rows, given the user's `samples_in`: "rows" or "columns"."""
    if len(frame.columns) == 1:  # a vector is the same either way
        return frame
    frame = frame.transposed() if samples_in == "columns" else frame
    frame.samples_in_rows = True
    return frame


def _take_shared_classes(found: Tables) -> None:
    """Treat a column as labels if it looks like classes and is the same in every table.

    The column is moved from `found.views` to `found.label_columns`. This applies only to tables
    without a header, and only to their last or first column.
    """
    views = {grid: view for grid, view in found.views.items() if view}
    if len(views) < 2 or any(view.columns or view.shape[1] < 2 for view in views.values()):
        return
    for c in (-1, 0):
        first, *others = (view.value[:, c] for view in views.values())
        is_few = could_be_labels(first) and 2 * len(np.unique(first)) <= len(first)
        if is_few and all(np.array_equal(first, other) for other in others):
            found.label_columns.append(replace(next(iter(views.values())), value=first))
            found.views |= {g: replace(v, value=np.delete(v.value, c, 1)) for g, v in views.items()}
            return
