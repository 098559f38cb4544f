"""Unpacking the pictures in a zip or tar archive. All other files are skipped."""

import shutil
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path, PurePosixPath, PureWindowsPath
from typing import IO

from etlbench.datasets.images.folder import is_hidden, is_picture

#: The largest allowed ratio of unpacked size to archive size. Pictures are already compressed, so a
#: genuine archive grows little when it is unpacked.
MAX_GROWTH = 20
MAX_PICTURES = 200_000


class ArchiveError(Exception):
    """An archive is invalid or unsafe. The message gives only the reason, without the file name."""


def unpack_pictures(archive: Path, folder: Path) -> None:
    """Write the pictures in a zip or tar archive into `folder`, as plain files.

    Links and devices are never created. Raise ArchiveError if the archive is invalid, unpacks to
    far too much data, or has a path that leads outside `folder`.
    """
    room = MAX_GROWTH * archive.stat().st_size
    try:
        for count, (name, size, stream) in enumerate(_pictures_in(archive), 1):
            room -= size
            if room < 0 or count > MAX_PICTURES:
                raise ArchiveError("the archive unpacks to far more than the pictures should take")
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            with stream, (folder / name).open("wb") as file:
                shutil.copyfileobj(stream, file)  # both libraries stop at the declared size
    except (tarfile.TarError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError):
        raise ArchiveError("it is not a valid zip or tar archive") from None


def _pictures_in(archive: Path) -> Iterator[tuple[str, int, IO[bytes]]]:
    """Yield the name, the size in bytes and an open stream of each picture in the archive."""
    if tarfile.is_tarfile(archive):
        with tarfile.open(archive) as tar:
            for member in tar:
                if _is_wanted(member.name) and member.isreg():
                    stream = tar.extractfile(member)
                    assert stream is not None
                    yield member.name, member.size, stream
    else:
        with zipfile.ZipFile(archive) as packed:
            for item in packed.infolist():
                if _is_wanted(item.filename) and not item.is_dir():
                    yield item.filename, item.file_size, packed.open(item)


def _is_wanted(name: str) -> bool:
    """Return whether an archive member is a visible picture. Refuse a path that is unsafe."""
    on_any_system = PureWindowsPath(name)  # a Windows path splits at both kinds of slash
    if on_any_system.anchor or ".." in on_any_system.parts:
        raise ArchiveError(f"the archive would write outside its folder, to {name!r}")
    path = PurePosixPath(name)
    return is_picture(path) and not any(map(is_hidden, path.parts))
