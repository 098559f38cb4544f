"""Which files of a folder are pictures, with their ids and classes. Nothing is decoded here."""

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

#: What systems leave in folders and archives, beside names that start with a dot.
_HIDDEN = {"__macosx", "@eadir", "$recycle.bin", "thumbs.db", "desktop.ini"}
_SPLIT = re.compile(r"(?i)(.*[-_ ])?(train(ing)?|test(ing)?|val(id(ation)?)?|dev)([-_ ]?set)?")

#: Part of a TIFF file's digest. Raise it when only their decoding changes.
TIFF_VERSION = b"2"


@dataclass(frozen=True)
class Listing:
    """Pictures in the order of their classes, and then of their file names."""

    folder: Path
    #: Relative to the folder.
    paths: list[PurePath]
    #: Empty for a picture that has none.
    classes: list[str]
    digests: list[str]
    notes: list[str]

    @property
    def ids(self) -> list[str]:
        return [as_text(path.as_posix()) for path in self.paths]

    @property
    def content_digest(self) -> str:
        """The same for the same pictures, however they are named, nested or packed."""
        return hashlib.sha256("".join(sorted(self.digests)).encode()).hexdigest()


def as_text(name: str) -> str:
    """A file name as Unicode that can be written anywhere, whatever bytes it has."""
    return unicodedata.normalize("NFC", os.fsencode(name).decode("utf-8", "backslashreplace"))


def is_hidden(name: str) -> bool:
    return name.startswith(".") or name.lower() in _HIDDEN


def is_picture(path: PurePath) -> bool:
    return path.suffix.lower() in PICTURE_SUFFIXES


def visible_files(folder: Path) -> Iterator[PurePath]:
    """All files at any depth, from the folder. Links are followed, but not round in a circle."""

    def below(current: Path, above: frozenset[Path]) -> Iterator[PurePath]:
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
    """A user's folder: its subfolders are classes."""
    files = list(visible_files(folder))
    pictures = [path for path in files if is_picture(path)]
    if not pictures:
        raise InputError(
            f"{folder}: it holds no JPEG, PNG, TIFF or WebP pictures. "
            "Name a folder of pictures, or the data files themselves."
        )
    notes = []
    if stray := [as_text(path.as_posix()) for path in files if not is_picture(path)]:
        notes.append(f"Files passed over, as no pictures of a known type: {some_of(stray)}.")
    return listing(folder, dict(zip(pictures, _classes(pictures), strict=True)), notes)


def listing(folder: Path, classes: Mapping[PurePath, str], notes: Iterable[str] = ()) -> Listing:
    """Of the given pictures. Classes that differ only in letter case are one."""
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
    """The first level of folders that tells pictures apart, other than as train and test."""
    folders = [path.parts[:-1] for path in pictures]
    for level in range(max(map(len, folders))):
        names = [parts[level] if level < len(parts) else "" for parts in folders]
        distinct = {name.casefold() for name in names if name}
        if len(distinct) > 1 and not all(map(_SPLIT.fullmatch, distinct)):
            return names
    return [""] * len(pictures)
