"""Finding the files of a data set. Nothing is parsed here, so that cached runs stay quick."""

import hashlib
import json
import logging
import os
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from etlbench.datasets.catalogue.download import address, download
from etlbench.datasets.catalogue.entries import Edition, Entry, catalogue, find_entry
from etlbench.datasets.catalogue.pictures import fetch_pictures, is_genuine, list_edition
from etlbench.datasets.dataset import Dataset
from etlbench.datasets.images.folder import Listing, as_text, list_folder
from etlbench.datasets.images.recipes import default_views, find_recipes
from etlbench.datasets.spec import DatasetSpec
from etlbench.errors import DownloadError, InputError, naming
from etlbench.files.checksums import digest
from etlbench.files.names import tenx_files
from etlbench.files.resources import bundled, cache_dir, is_offline
from etlbench.runtime.bars import user_agrees

log = logging.getLogger(__name__)

#: The name of the edition for a user's own files.
OWN = "own"
#: The prefix of the edition's name for a user's own copy of one of the paper's data sets.
COPY = "own:"
#: The suffix of the edition's name if the files differ from the catalogue's files.
MODIFIED = "-modified"
#: The version of the views that are computed from grey images. The version is part of the checksum,
#: so increase it when those views change.
IMAGE_RECIPE = 1
#: A download of more bytes than this needs the user's consent.
LARGE_DOWNLOAD_BYTES = 10**9


@dataclass(frozen=True)
class Source:
    """Where a data set is and how to read it, with a checksum that identifies its content.

    `load` turns a Source into a Dataset.
    """

    name: str
    edition: str
    #: Whether the features are known to be the paper's.
    papers: bool
    #: The specification, with its paths filled in.
    spec: DatasetSpec
    #: The checksum of the files' contents and of how they are read.
    checksum: str
    #: The edition in the catalogue, or None for a user's own data.
    catalogued: Edition | None = None
    #: The list of pictures, if the data is a folder of pictures. `checksum` covers the pictures.
    pictures: Listing | None = field(default=None, compare=False)
    #: The data set itself, if it was given in memory.
    data: Dataset | None = field(default=None, compare=False)

    @property
    def where(self) -> str:
        """The paths of the data's files, or else the data set's name, for use in messages."""
        return ", ".join(map(str, self.spec.path)) or self.name

    @property
    def is_users(self) -> bool:
        """Whether the data is the user's own, and not from etlbench's catalogue of data sets."""
        return self.edition == OWN or self.edition.startswith(COPY)

    @property
    def origin(self) -> str | None:
        """A short hash of the paths of a user's files and of the options for reading them.

        Unlike `checksum`, the hash stays the same when the files are edited. It is None for a data
        set from etlbench's catalogue.
        """
        paths = [str(path.resolve()) for path in self.spec.path] or [self.checksum]
        options = {key: str(value) for key, value in self.spec.reading_options().items()}
        return _hash(paths, options)[:16] if self.is_users else None

    @property
    def lone_file(self) -> str:
        """The path of the data's only file, as a prefix for messages about a view.

        It is "" unless there is exactly one file. With several files, a view's name already says
        which file the view is from.
        """
        return self.where if len(self.spec.path) == 1 else ""


def resolve(spec: DatasetSpec, data_dir: Path | None = None) -> Source:
    """Return the Source for the data that `spec` names, and download the files if necessary.

    `data_dir` is the first folder in which to look for the catalogue's files.
    """
    if any(path.is_dir() and not tenx_files(path) for path in spec.path):
        return _own_pictures(spec)
    if spec.path:
        return Source(
            spec.name or spec.path[0].stem or spec.path[0].resolve().name,
            OWN,
            False,
            spec,
            _checksum(spec),
        )
    entry = find_entry(str(spec.name))
    if spec.mask:
        raise InputError(f"{entry.name} has no mask. Try `compare --vary missing=…`.")
    found = on_disk(entry, spec.edition, data_dir)
    edition, path = found or fetch(entry, spec.edition, data_dir)
    if found and not (spec.edition or edition.papers or edition == entry.editions[0]):
        log.info(
            "%s: taking the edition %s, which is on disk. `etlbench data fetch %s` tries for a "
            "better one.",
            entry.name,
            edition.name,
            entry.name,
        )
    pictures = None
    if edition.folder:
        _check_views(entry, edition)
        path = path if path.is_dir() else _unpacked(edition, path)
        pictures = list_edition(edition, path)
    genuine = is_genuine(edition, pictures) if pictures else edition.matches(path)
    if not genuine:
        log.warning(
            "%s does not have the catalogue's checksum, so it is not taken as the paper's data.",
            path,
        )
    spec = DatasetSpec(
        path=(path,),
        views=tuple(edition.views),
        labels=edition.labels,
        samples_in=edition.samples_in,
    )
    name = edition.name if genuine else edition.name + MODIFIED
    if pictures:
        checksum = _pictures_checksum(spec, pictures)
    else:
        checksum = _checksum(spec, IMAGE_RECIPE if edition.images else None)
    return Source(entry.name, name, edition.papers and genuine, spec, checksum, edition, pictures)


def placeholder_source(entry: Entry, edition: Edition) -> Source:
    """Return a placeholder Source for a catalogue data set whose files are not available.

    `entry` is the data set, and `edition` is its version. The placeholder is only for planning
    runs. No data can be loaded from it.
    """
    spec = DatasetSpec(name=entry.name, edition=edition.name)
    checksum = f"{entry.name} {edition.name}"
    return Source(entry.name, edition.name, edition.papers, spec, checksum, edition)


def own_copy(name: str, spec: DatasetSpec) -> Source:
    """Return a Source that treats the user's files as a copy of the paper's data set `name`.

    `spec` names the files and says how to read them.
    """
    source = resolve(spec)
    return replace(source, name=name, edition=COPY + as_text(spec.path[0].resolve().name))


def _own_pictures(spec: DatasetSpec) -> Source:
    """Return the Source for a user's folder of pictures, after checking the options in `spec`."""
    folder = next(path for path in spec.path if path.is_dir())
    if len(spec.path) > 1:
        raise InputError(f"{folder} is a folder. Give one folder of pictures alone, or only files.")
    if unfit := set(spec.reading_options()) - {"views", "labels", "label_column", "missing"}:
        raise InputError(f"{folder}: `{unfit.pop()}` is for files, not for pictures. Remove it.")
    if not spec.labels_file and spec.labels not in (None, "none"):
        raise InputError(f"{folder}: there is no file of labels {spec.labels}. Check the path.")
    pictures = list_folder(folder)
    spec = spec.model_copy(update={"views": spec.views or default_views()})
    name = spec.name or as_text(folder.resolve().name)
    return Source(name, OWN, False, spec, _pictures_checksum(spec, pictures), None, pictures)


def _check_views(entry: Entry, edition: Edition) -> None:
    """Raise InputError if this machine cannot compute the views of a catalogue set of pictures.

    `entry` is the data set, and `edition` is the version of it that names the views.
    """
    with naming(f"{entry.title}, edition {edition.name}"):
        find_recipes(edition.views)


def _unpacked(edition: Edition, archive: Path) -> Path:
    """Unpack a data set's archive of pictures into the user's cache, and return their folder."""
    try:
        return fetch_pictures(edition, cache_dir() / "data", archive)
    except DownloadError as error:
        raise InputError(f"{archive}: {error}. Save it again from {edition.url}") from None


def search_folders(data_dir: Path | None) -> list[Path]:
    """Return the folders to search for the catalogue's files, in order.

    They are `data_dir` or else ETLBENCH_DATA (if either is set), then ./data, then the user's
    cache.
    """
    chosen = data_dir or os.environ.get("ETLBENCH_DATA")
    if chosen and not Path(chosen).expanduser().is_dir():
        named_by = "--data-dir" if data_dir else "ETLBENCH_DATA"
        raise InputError(
            f"{named_by} names {chosen}, which is not a folder. Correct it, or leave it out."
        )
    return [*([Path(chosen).expanduser()] if chosen else []), Path("data"), cache_dir() / "data"]


def on_disk(
    entry: Entry, edition: str | None, data_dir: Path | None
) -> tuple[Edition, Path] | None:
    """Find a catalogue data set on disk, and return its edition (version) and its path.

    The editions are tried in the catalogue's order, or only `edition` if it is given. `data_dir` is
    the first folder to search. Return None if no edition is found.
    """
    for choice in entry.choices(edition):
        folders = search_folders(data_dir) if choice.url else [bundled("data")]
        for folder in folders if choice.folder else []:
            if (folder / str(choice.folder)).is_dir():
                return choice, folder / str(choice.folder)
        for folder in folders:
            if (folder / choice.file).is_file():
                return choice, folder / choice.file
    return None


def fetch(
    entry: Entry, edition: str | None, data_dir: Path | None, *, any_size: bool = False
) -> tuple[Edition, Path]:
    """Find or download a catalogue data set, and return its edition (version) and its path.

    The best available edition is chosen, or only `edition` is tried if it is given. `data_dir` is
    the first folder to search, and downloads go to the user's cache. Without `any_size`, a large
    download needs the user's consent at a terminal. Raise InputError if no edition is available.
    """
    failures: list[str] = []
    by_hand = f"under the name given, in {search_folders(data_dir)[0].resolve()}:\n"
    for choice in entry.choices(edition):
        try:
            found = on_disk(entry, choice.name, data_dir) or (
                choice,
                _download(entry, choice, any_size),
            )
        except (DownloadError, InputError) as error:
            failures.append(
                f"  {choice.file} (edition {choice.name}: {error})\n    {address(choice)}"
            )
            continue
        if failures:
            log.warning(
                "%s: taking the edition %s, because no better one could be downloaded. Run "
                "`etlbench data fetch %s` again later, or save one of these files, %s",
                entry.title,
                choice.name,
                entry.name,
                by_hand + "\n".join(failures),
            )
        return found
    raise InputError(
        f"{entry.title} is not on disk and could not be downloaded. Save one of these files, "
        + by_hand
        + "\n".join(failures)
        + _other_ways(entry)
    )


def _other_ways(entry: Entry) -> str:
    """Return lines for an error message that suggest what to do when a download has failed."""
    ways = []
    if entry.in_paper:
        ways.append(f"To run a copy of your own: etlbench run {entry.name} --file X.mat")
    ways.append("The published results need no data: etlbench report --reference")
    ways.append("This works now, with no download: etlbench run uci-digits")
    return "".join(f"\n{way}" for way in ways)


def _download(entry: Entry, edition: Edition, any_size: bool) -> Path:
    """Download one edition (version) of a data set into the user's cache, and return its path.

    Without `any_size`, a large download needs the user's consent at a terminal.
    """
    if edition.download_bytes > LARGE_DOWNLOAD_BYTES and not (any_size or is_offline()):
        size = f"{edition.download_bytes / 1e9:.1f} GB"
        if not user_agrees(
            f"{entry.title} (edition {edition.name}) is a download of {size}. Go on?"
        ):
            raise DownloadError(
                f"its size is {size}, so ask for it with `etlbench data fetch {entry.name} "
                f"--edition {edition.name}`"
            )
    if not edition.folder:
        return download(edition, cache_dir() / "data")
    _check_views(entry, edition)  # fail now, and not after a useless download
    return fetch_pictures(edition, cache_dir() / "data")


def list_editions(data_dir: Path | None) -> list[dict[str, Any]]:
    """Return a dict of facts about each edition (version of a data set) in the catalogue.

    The key `path` is None if the edition is not on disk. A file that has the edition's name but
    another checksum is marked as `modified`, and does not count as the paper's data.
    """
    facts = ("file", "folder", "url", "bytes", "n_samples", "n_classes", "papers", "opened", "note")
    editions = []
    for entry in catalogue().values():
        for edition in entry.editions:
            found = on_disk(entry, edition.name, data_dir)
            names = {
                "dataset": entry.name,
                "edition": edition.name,
                "suite": entry.in_suite,
                "path": found and str(found[1]),
            }
            is_modified = bool(found and found[1].is_file() and not edition.matches(found[1]))
            row = names | {fact: getattr(edition, fact) for fact in facts}
            editions.append(
                row | {"papers": edition.papers and not is_modified, "modified": is_modified}
            )
    return editions


def _checksum(spec: DatasetSpec, recipe: int | None = None) -> str:
    """Return a hash of the contents of the files in `spec`, and of the options for reading them.

    `recipe` is also hashed. It is the version number of the code that computes views from the
    files, or None if no views are computed.
    """
    options = spec.reading_options()
    try:
        if spec.labels_file:
            options["labels"] = digest(spec.labels_file)
        contents = [digest(file) for path in spec.path for file in tenx_files(path) or [path]]
    except OSError as error:
        raise InputError(
            f"{error.filename}: cannot be read ({error.strerror}). Name a data file; "
            "a config's paths start at its own folder."
        ) from None
    return _hash(contents, options, recipe)


def _pictures_checksum(spec: DatasetSpec, pictures: Listing) -> str:
    """Return a hash of the pictures' contents, their classes or labels, and the views to compute.

    File names affect the hash only through the order of the pictures, or as ids in a file of
    labels.
    """
    classes = [name.casefold() for name in pictures.classes]
    recipes = [recipe.key for recipe in find_recipes(spec.views)]
    labels = (
        [pictures.ids, digest(spec.labels_file), spec.label_column]
        if spec.labels_file
        else spec.labels
    )
    return _hash(pictures.digests, classes, recipes, labels)


def _hash(*facts: Any) -> str:
    """Return the SHA-256 of the arguments written as JSON, in hexadecimal."""
    return hashlib.sha256(json.dumps(facts, sort_keys=True).encode()).hexdigest()
