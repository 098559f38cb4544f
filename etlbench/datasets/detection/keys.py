"""Tables whose rows only several columns tell apart, such as a patient and a visit."""

from collections.abc import Sequence
from itertools import combinations

from etlbench.datasets.alignment import is_numbering, shared
from etlbench.datasets.detection import names
from etlbench.datasets.detection.axes import MOSTLY
from etlbench.datasets.detection.frame import Frame
from etlbench.datasets.detection.labels import has_label_name
from etlbench.datasets.readers.cells import is_text
from etlbench.datasets.readers.grid import MOST_ID_COLUMNS

#: Tables with more headings in common than this measure the same things. Only the first are tried.
MOST_SHARED = 8


def choose_composite_keys(frames: Sequence[Frame]) -> None:
    """Give such tables those columns as their ids, or they would be paired by position."""
    lacking = [frame for frame in frames if frame.header and not _has_distinct_ids(frame)]
    for first, second in combinations(lacking, 2):
        if not _has_distinct_ids(first) and (key := _key(first, second)):
            for frame in (frame for frame in lacking if set(key) <= set(frame.header)):
                frame.take_key([frame.header.index(heading) for heading in key])


def _has_distinct_ids(frame: Frame) -> bool:
    ids = frame.ids
    return bool(ids and len(set(ids)) == len(ids) and not is_numbering(ids))


def _key(first: Frame, second: Frame) -> tuple[str, ...]:
    """The fewest headings whose cells identify the rows of both."""
    theirs = set(second.header)
    common = [h for h in first.header if h and h in theirs and not has_label_name(h, exactly=True)]
    cells = {
        heading: [frame.cells(frame.header.index(heading)) for frame in (first, second)]
        for heading in common[:MOST_SHARED]
    }
    # A column of distinct values is an id or a measurement, and needs no other.
    usable = [
        heading
        for heading, (own, _) in cells.items()
        if len(set(own)) < len(own) and all(x.isdecimal() or is_text(x) for x in set(own))
    ]
    for count in range(2, MOST_ID_COLUMNS + 1):
        for key in combinations(usable, count):
            by_table = zip(*(cells[heading] for heading in key), strict=True)
            ids = [[*map(" ".join, zip(*columns, strict=True))] for columns in by_table]
            if all(len(set(own)) == len(own) for own in ids) and shared(*ids) >= MOSTLY:
                return key
    # Repeated samples in two orders cannot be paired. Taken as ids, they are refused.
    for heading in filter(names.is_sample_heading, usable):
        if cells[heading][0] != cells[heading][1] and not (first.id_heading or second.id_heading):
            return (heading,)
    return ()
