"""Finding a data set's files. Nothing is parsed here, so that cached runs stay quick."""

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

#: The edition of a user's own files.
OWN = "own"
#: Starts the name of the edition that is a user's own copy of one of the paper's data sets.
COPY = "own:"
#: Ends the name of an edition whose files are not the catalogue's.
MODIFIED = "-modified"
#: Part of the checksum of editions with computed views: raise it when those views change.
IMAGE_RECIPE = 1
#: A larger download does not start unasked.
LARGE_DOWNLOAD_BYTES = 10**9


@dataclass(frozen=True)
class Source:
    name: str
    edition: str
    #: Whether the features are known to be the paper's.
    papers: bool
    #: The specification, with its paths filled in.
    spec: DatasetSpec
    #: The checksum of the files' contents and of how they are read.
    checksum: str
    catalogued: Edition | None = None
    #: Set for a folder of pictures. The checksum covers it.
    pictures: Listing | None = field(default=None, compare=False)
    #: Set for data that was given in memory.
    data: Dataset | None = field(default=None, compare=False)

    @property
    def where(self) -> str:
        return ", ".join(map(str, self.spec.path)) or self.name

    @property
    def is_users(self) -> bool:
        """Whether it is read from a user's own files, and not from the catalogue's."""
        return self.edition == OWN or self.edition.startswith(COPY)

    @property
    def origin(self) -> str | None:
        """Stands for the place of a user's files and how they are read, whatever they now hold."""
        paths = [str(path.resolve()) for path in self.spec.path] or [self.checksum]
        options = {key: str(value) for key, value in self.spec.reading_options().items()}
        return _hash(paths, options)[:16] if self.is_users else None

    @property
    def lone_file(self) -> str:
        """What to start a message about one view with. Of several files, the view names its own."""
        return self.where if len(self.spec.path) == 1 else ""


def resolve(spec: DatasetSpec, data_dir: Path | None = None) -> Source:
    """The files that `spec` means, downloaded if need be."""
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


def anticipated(entry: Entry, edition: Edition) -> Source:
    """Return a stand-in for an edition whose files are not at hand. It serves only for planning."""
    spec = DatasetSpec(name=entry.name, edition=edition.name)
    checksum = f"{entry.name} {edition.name}"
    return Source(entry.name, edition.name, edition.papers, spec, checksum, edition)


def own_copy(name: str, spec: DatasetSpec) -> Source:
    """The user's files in `spec`, standing for the paper's data set of that name."""
    source = resolve(spec)
    return replace(source, name=name, edition=COPY + as_text(spec.path[0].resolve().name))


def _own_pictures(spec: DatasetSpec) -> Source:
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
    with naming(f"{entry.title}, edition {edition.name}"):
        find_recipes(edition.views)


def _unpacked(edition: Edition, archive: Path) -> Path:
    try:
        return fetch_pictures(edition, cache_dir() / "data", archive)
    except DownloadError as error:
        raise InputError(f"{archive}: {error}. Save it again from {edition.url}") from None


def search_folders(data_dir: Path | None) -> list[Path]:
    """Return the folders in which data is looked for, the user's own first."""
    chosen = data_dir or os.environ.get("ETLBENCH_DATA")
    if chosen and not Path(chosen).expanduser().is_dir():
        named_by = "--data-dir" if data_dir else "ETLBENCH_DATA"
        raise InputError(
            f"{named_by} names {chosen}, which is no folder. Correct it, or leave it out."
        )
    return [*([Path(chosen).expanduser()] if chosen else []), Path("data"), cache_dir() / "data"]


def on_disk(
    entry: Entry, edition: str | None, data_dir: Path | None
) -> tuple[Edition, Path] | None:
    """The first edition that is there, with its file, or with its folder of pictures."""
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
    """Return the best edition that is on disk or can be downloaded into the user's cache.

    Without `any_size`, a large download needs the user's consent at a terminal.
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
                "%s: taking the edition %s, because no better one could be had. Run `etlbench data "
                "fetch %s` again later, or save one of these files, %s",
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
    ways = []
    if entry.in_paper:
        ways.append(f"To run a copy of your own: etlbench run {entry.name} --file X.mat")
    ways.append("The published results need no data: etlbench report --reference")
    ways.append("This works now, with no download: etlbench run uci-digits")
    return "".join(f"\n{way}" for way in ways)


def _download(entry: Entry, edition: Edition, any_size: bool) -> Path:
    if edition.download_bytes > LARGE_DOWNLOAD_BYTES and not (any_size or is_offline()):
        size = f"{edition.download_bytes / 1e9:.1f} GB"
        if not user_agrees(
            f"{entry.title} (edition {edition.name}) is a download of {size}. Go on?"
        ):
            raise DownloadError(
                f"it has {size}, so ask for it with `etlbench data fetch {entry.name} --edition "
                f"{edition.name}`"
            )
    if not edition.folder:
        return download(edition, cache_dir() / "data")
    _check_views(entry, edition)  # before a download that could not be used
    return fetch_pictures(edition, cache_dir() / "data")


def list_editions(data_dir: Path | None) -> list[dict[str, Any]]:
    """The catalogue, with each edition's `path` if it is on disk.

    A file that has an edition's name and not its checksum is `modified`, and not the paper's.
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
    """The files' names count only through the order that they give, or as the labels' ids."""
    classes = [name.casefold() for name in pictures.classes]
    recipes = [recipe.key for recipe in find_recipes(spec.views)]
    labels = (
        [pictures.ids, digest(spec.labels_file), spec.label_column]
        if spec.labels_file
        else spec.labels
    )
    return _hash(pictures.digests, classes, recipes, labels)


def _hash(*facts: Any) -> str:
    return hashlib.sha256(json.dumps(facts, sort_keys=True).encode()).hexdigest()
