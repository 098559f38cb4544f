"""What the text of a table's cell is: a number, a missing value, or a word."""

import re
from collections.abc import Collection

import numpy as np

MISSING = {"", "na", "n/a", "#n/a", "nan", "null", "none", "?", "<na>", "-", "--", "."}
MISSING |= {"#div/0!", "#value!", "#num!", "missing", "not available", "[not available]"}
MISSING |= {"[not applicable]", "[not evaluated]", "[unknown]"}
FLAGS = {"true": 1.0, "false": 0.0}


def _number_pattern(mark: str, separators: str) -> re.Pattern[str]:
    whole = rf"(\d+|[1-9]\d{{0,2}}([{separators} '’\u00a0\u202f]\d{{3}})+)"
    return re.compile(
        rf"[-+−]?({whole}([{mark}]\d*)?|[{mark}]\d+)([eE][-+]?\d+)?|[-+]?(?i:inf(inity)?)"
    )


_NUMBER = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}


def is_number(cell: str, mark: str | None = None) -> bool:
    """With that decimal mark, or with either."""
    return bool(_NUMBER[mark or "."].fullmatch(cell) or (not mark and _NUMBER[","].fullmatch(cell)))


def is_text(cell: str) -> bool:
    """Whether the cell is neither a number, a truth value nor a missing value."""
    return not is_number(cell) and cell.lower() not in MISSING and cell.lower() not in FLAGS


def decimal_marks(cells: Collection[str]) -> list[str]:
    """The mark that fits most of the numbers; or both, if a comma could be either kind."""
    with_comma = [cell for cell in cells if "," in cell and is_number(cell)]
    if not with_comma:
        return ["."]
    marked = [*with_comma, *(cell for cell in cells if "." in cell and is_number(cell))]
    misfits = {mark: sum(not is_number(cell, mark) for cell in marked) for mark in ".,"}
    return [min(misfits, key=misfits.__getitem__)] if any(misfits.values()) else [".", ","]


def to_number(cell: str, mark: str) -> float | None:
    """NaN for a missing value, and None for what is no number with this decimal mark."""
    if not is_number(cell, mark):
        return np.nan if cell.lower() in MISSING else FLAGS.get(cell.lower())
    try:
        return float(cell if mark == "." else "")
    except ValueError:
        return float(re.sub(rf"[^\w+\-{mark}]", "", cell.replace("−", "-")).replace(mark, "."))


def spell(number: float) -> str:
    """A cell that was parsed before its spelling could be kept."""
    if np.isfinite(number) and number % 1 == 0:
        return str(int(number))
    return "" if np.isnan(number) else repr(float(number))
