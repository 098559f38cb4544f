"""Reading text files in the encodings that editors and spreadsheets use, with or without gzip."""

import codecs
import gzip
import io
import re
import zlib
from collections.abc import Generator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from etlbench.errors import InputError

MAX_CHARACTERS, MAX_LINES = 2**31, 100_000_000
GZIP_MARK = b"\x1f\x8b"
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
#: Matches bytes that are not valid UTF-8, as Python's "surrogateescape" handler represents them.
_STRAY_BYTES = re.compile("[\udc80-\udcff]+")


def open_unpacked(path: Path) -> Any:
    """Open a file for reading bytes, and decompress it if its content is in gzip format."""
    with path.open("rb") as file:
        is_packed = file.read(2) == GZIP_MARK
    return gzip.open(path) if is_packed else path.open("rb")


def most_lines(path: Path) -> int:
    """Return an upper bound on the number of lines in a file, from a quick count of line ends.

    Raise InputError if the file exceeds the limits on size. Errors of reading are ignored here,
    because `read_lines` reports them.
    """
    count, size = 1, 0
    with suppress(OSError, EOFError, zlib.error), open_unpacked(path) as file:
        while chunk := file.read1(2**20):
            codes = np.frombuffer(chunk, np.uint8)
            count += int(np.count_nonzero(codes - 10 <= 3))  # from \n to \r
            size += len(chunk)
            if max(size, path.stat().st_size) > MAX_CHARACTERS or count > 2 * MAX_LINES:
                raise _too_large(path)
    return count


def _too_large(path: Path) -> InputError:
    """Return the error for a text file that has too many bytes or lines to be read."""
    return InputError(
        f"{path}: beyond the limit of 2 GiB or {MAX_LINES:,} lines of text. Save it as .npz."
    )


def read_text(path: Path) -> str:
    """Return the whole text of a file, detecting its encoding and unpacking gzip if necessary."""
    return "".join(read_lines(path, []))


def read_lines(path: Path, notes: list[str]) -> Generator[str, None, None]:
    """Yield the lines of a text file, which may be compressed with gzip.

    The encoding is detected, and a message is appended to `notes` if it is not UTF-8. Every line
    end becomes a line feed, and a byte-order mark is removed. Raise InputError if the file cannot
    be read as text.
    """
    try:
        with open_unpacked(path) as file:
            encoding = _encoding(file.read(400))
            file.seek(0)
            if encoding != "utf-8":
                notes.append(f"{path.name} is not UTF-8; it was read as {encoding.upper()}.")
            text, room = io.TextIOWrapper(file, encoding, "surrogateescape"), MAX_CHARACTERS
            while line := text.readline(room + 1):
                if (room := room - len(line)) < 0:
                    raise _too_large(path)
                if "\0" in line:
                    raise InputError(
                        f"{path}: it holds NUL bytes, so it is damaged or not text in a known "
                        "encoding. Save it as UTF-8."
                    )
                yield (line if line.isascii() else _repaired(line, path, notes)).rstrip("\x1a")
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise InputError(f"{path}: it is truncated or damaged ({error}). Copy it again.") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path.") from None
    except UnicodeError:
        raise InputError(f"{path}: not text in a known encoding. Save it as UTF-8.") from None


def _encoding(start: bytes) -> str:
    """Return a file's encoding, judged by the byte-order mark or the zeros in its first bytes."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    for zeros, encoding in [(start[1::2], "utf-16-le"), (start[::2], "utf-16-be")]:
        if zeros.count(0) > 0.7 * len(zeros):
            return encoding
    return "utf-8"


def _repaired(line: str, path: Path, notes: list[str]) -> str:
    """Return the line with the bytes that are not valid UTF-8 decoded as Windows-1252.

    Only those bytes are decoded again, so that one stray byte does not garble the rest of the text.
    A message about the file `path` is added to `notes`.
    """
    mended, count = _STRAY_BYTES.subn(
        lambda stray: stray[0].encode("utf-8", "surrogateescape").decode("cp1252"), line
    )
    note = f"{path.name} has bytes that are not UTF-8; their encoding was guessed as Windows-1252."
    if count and note not in notes:
        notes.append(note)
    return mended.lstrip("\ufeff")
