"""Downloading the file of an edition.

The file gets its final name only when it is complete and verified. An interrupted download of a
large file is resumed.
"""

import logging
import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from etlbench.datasets.catalogue.entries import Edition
from etlbench.errors import DownloadError
from etlbench.files.resources import is_offline

log = logging.getLogger(__name__)

#: A partial download of at least this size is kept, so that the next command can resume it.
WORTH_KEEPING_BYTES = 2**20


def address(edition: Edition) -> str:
    """Return the URL from which to download an edition (one version of a data set).

    If the environment variable ETLBENCH_MIRROR is set, the URL points to that mirror.
    """
    mirror = os.environ.get("ETLBENCH_MIRROR")
    return f"{mirror.rstrip('/')}/{edition.file}" if mirror else str(edition.url)


def download(edition: Edition, folder: Path) -> Path:
    """Download the file of an edition (one version of a data set), and return the file's path.

    The file is saved in `folder`, and its checksum is verified. Raise DownloadError if the download
    fails, or if the environment variable ETLBENCH_OFFLINE forbids downloads.
    """
    if is_offline():
        raise DownloadError("ETLBENCH_OFFLINE forbids downloads")
    from etlbench.datasets.catalogue.transfer import transfer  # imports the HTTP library

    log.info("Downloading %s", address(edition))
    target = folder / edition.file
    most_bytes = edition.bytes or 2 * edition.download_bytes  # an archive's size is approximate

    def may_be_cut(path: Path) -> bool:
        """Return whether the download at `path` may have stopped before the end of the file."""
        if edition.bytes and path.stat().st_size >= edition.bytes:
            return False
        return not (edition.matches(path) or _wrong_content_message(path))

    try:
        with _partial(target) as partial:
            was_resumed = transfer(address(edition), partial, may_be_cut, most_bytes)
            if was_resumed and not edition.matches(partial):  # the file may have changed meanwhile
                partial.write_bytes(b"")
                transfer(address(edition), partial, may_be_cut, most_bytes)
            if not edition.matches(partial):
                problem = _wrong_content_message(partial) or "what arrived has the wrong checksum"
                partial.unlink()
                raise DownloadError(problem)
            partial.replace(target)
    except OSError as error:
        raise DownloadError(f"it cannot be written in {folder}: {error.strerror}") from error
    return target


@contextmanager
def _partial(target: Path) -> Iterator[Path]:
    """Yield the path of a temporary file in which to continue the download of `target`.

    If an earlier download was interrupted, the file starts with the bytes from that download. The
    file has a unique name, so that no other process writes to it. If this download is interrupted
    too, the file is kept for the next attempt, unless it is small.
    """
    leftover = target.with_name(f".{target.name}.part")
    private = target.with_name(f".{uuid.uuid4().hex}.part")
    target.parent.mkdir(parents=True, exist_ok=True)
    try:
        leftover.rename(private)
    except FileNotFoundError:
        private.touch()
    try:
        yield private
    finally:
        with suppress(OSError):
            if private.stat().st_size >= WORTH_KEEPING_BYTES:
                private.replace(leftover)
            else:
                private.unlink()


def _wrong_content_message(path: Path) -> str | None:
    """Return an error message if a download gave something other than the data, or else None.

    Two cases are recognised: a web page, and the small text that Git LFS puts in place of a file.
    """
    with path.open("rb") as file:
        start = file.read(200).lstrip().lower()
    if start.startswith(b"version https://git-lfs"):
        return "what arrived is a Git LFS pointer, as when the repository's quota is used up"
    if start.startswith((b"<!doctype", b"<html")):
        return "what arrived is a web page, perhaps a proxy's or a network's log-in"
    return None
