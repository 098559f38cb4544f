"""Matching the samples of the views and the labels: by id if they have ids, else by position."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple
from unicodedata import normalize

import numpy as np

from etlbench.datasets.notes import Caution, RoutineNote, counted
from etlbench.errors import InputError, some_of
from etlbench.files.names import PICTURE_SUFFIXES
from etlbench.numerics.linalg.arrays import Array


@dataclass(eq=False)
class Part:
    """The name, the number of rows and the sample ids of one view or one vector of labels."""

    name: str
    length: int
    ids: list[str] | None
    #: Whether the file declares `ids` to be ids. If not, 1, 2, 3, … may be mere row numbers.
    ids_are_declared: bool = True


class Alignment(NamedTuple):
    """A common order of the samples, and the row that each view and label vector has for them."""

    #: The ids of the first view, then the ids that only later views have. None if neither the views
    #: nor the labels have ids.
    ids: list[str] | None
    #: For each view and each vector of labels, an array that gives the row of each sample, or −1 if
    #: the sample is absent.
    views: list[Array]
    labels: list[Array]


def _standard_spelling(name: str) -> str:
    """Return an id in a standard spelling, so that small differences of spelling do not count.

    The spelling has lower case, and "-" for each separator. A number loses its leading zeros and a
    final ".0".
    """
    name = normalize("NFKC", name).casefold()
    if number := re.fullmatch(r"0*(\d+)(\.0+)?", name):
        return number[1]
    return re.sub(r"[\s._-]", "-", name)


def _without_separators(name: str) -> str:
    """Return an id in a standard spelling without separators, except those between two digits.

    If the id is the path of a picture, the folders and the suffix are removed too.
    """
    file = re.fullmatch(r"(.*[/\\])?(.*)(\.\w+)", name)
    alike = _standard_spelling(file[2] if file and file[3].lower() in PICTURE_SUFFIXES else name)
    return re.sub(r"(?<!\d)-|-(?!\d)", "", alike)


#: The functions that normalise ids before they are compared, from the strictest to the loosest.
_KEYS: list[Callable[[str], str]] = [str, _standard_spelling, _without_separators]


def is_row_count(names: Sequence[str]) -> bool:
    """Return whether the names are consecutive whole numbers, such as 7, 8, 9, …."""
    return all(map(str.isdecimal, names)) and bool((np.diff(list(map(int, names))) == 1).all())


def is_numbering(names: Sequence[str]) -> bool:
    """Return whether the names are automatic numbers, such as 0, 1, 2, … or V1, V2, ….

    Programs give such names to rows and columns that have none. The numbers start at 0 or 1, and
    may follow a V or an X.
    """
    if not (first := names and re.fullmatch(r"([VX]?)([01])", names[0])):
        return False
    return all(name == f"{first[1]}{i}" for i, name in enumerate(names, int(first[2])))


def shared(first: Sequence[str], second: Sequence[str]) -> float:
    """Return the fraction of the names in the shorter list that are also in the longer list.

    Case and punctuation are ignored, unless more than 90% of the names match exactly. The result is
    0 if a list is empty.
    """
    fewer, more = sorted((first, second), key=len)
    if not fewer or len(exact := set(fewer).intersection(more)) > 0.9 * len(fewer):
        return len(fewer) and len(exact) / len(fewer)
    return len(
        set(map(_without_separators, fewer)).intersection(map(_without_separators, more))
    ) / len(fewer)


def align(views: list[Part], labels: list[Part], notes: list[str]) -> Alignment:
    """Match the samples across the views and label vectors, and return their common order.

    The result gives the row of each sample in each view and each label vector. Views and labels
    that have ids are matched by id, and the others by position. Messages for the user are appended
    to `notes`.
    """
    _drop_row_number_ids([*views, *labels])
    named = [view for view in views if view.ids]
    if not named:
        n, ids = views[0].length, next((part.ids for part in labels if part.ids), None)
        if ids:
            notes.append(Caution("The views have no ids, so the labels are paired by position."))
        rows = [_by_position(part, views[:1], [np.arange(n)]) for part in (*views, *labels)]
        return Alignment(ids, rows[: len(views)], rows[len(views) :])

    ids = list(named[0].ids or [])
    # The view that shares the most ids goes first, so that two views with no id in common can be
    # linked through a third view.
    positions, waiting = {named[0]: np.arange(len(ids))}, named[1:]
    while waiting:
        view = max(waiting, key=lambda view: len(waiting) == 1 or shared(view.ids or [], ids))
        waiting.remove(view)
        positions[view] = indices = _match_ids(view, ids, named[0], notes)
        new = np.flatnonzero(indices < 0)
        if len(new) > len(indices) / 2 and len(indices) - len(new) < len(ids) / 2:
            notes.append(
                Caution(
                    f"{view.name} shares only {len(indices) - len(new)} of its ids with the other "
                    "views. Check their spelling."
                )
            )
        indices[new] = len(ids) + np.arange(len(new))
        ids += [(view.ids or [])[row] for row in new]
    for part in (part for part in labels if part.ids):
        positions[part] = _match_ids(part, ids, named[0], notes)
        if unknown := [(part.ids or [])[row] for row in np.flatnonzero(positions[part] < 0)]:
            notes.append(
                f"{part.name}: no view has {counted(len(unknown), 'id')}: {some_of(unknown)}."
            )

    by_id = {part: _inverse(indices, len(ids)) for part, indices in positions.items()}
    orders = [by_id[view] for view in named]
    rows = [
        by_id[p] if p in by_id else _by_position(p, named, orders, notes) for p in (*views, *labels)
    ]
    return Alignment(ids, rows[: len(views)], rows[len(views) :])


def _drop_row_number_ids(parts: list[Part]) -> None:
    """Set `ids` to None in each view or label vector whose ids are only row numbers.

    Row numbers stay as ids if the file declares them to be ids, or if they mostly match the real
    ids of another item of `parts`.
    """
    named = [part for part in parts if part.ids]
    numbered = [part for part in named if is_numbering(part.ids or [])]
    real = [part.ids or [] for part in named if part not in numbered]
    if not real and len({part.length for part in numbered}) == 1:
        # Pair the rows by position, whether the numbers start at 0 or at 1.
        for part in numbered:
            part.ids = numbered[0].ids
    for part in numbered:
        if not (part.ids_are_declared or any(shared(part.ids or [], ids) > 0.5 for ids in real)):
            part.ids = None


def _match_ids(part: Part, ids: list[str], standard: Part, notes: list[str]) -> Array:
    """Look up the id of each row of `part` in `ids`, and return the indices (−1 if not found).

    `part` is a view or a label vector. Ids are compared exactly first, and then ignoring case and
    punctuation. `standard` is the view that messages name as the source of `ids`. Raise InputError
    if ids repeat, if a match is ambiguous, or if no id matches.
    """
    part_ids = part.ids or []
    if part_ids == ids:
        return np.arange(len(ids))
    for name, listed in [(standard.name, ids), (part.name, part_ids)]:
        if repeats := [repr(sample) for sample, count in Counter(listed).items() if count > 1]:
            raise InputError(f"{name}: these ids repeat: {some_of(repeats)}. Keep one row of each.")
    positions = np.full(len(part_ids), -1)
    for key in _KEYS:
        taken, free = set(positions.tolist()), dict[str, list[int]]()
        for position in set(range(len(ids))) - taken:
            free.setdefault(key(ids[position]), []).append(position)
        keys = {row: key(part_ids[row]) for row in np.flatnonzero(positions < 0)}
        counts = Counter(keys.values())
        for row, matches in ((row, free[k]) for row, k in keys.items() if k in free):
            if len(matches) > 1 or counts[keys[row]] > 1:
                alike = [part_ids[r] for r in keys if keys[r] == keys[row]] + [
                    ids[p] for p in matches
                ]
                raise InputError(
                    f"{part.name}: it is unclear which of the ids {some_of(alike)} are the same "
                    "sample. Spell each one alike in every file."
                )
            positions[row] = matches[0]
    if positions.max() < 0:
        raise InputError(
            f"{part.name}: none of its ids ({some_of(part_ids, 3)}) is among those of "
            f"{standard.name} ({some_of(ids, 3)}). Give each sample the same id in every file; if "
            "the samples are in columns, say so with --samples-in."
        )
    pairs = [
        (part_ids[row], ids[p])
        for row, p in enumerate(positions)
        if p >= 0 and part_ids[row] != ids[p]
    ]
    if pairs:
        notes.append(
            f"{part.name}: {counted(len(pairs), 'id was', 'ids were')} matched although case or "
            f"punctuation differs, like {pairs[0][0]} and {pairs[0][1]}."
        )
    notes.append(
        RoutineNote(f"{part.name}: its samples were matched with {standard.name}'s by id.")
    )
    return positions


def _inverse(positions: Array, n: int) -> Array:
    """Invert a mapping from rows to samples, and return the row of each of the `n` samples.

    `positions[r]` is the index of the sample in row r. In both arrays, −1 means no match.
    """
    rows = np.full(n, -1)
    rows[positions[positions >= 0]] = np.flatnonzero(positions >= 0)
    return rows


def _by_position(
    part: Part, standards: list[Part], orders: list[Array], notes: list[str] | None = None
) -> Array:
    """Return the row of each sample in `part`, a view or label vector that has no ids.

    `part` is assumed to be in the same order as the first equally long view in `standards`.
    `orders[v]` gives the row of each sample in `standards[v]`. Raise InputError if no view is as
    long as `part`.
    """
    fitting = [
        (s, order) for s, order in zip(standards, orders, strict=True) if s.length == part.length
    ]
    if not fitting:
        raise InputError(
            f"{part.name} has {counted(part.length, 'sample')}, but {standards[0].name} has "
            f"{standards[0].length}. Give both a row for each sample, or ids to match them by."
        )
    standard, order = fitting[0]
    if notes is not None:
        note = f"{part.name} has no ids, so it is paired with {standard.name} by position."
        in_doubt = any(not np.array_equal(order, other) for _, other in fitting)
        notes.append(Caution(f"{note} The other views have other orders.") if in_doubt else note)
    return order
