"""Downloading an edition: whole and verified, or not at all. A large file resumes."""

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

#: What has arrived of a file is kept for the next command if it is at least this much.
WORTH_KEEPING_BYTES = 2**20


def address(edition: Edition) -> str:
    mirror = os.environ.get("ETLBENCH_MIRROR")
    return f"{mirror.rstrip('/')}/{edition.file}" if mirror else str(edition.url)


def download(edition: Edition, folder: Path) -> Path:
    if is_offline():
        raise DownloadError("ETLBENCH_OFFLINE forbids downloads")
    from etlbench.datasets.catalogue.transfer import transfer  # imports the HTTP library

    log.info("Downloading %s", address(edition))
    target = folder / edition.file
    most_bytes = edition.bytes or 2 * edition.download_bytes  # an archive's size is approximate

    def may_be_cut(path: Path) -> bool:
        if edition.bytes and path.stat().st_size >= edition.bytes:
            return False
        return not (edition.matches(path) or _stands_in(path))

    try:
        with _partial(target) as partial:
            was_resumed = transfer(address(edition), partial, may_be_cut, most_bytes)
            if was_resumed and not edition.matches(partial):  # the file may have changed meanwhile
                partial.write_bytes(b"")
                transfer(address(edition), partial, may_be_cut, most_bytes)
            if not edition.matches(partial):
                problem = _stands_in(partial) or "what arrived has the wrong checksum"
                partial.unlink()
                raise DownloadError(problem)
            partial.replace(target)
    except OSError as error:
        raise DownloadError(f"it cannot be written in {folder}: {error.strerror}") from error
    return target


@contextmanager
def _partial(target: Path) -> Iterator[Path]:
    """A file to append to, with what an earlier command left. Renaming it makes it ours alone."""
    left = target.with_name(f".{target.name}.part")
    own = target.with_name(f".{uuid.uuid4().hex}.part")
    target.parent.mkdir(parents=True, exist_ok=True)
    try:
        left.rename(own)
    except FileNotFoundError:
        own.touch()
    try:
        yield own
    finally:
        with suppress(OSError):
            if own.stat().st_size >= WORTH_KEEPING_BYTES:
                own.replace(left)
            else:
                own.unlink()


def _stands_in(path: Path) -> str | None:
    """What came in place of the file, if that can be told."""
    with path.open("rb") as file:
        start = file.read(200).lstrip().lower()
    if start.startswith(b"version https://git-lfs"):
        return "what arrived is a Git LFS pointer, as when the repository's quota is used up"
    if start.startswith((b"<!doctype", b"<html")):
        return "what arrived is a web page, perhaps a proxy's or a network's log-in"
    return None
