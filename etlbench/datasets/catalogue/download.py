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
    """Return the URL of an edition's file, which is on ETLBENCH_MIRROR if that variable is set."""
    mirror = os.environ.get("ETLBENCH_MIRROR")
    return f"{mirror.rstrip('/')}/{edition.file}" if mirror else str(edition.url)


def download(edition: Edition, folder: Path) -> Path:
    """Download an edition's file into `folder`, verify its checksum, and return its path.

    Raise DownloadError if the download fails, or if ETLBENCH_OFFLINE forbids it.
    """
    if is_offline():
        raise DownloadError("ETLBENCH_OFFLINE forbids downloads")
    from etlbench.datasets.catalogue.transfer import transfer  # imports the HTTP library

    log.info("Downloading %s", address(edition))
    target = folder / edition.file
    most_bytes = edition.bytes or 2 * edition.download_bytes  # an archive's size is approximate

    def may_be_cut(path: Path) -> bool:
        """Return whether the downloaded file may be only the start of the edition's file."""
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
    """Yield a temporary file to download into, which holds any part left by an earlier command.

    The part is renamed first, so that no other process writes to it. A large unfinished part is
    kept for the next command.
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
    """Return a message if the file is a Git LFS pointer or a web page, and else None."""
    with path.open("rb") as file:
        start = file.read(200).lstrip().lower()
    if start.startswith(b"version https://git-lfs"):
        return "what arrived is a Git LFS pointer, as when the repository's quota is used up"
    if start.startswith((b"<!doctype", b"<html")):
        return "what arrived is a web page, perhaps a proxy's or a network's log-in"
    return None
