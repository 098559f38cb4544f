"""The editions that are folders of pictures: downloading, listing and verifying them."""

import logging
import shutil
from pathlib import Path, PurePath
from tempfile import TemporaryDirectory

from etlbench.datasets.catalogue.archives import ArchiveError, unpack_pictures
from etlbench.datasets.catalogue.download import download
from etlbench.datasets.catalogue.entries import Edition
from etlbench.datasets.images.folder import Listing, is_picture, listing, visible_files
from etlbench.errors import DownloadError, InputError
from etlbench.files.text import read_text

log = logging.getLogger(__name__)


def list_edition(edition: Edition, folder: Path) -> Listing:
    """Return the paths, classes and checksums of a catalogue data set's pictures in `folder`."""
    return listing(folder, {path: path.parent.name for path in pictures_of(edition, folder)})


def pictures_of(edition: Edition, folder: Path) -> list[PurePath]:
    """Return the paths of a catalogue data set's pictures, relative to `folder`.

    The pictures may be nested at any depth, and the folder that holds a picture is its class. A
    picture is skipped if its folder has subfolders with pictures, or if `edition` (the version of
    the data set) leaves it out. Raise InputError if no picture remains.
    """
    unwanted = {name.lower() for name in edition.leave_out}
    pictures = [
        p
        for p in visible_files(folder)
        if is_picture(p) and unwanted.isdisjoint(map(str.lower, p.parts))
    ]
    above_others = {above for path in pictures for above in path.parent.parents}
    pictures = [path for path in pictures if path.parent not in above_others]
    if edition.list_url:
        wanted = {line.strip() for line in read_text(_list_in(edition, folder)).splitlines()}
        pictures = [path for path in pictures if f"{path.parent.name}/{path.name}" in wanted]
    if not pictures:
        raise InputError(
            f"{folder} holds none of the edition's pictures. Unpack {edition.url} there, "
            "or remove the folder."
        )
    return pictures


def is_genuine(edition: Edition, pictures: Listing) -> bool:
    """Return whether `pictures` are the same pictures that the catalogue expects for `edition`.

    If the catalogue has a checksum of the pictures, that checksum decides. Otherwise the number of
    pictures must be right. If a text file lists the pictures to use, its checksum must be right
    too.
    """
    if edition.pictures_sha256:
        return pictures.content_digest == edition.pictures_sha256
    if edition.list_url and not edition.list_of_pictures.matches(
        _list_in(edition, pictures.folder)
    ):
        return False
    return len(pictures.paths) == edition.n_samples


def fetch_pictures(edition: Edition, into: Path, archive: Path | None = None) -> Path:
    """Unpack a catalogue data set's pictures into a subfolder of `into`, and return its path.

    The archive of pictures is downloaded unless `archive` gives its path. The subfolder appears
    only when it is complete and verified. Raise DownloadError on failure.
    """
    target = into / str(edition.folder)
    try:
        into.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(".part", ".", into) as scratch:
            unpacked = Path(scratch, "pictures")
            unpacked.mkdir()
            if edition.list_url:  # the list is small, so fetch it before the archive
                _fetch_list(edition, archive, unpacked)
            # Download outside the scratch folder, so that a partial download can be resumed.
            if not archive:
                archive = download(edition, into).replace(Path(scratch, edition.file))
            log.info("Unpacking %s into %s", archive.name, target)
            unpack_pictures(archive, unpacked)
            if not _holds_edition(edition, unpacked):
                raise DownloadError("its pictures are not those of the edition")
            if not target.is_dir():  # another command may have been quicker
                unpacked.rename(target)
    except ArchiveError as error:
        raise DownloadError(str(error)) from None
    except OSError as error:
        raise DownloadError(f"it cannot be unpacked in {into}: {error.strerror or error}") from None
    return target


def _holds_edition(edition: Edition, folder: Path) -> bool:
    """Return whether `folder` holds the pictures that the catalogue expects for `edition`."""
    try:
        return is_genuine(edition, list_edition(edition, folder))
    except InputError:
        return False


def _fetch_list(edition: Edition, archive: Path | None, folder: Path) -> None:
    """Put the text file that lists which pictures to use into `folder`.

    The file is copied if it is in the same folder as `archive`, and is otherwise downloaded.
    """
    wanted = edition.list_of_pictures
    if archive and (beside := archive.with_name(wanted.file)).is_file():
        shutil.copy(beside, folder)
        return
    try:
        download(wanted, folder)
    except DownloadError as error:
        raise DownloadError(f"{error}, for its list {wanted.url}") from None


def _list_in(edition: Edition, folder: Path) -> Path:
    """Return the path of the text file that lists which pictures belong to `edition`.

    The file is looked for inside `folder`, and then next to `folder`. Each of its lines has the
    form `class/file`. Raise InputError if the file is not found.
    """
    name = edition.list_of_pictures.file
    candidates = [*sorted(folder.rglob(name)), folder.with_name(name)]
    if not candidates[0].is_file():
        raise InputError(
            f"{folder} lacks {name}, which says which of the pictures to take. "
            f"Save {edition.list_url} there."
        )
    return candidates[0]
