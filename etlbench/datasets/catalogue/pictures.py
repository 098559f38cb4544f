"""The editions that are folders of pictures: which files count, and getting them."""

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
    return listing(folder, {path: path.parent.name for path in pictures_of(edition, folder)})


def pictures_of(edition: Edition, folder: Path) -> list[PurePath]:
    """Its pictures, nested in any way. Each one's class is the folder that holds it."""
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
    """By their digest; or, if the edition was never opened, by their list and their number."""
    if edition.pictures_sha256:
        return pictures.content_digest == edition.pictures_sha256
    if edition.list_url and not edition.list_of_pictures.matches(
        _list_in(edition, pictures.folder)
    ):
        return False
    return len(pictures.paths) == edition.n_samples


def fetch_pictures(edition: Edition, into: Path, archive: Path | None = None) -> Path:
    """Unpack the archive, downloaded unless it is given. The folder appears whole or never."""
    target = into / str(edition.folder)
    try:
        into.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(".part", ".", into) as scratch:
            unpacked = Path(scratch, "pictures")
            unpacked.mkdir()
            if edition.list_url:  # first, as it is small
                _fetch_list(edition, archive, unpacked)
            if not archive:  # beside the scratch folder, where a part of it can wait to be resumed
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
    try:
        return is_genuine(edition, list_edition(edition, folder))
    except InputError:
        return False


def _fetch_list(edition: Edition, archive: Path | None, folder: Path) -> None:
    wanted = edition.list_of_pictures
    if archive and (beside := archive.with_name(wanted.file)).is_file():
        shutil.copy(beside, folder)
        return
    try:
        download(wanted, folder)
    except DownloadError as error:
        raise DownloadError(f"{error}, for its list {wanted.url}") from None


def _list_in(edition: Edition, folder: Path) -> Path:
    """The edition's list of lines `class/file`, which lies in the folder or beside it."""
    name = edition.list_of_pictures.file
    places = [*sorted(folder.rglob(name)), folder.with_name(name)]
    if not places[0].is_file():
        raise InputError(
            f"{folder} lacks {name}, which says which of the pictures to take. "
            f"Save {edition.list_url} there."
        )
    return places[0]
