"""Listing the pictures in a folder, with their ids and classes. No picture is decoded here."""

import hashlib
import os
import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path, PurePath

from etlbench.errors import InputError, some_of
from etlbench.files.checksums import digest
from etlbench.files.names import PICTURE_SUFFIXES

#: Files and folders that operating systems create. They are skipped, like names that start with a
#: dot.
_HIDDEN = {"__macosx", "@eadir", "$recycle.bin", "thumbs.db", "desktop.ini"}
_SPLIT = re.compile(r"(?i)(.*[-_ ])?(train(ing)?|test(ing)?|val(id(ation)?)?|dev)([-_ ]?set)?")

#: A version that is part of a TIFF file's checksum. Increase it when the decoding changes for TIFF
#: files only.
TIFF_VERSION = b"2"


@dataclass(frozen=True)
class Listing:
    """The pictures of a folder with their classes and checksums, sorted by class and file name."""

    folder: Path
    #: The path of each picture, relative to `folder`.
    paths: list[PurePath]
    #: The class of each picture, or "" for a picture that has no class.
    classes: list[str]
    digests: list[str]
    notes: list[str]

    @property
    def ids(self) -> list[str]:
        """The id of each picture: its path relative to the folder, with forward slashes."""
        return [as_text(path.as_posix()) for path in self.paths]

    @property
    def content_digest(self) -> str:
        """One SHA-256 of all the pictures' contents, whatever their names, folders or order."""
        return hashlib.sha256("".join(sorted(self.digests)).encode()).hexdigest()


def as_text(name: str) -> str:
    """Return a file name as valid Unicode, with escapes for any bytes that are not UTF-8."""
    return unicodedata.normalize("NFC", os.fsencode(name).decode("utf-8", "backslashreplace"))


def is_hidden(name: str) -> bool:
    """Return whether a file name starts with a dot, or names a system file such as Thumbs.db."""
    return name.startswith(".") or name.lower() in _HIDDEN


def is_picture(path: PurePath) -> bool:
    """Return whether the path has the suffix of a supported picture format."""
    return path.suffix.lower() in PICTURE_SUFFIXES


def visible_files(folder: Path) -> Iterator[PurePath]:
    """Yield the files at any depth in `folder` that are not hidden, as paths relative to `folder`.

    Symbolic links are followed, unless they form a loop.
    """

    def below(current: Path, above: frozenset[Path]) -> Iterator[PurePath]:
        """Yield the visible files under `current`. Links to the folders `above` it are skipped."""
        try:
            children = sorted(child for child in current.iterdir() if not is_hidden(child.name))
        except OSError as error:
            raise InputError(f"{current}: cannot be read ({error.strerror}). Move it.") from None
        for child in children:
            if not child.is_dir():
                yield child.relative_to(folder)
            elif (real := child.resolve()) not in above:
                yield from below(child, above | {real})

    return below(folder, frozenset([folder.resolve()]))


def list_folder(folder: Path) -> Listing:
    """Return the Listing of a user's folder of pictures, with the subfolders as the classes.

    Raise InputError if the folder holds no pictures.
    """
    files = list(visible_files(folder))
    pictures = [path for path in files if is_picture(path)]
    if not pictures:
        raise InputError(
            f"{folder}: it holds no JPEG, PNG, TIFF or WebP pictures. "
            "Name a folder of pictures, or the data files themselves."
        )
    notes = []
    if stray := [as_text(path.as_posix()) for path in files if not is_picture(path)]:
        notes.append(f"Skipped files that are not pictures of a known type: {some_of(stray)}.")
    return listing(folder, dict(zip(pictures, _classes(pictures), strict=True)), notes)


def listing(folder: Path, classes: Mapping[PurePath, str], notes: Iterable[str] = ()) -> Listing:
    """Return a Listing of the given pictures, and compute the checksum of each.

    `classes` maps each picture's path, relative to `folder`, to its class. Classes that differ only
    in letter case are merged. A file that cannot be read is left out, with a note.
    """
    notes, digests = list(notes), {}
    for path in classes:
        try:
            if not (folder / path).is_file():  # a pipe would block
                raise OSError(0, "not a regular file")
            is_tiff = path.suffix.lower() in (".tif", ".tiff")
            digests[path] = digest(folder / path, prefix=TIFF_VERSION * is_tiff)
        except OSError as error:
            notes.append(f"Left out {as_text(str(path))}: it cannot be read ({error.strerror}).")
    folded = {path: as_text(classes[path]).casefold() for path in digests}
    paths = sorted(digests, key=lambda path: (folded[path], path.name, path.as_posix()))
    spellings = {folded[path]: as_text(classes[path]) for path in reversed(paths)}
    named = [spellings[folded[path]] for path in paths]
    return Listing(folder, paths, named, [digests[path] for path in paths], notes)


def _classes(pictures: list[PurePath]) -> list[str]:
    """Return the class of each picture, which is the name of one of the folders in its path.

    The first level at which the folders differ is used, so data/cat/1.png and data/dog/2.png give
    cat and dog. A level that only has names such as train and test is skipped. If no level is left,
    every class is "".
    """
    folders = [path.parts[:-1] for path in pictures]
    for level in range(max(map(len, folders))):
        names = [parts[level] if level < len(parts) else "" for parts in folders]
        distinct = {name.casefold() for name in names if name}
        if len(distinct) > 1 and not all(map(_SPLIT.fullmatch, distinct)):
            return names
    return [""] * len(pictures)
