"""Comparing several tables to find their id columns, and whether samples are rows or columns."""

from collections.abc import Sequence

from etlbench.datasets.alignment import is_numbering, shared
from etlbench.datasets.detection import names
from etlbench.datasets.detection.frame import Frame
from etlbench.datasets.readers.cell_grid import MOST_ID_COLUMNS
from etlbench.datasets.spec import config_lines
from etlbench.errors import InputError, some_of

#: Whole numbers count as ids if another table has at least this share of the numbers. Counts
#: overlap a little by chance, and real ids may be missing for some samples.
MOSTLY = 0.75
#: In a table with fewer rows than this, whole numbers are often distinct by chance.
_FEWEST_ROWS_FOR_KEYS = 3
#: A table with more columns of whole numbers than this holds counts. Only its first column is
#: checked for ids, which saves time.
_MOST_PROBED_COLUMNS = 50
#: Two axes name the same things if they share more than this share of their names. A majority is
#: enough, because a view may lack some samples.
_SAME_AXIS_SHARE = 0.5
#: A column of text counts as this many signs that the rows are samples. Samples often have text
#: annotations, while a sample in a column would hold only numbers.
_TEXT_COLUMN_WEIGHT = 2
#: Tables with the same headings and different lengths probably have their samples in columns.
#: This many signs that the rows are samples are needed to overrule that.
_CLEAR_LEAN = 2


def possible_keys(frame: Frame) -> list[int]:
    """Return the indices of the table's columns that hold distinct whole numbers, as ids do.

    Columns that are already ids are not considered. If many columns qualify, they probably hold
    measurements, and at most the table's first feature column is returned.
    """
    if len(frame.columns) < 2 or frame.length < _FEWEST_ROWS_FOR_KEYS:
        return []
    rows = [frame.grid.row(r) for r in (frame.start, frame.start + frame.length // 2, -1)]
    whole = [c for c in frame.columns if all(row[c].isdecimal() for row in rows)]
    probed = whole if len(whole) <= _MOST_PROBED_COLUMNS else frame.columns[:1]
    found = [c for c in probed if len({*filter(str.isdecimal, frame.cells(c))}) == frame.length]
    return found if len(found) <= MOST_ID_COLUMNS else [c for c in found if c == frame.columns[0]]


def choose_id_columns(frames: Sequence[Frame], known: Sequence[list[str]]) -> None:
    """Choose each table's id column as the column that best matches the names in other files.

    `frames` are the tables, and are changed in place. `known` has the lists of sample ids from the
    files that are not tables, such as MATLAB files.
    """
    keys = {frame: possible_keys(frame) for frame in frames if len(frames) + len(known) > 1}
    lists = {f: {c: f.cells(c) for c in [*f.id_columns, *keys[f]]} for f in keys}
    headings = {frame: frame.headings or [] for frame in keys}

    def support(frame: Frame, c: int) -> float:
        """Return how well column `c` matches another file's ids or headings, from 0 to 1."""
        column_cells = lists[frame][c]
        others = [*known, *(headings[other] for other in keys if other is not frame)]
        others = [names for names in others if not is_numbering(names)]
        for other in set(keys) - {frame}:
            for other_column, cells in lists[other].items():
                is_alike = (frame.heading(c), c > 0) == (
                    other.heading(other_column),
                    other_column > 0,
                )
                is_key = c in frame.id_columns or other_column in other.id_columns or is_alike
                if (is_key and not is_numbering(cells)) or set(column_cells) == set(cells):
                    others.append(cells)
        share = max((shared(column_cells, names) for names in others), default=0)
        return (
            0 if c in keys[frame] and share < MOSTLY else share / (1 + is_numbering(column_cells))
        )

    best = {
        f: max(((support(f, c), -i, c) for i, c in enumerate(lists[f])), default=None) for f in keys
    }
    for frame, choice in best.items():
        if choice and choice[0] > 0:
            frame.take_ids(choice[2])


def with_samples_in_rows(
    frames: list[Frame], known: list[list[str]], counts: set[int]
) -> list[Frame]:
    """Return the tables, each transposed if its row and column names show samples in columns.

    `known` has the lists of sample ids from other files. `counts` has the lengths of the label
    vectors that have no ids. If the names do not decide, the table is returned unchanged, and its
    shape decides later.
    """
    known = [ids for ids in known if not is_numbering(ids)]
    oriented: dict[Frame, Frame] = {}

    def orient(frame: Frame, in_columns: bool) -> None:
        """Store the table with samples in rows, transposing it first if `in_columns` is true.

        The table's sample ids are added to the known ids, which help to orient the other tables.
        """
        oriented[frame] = frame.transposed() if in_columns else frame
        oriented[frame].samples_in_rows = True
        known.extend(filter(None, [_informative_names(oriented[frame].ids)]))

    while waiting := [frame for frame in frames if frame not in oriented]:
        shares = {frame: _axis_matches(frame, known) for frame in waiting}
        frame = max(waiting, key=lambda frame: max(shares[frame]))
        if max(shares[frame]) > 0:
            orient(frame, shares[frame][1] > shares[frame][0])
        elif (answer := _in_columns(frame, [f for f in frames if f is not frame], counts)) is None:
            oriented[frame] = frame
        else:
            orient(frame, answer)
    return [oriented[frame] for frame in frames]


def _informative_names(given: list[str] | None) -> list[str]:
    """Return the names, or an empty list if there are none or they only count 0, 1, 2, …."""
    return [] if not given or is_numbering(given) else given


def _axis_matches(frame: Frame, lists: Sequence[list[str]]) -> list[float]:
    """Return two scores: how well the table's row ids, and its headings, match known names.

    Each score is the largest fraction of names in common with any list in `lists`, from 0 to 1.
    """
    axes = map(_informative_names, (frame.ids, frame.headings))
    return [max((shared(axis_names, other) for other in lists), default=0) for axis_names in axes]


def _in_columns(frame: Frame, others: list[Frame], counts: set[int]) -> bool | None:
    """Return whether the table's samples are in columns, or None if only its shape can tell.

    `others` are the data set's other tables, and `counts` has the known numbers of samples. Raise
    InputError if the names suggest that either the rows or the columns could be the samples, so
    that the user must choose.
    """
    ids, headings = _informative_names(frame.ids), _informative_names(frame.headings)
    if frame.grid.stated and not (ids and headings and _lean_to_rows(frame, ids, headings) < 0):
        return False
    rows_shared, columns_are_ids = _axis_matches(
        frame, [_informative_names(other.ids) for other in others]
    )
    rows_are_headings, columns_shared = _axis_matches(
        frame, [_informative_names(o.headings) for o in others]
    )
    fits = [size in counts for size in (frame.length, len(frame.columns))]
    weaker, stronger = sorted((rows_are_headings, columns_are_ids))
    one_axis_matches_crosswise = weaker < _SAME_AXIS_SHARE < stronger
    if one_axis_matches_crosswise:
        return columns_are_ids > _SAME_AXIS_SHARE
    if (ids or headings) and fits[0] != fits[1]:
        return fits[1]
    lean = _lean_to_rows(frame, ids, headings)
    if rows_shared > 0 and columns_shared < _SAME_AXIS_SHARE:
        return False
    shares_only_headings = rows_shared < _SAME_AXIS_SHARE < columns_shared
    if shares_only_headings:
        # Tables of different samples with the same features also share their headings. Such tables
        # usually show in some way that a row is a sample.
        lengths_differ = any(other.length != frame.length for other in others)
        if lean < 0 or (lengths_differ and lean < _CLEAR_LEAN):
            return True
        if not ids or lean > 0:
            return False if lean > 0 else None
    elif not (ids and headings) or (others and not rows_shared):
        return None
    elif lean > 0 or (lean == 0 and frame.length >= len(frame.columns)):
        return False
    raise InputError(
        f"{frame.grid.name}: the samples could be its {frame.length} rows ({some_of(ids, 2)}) or "
        f"its {len(frame.columns)} columns ({some_of(headings, 2)}). Say which, with --samples-in "
        "rows or --samples-in columns, or in a config:" + config_lines(samples_in="columns")
    )


def _lean_to_rows(frame: Frame, ids: list[str], headings: list[str]) -> int:
    """Return a score that is positive if the rows look like samples, or negative if columns do.

    The score adds up the evidence from the heading of the ids, from columns of text, and from the
    form of the row and column names.
    """
    heading = frame.id_heading
    says_rows = names.is_sample_heading(heading) or heading.lower() in ("id", "file", "filename")
    # A column of text suggests that the rows are samples, unless the column describes genes, as a
    # column of chromosomes does.
    plain = [c for c in frame.columns if not names.describes_features(frame.heading(c))]
    is_of_genes = names.is_feature_heading(heading) or names.likeness_to_samples(ids) < 0
    has_words = any(map(frame.is_mostly_text, plain if is_of_genes else frame.columns))
    by_names = names.likeness_to_samples(ids) - names.likeness_to_samples(headings)
    return (
        says_rows - names.is_feature_heading(heading) + _TEXT_COLUMN_WEIGHT * has_words + by_names
    )
