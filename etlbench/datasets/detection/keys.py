"""Tables whose rows only several columns tell apart, such as a patient and a visit."""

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

#: Tables with more headings in common than this measure the same things. Only the first are tried.
MOST_SHARED = 8
#: A table's columns, by their headings as they are compared.
Places = dict[str, int]


def choose_composite_keys(frames: Sequence[Frame]) -> None:
    """Give such tables those columns as their ids, or they would be paired by position."""
    lacking = [frame for frame in frames if frame.header and not _has_distinct_ids(frame)]
    places = {frame: _places(frame) for frame in lacking if len(lacking) > 1}
    for first, second in combinations(lacking, 2):
        if not _has_distinct_ids(first) and (key := _key(first, second, places)):
            for frame in (frame for frame in lacking if places[frame].keys() >= set(key)):
                frame.take_key([places[frame][heading] for heading in key])


def _has_distinct_ids(frame: Frame) -> bool:
    ids = frame.ids
    return bool(ids and len(set(ids)) == len(ids) and not is_numbering(ids))


def _places(frame: Frame) -> Places:
    """Case, punctuation and a final "id" do not count: Patient_ID is patient."""
    return {
        re.sub(r"[\W_]|(?<=.)id$", "", heading.casefold()): c
        for c, heading in enumerate(frame.header)
        if heading and not has_label_name(heading, exactly=True)
    }


def _key(first: Frame, second: Frame, places: dict[Frame, Places]) -> tuple[str, ...]:
    """The fewest headings whose cells identify the rows of both."""

    def ids(frame: Frame, key: Sequence[str]) -> list[str]:
        return frame.key_cells([places[frame][heading] for heading in key])

    def may_be_part(heading: str) -> bool:
        """A column of distinct values is an id or a measurement, and needs no other."""
        distinct = set(ids(first, [heading]))
        return len(distinct) < first.length and all(x.isdecimal() or is_text(x) for x in distinct)

    common = [heading for heading in places[first] if heading in places[second]]
    usable = list(filter(may_be_part, common[:MOST_SHARED]))
    for count in range(2, MOST_ID_COLUMNS + 1):
        for key in combinations(usable, count):
            both = ids(first, key), ids(second, key)
            if all(len(set(own)) == len(own) for own in both) and shared(*both) >= MOSTLY:
                return key
    # Repeated samples in two orders cannot be paired. Taken as ids, they are refused.
    if not (first.id_heading or second.id_heading):
        for heading in filter(names.is_sample_heading, usable):
            if ids(first, [heading]) != ids(second, [heading]):
                return (heading,)
    return ()
