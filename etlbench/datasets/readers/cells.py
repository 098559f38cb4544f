"""Deciding whether the text in a table's cell is a number, a missing value or a word."""

import re
from collections.abc import Collection

import numpy as np

#: The cells that stand for a missing value, in lower case.
MISSING = {"", "na", "n/a", "#n/a", "nan", "null", "none", "?", "<na>", "-", "--", "."}
MISSING |= {"#div/0!", "#value!", "#num!", "missing", "not available", "[not available]"}
MISSING |= {"[not applicable]", "[not evaluated]", "[unknown]"}
FLAGS = {"true": 1.0, "false": 0.0}


def _number_pattern(mark: str, separators: str) -> re.Pattern[str]:
    """Return the pattern of a number with this decimal mark and these thousands separators."""
    whole = rf"(\d+|[1-9]\d{{0,2}}([{separators} '’\u00a0\u202f]\d{{3}})+)"
    return re.compile(
        rf"[-+−]?({whole}([{mark}]\d*)?|[{mark}]\d+)([eE][-+]?\d+)?|[-+]?(?i:inf(inity)?)"
    )


_NUMBER = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}


def is_number(cell: str, mark: str | None = None) -> bool:
    """Return whether the cell is a number with the decimal mark `mark`. None allows "." or ","."""
    return bool(_NUMBER[mark or "."].fullmatch(cell) or (not mark and _NUMBER[","].fullmatch(cell)))


def is_text(cell: str) -> bool:
    """Return whether the cell is neither a number, nor true or false, nor a missing value."""
    return not is_number(cell) and cell.lower() not in MISSING and cell.lower() not in FLAGS


def decimal_marks(cells: Collection[str]) -> list[str]:
    """Return a list with the decimal mark, "." or ",", that fits most numbers among the cells.

    The list has both marks if every comma could be a decimal mark or a thousands separator.
    """
    with_comma = [cell for cell in cells if "," in cell and is_number(cell)]
    if not with_comma:
        return ["."]
    marked = [*with_comma, *(cell for cell in cells if "." in cell and is_number(cell))]
    misfits = {mark: sum(not is_number(cell, mark) for cell in marked) for mark in ".,"}
    return [min(misfits, key=misfits.__getitem__)] if any(misfits.values()) else [".", ","]


def to_number(cell: str, mark: str) -> float | None:
    """Return the cell's value as a float, given the decimal mark `mark`.

    A missing value gives NaN, and true and false give 1 and 0. Any other text gives None.
    """
    if not is_number(cell, mark):
        return np.nan if cell.lower() in MISSING else FLAGS.get(cell.lower())
    try:
        return float(cell if mark == "." else "")
    except ValueError:
        return float(re.sub(rf"[^\w+\-{mark}]", "", cell.replace("−", "-")).replace(mark, "."))


def spell(number: float) -> str:
    """Return a number as the text of a cell: "3" for 3.0, and "" for NaN.

    This is used for cells that were parsed without keeping their original text.
    """
    if np.isfinite(number) and number % 1 == 0:
        return str(int(number))
    return "" if np.isnan(number) else repr(float(number))
