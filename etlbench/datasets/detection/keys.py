"""Finding ids that consist of several columns, such as a patient and a visit."""

import re
from collections.abc import Sequence
from itertools import combinations

from etlbench.datasets.alignment import is_numbering, shared
from etlbench.datasets.detection import names
from etlbench.datasets.detection.axes import MOSTLY
from etlbench.datasets.detection.frame import Frame
from etlbench.datasets.detection.labels import has_label_name
from etlbench.datasets.readers.cell_grid import MOST_ID_COLUMNS
from etlbench.datasets.readers.cells import is_text

#: Only this many shared headings are tried as parts of an id. Tables that share more headings than
#: this measure the same features.
MOST_SHARED = 8
#: The index of each column of a table, by the column's normalised heading.
ColumnIndices = dict[str, int]


def choose_composite_keys(frames: Sequence[Frame]) -> None:
    """Combine several columns, such as patient and visit, into ids for tables that lack them.

    The columns must be common to the tables, which are changed in place. Without distinct ids, the
    rows of these tables would be paired by position.
    """
    lacking = [frame for frame in frames if frame.header and not _has_distinct_ids(frame)]
    indices = {frame: _column_indices(frame) for frame in lacking if len(lacking) > 1}
    for first, second in combinations(lacking, 2):
        if not _has_distinct_ids(first) and (key := _key(first, second, indices)):
            for frame in (frame for frame in lacking if indices[frame].keys() >= set(key)):
                frame.take_key([indices[frame][heading] for heading in key])


def _has_distinct_ids(frame: Frame) -> bool:
    """Return whether the table has ids that all differ and are not just row numbers."""
    ids = frame.ids
    return bool(ids and len(set(ids)) == len(ids) and not is_numbering(ids))


def _column_indices(frame: Frame) -> ColumnIndices:
    """Return the index of each column by its normalised heading, leaving out label columns.

    Normalising removes case, punctuation and a final "id", so Patient_ID becomes patient.
    """
    return {
        re.sub(r"[\W_]|(?<=.)id$", "", heading.casefold()): c
        for c, heading in enumerate(frame.header)
        if heading and not has_label_name(heading, exactly=True)
    }


def _key(first: Frame, second: Frame, indices: dict[Frame, ColumnIndices]) -> tuple[str, ...]:
    """Return the headings of the fewest columns that together identify the rows of both tables.

    An example is ("patient", "visit"). The result is () if there are no such columns. `indices`
    gives each table's column indices by heading.
    """

    def ids(frame: Frame, key: Sequence[str]) -> list[str]:
        """Return an id for each row, by joining its cells under the headings in `key`."""
        return frame.key_cells([indices[frame][heading] for heading in key])

    def may_be_part(heading: str) -> bool:
        """Return whether this column could be one part of an id, as "visit" is with "patient".

        The column must hold words or whole numbers, some of which repeat. A column of distinct
        values is a complete id or a measurement.
        """
        distinct = set(ids(first, [heading]))
        return len(distinct) < first.length and all(x.isdecimal() or is_text(x) for x in distinct)

    common = [heading for heading in indices[first] if heading in indices[second]]
    usable = list(filter(may_be_part, common[:MOST_SHARED]))
    for count in range(2, MOST_ID_COLUMNS + 1):
        for key in combinations(usable, count):
            both = ids(first, key), ids(second, key)
            if (
                all(len(set(row_ids)) == len(row_ids) for row_ids in both)
                and shared(*both) >= MOSTLY
            ):
                return key
    # If samples repeat, and the two tables order them differently, the rows cannot be paired. Using
    # the column as ids makes the alignment refuse the tables.
    if not (first.id_heading or second.id_heading):
        for heading in filter(names.is_sample_heading, usable):
            if ids(first, [heading]) != ids(second, [heading]):
                return (heading,)
    return ()
