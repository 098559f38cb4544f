"""Finding a data set's files. Nothing is parsed here, so that cached runs stay quick."""

import hashlib
import json
import logging
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from etlbench.datasets.catalogue import Edition, Entry, catalogue, digest, find_entry
from etlbench.datasets.download import DownloadError, address, download
from etlbench.datasets.spec import DatasetSpec
from etlbench.errors import InputError
from etlbench.resources import bundled, cache_dir

log = logging.getLogger(__name__)

#: The edition of a user's own files.
OWN = "own"
#: Part of the checksum of editions with computed views: raise it when those views change.
IMAGE_RECIPE = 1


@dataclass(frozen=True)
class Source:
    name: str
    edition: str
    #: Whether the features are known to be the paper's.
    papers: bool
    #: With its paths filled in.
    spec: DatasetSpec
    #: Of the files' contents and of how they are read.
    checksum: str
    catalogued: Edition | None = None

    @property
    def where(self) -> str:
        return ", ".join(map(str, self.spec.path))


def resolve(spec: DatasetSpec, data_dir: Path | None = None) -> Source:
    """The files that `spec` means, downloaded if need be."""
    if spec.path:
        return Source(spec.name or spec.path[0].stem, OWN, False, spec, _checksum(spec))
    entry = find_entry(str(spec.name))
    edition, path = on_disk(entry, spec.edition, data_dir) or fetch(entry, spec.edition, data_dir)
    genuine = edition.matches(path)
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
    name = edition.name if genuine else f"{edition.name}-modified"
    checksum = _checksum(spec, IMAGE_RECIPE if edition.images else None)
    return Source(entry.name, name, edition.papers and genuine, spec, checksum, edition)


def search_folders(data_dir: Path | None) -> list[Path]:
    chosen = data_dir or os.environ.get("ETLBENCH_DATA")
    return [*([Path(chosen).expanduser()] if chosen else []), Path("data"), cache_dir() / "data"]


def on_disk(
    entry: Entry, edition: str | None, data_dir: Path | None
) -> tuple[Edition, Path] | None:
    for choice in entry.choices(edition):
        for folder in search_folders(data_dir) if choice.url else [bundled("data")]:
            if (folder / choice.file).is_file():
                return choice, folder / choice.file
    return None


def fetch(entry: Entry, edition: str | None, data_dir: Path | None) -> tuple[Edition, Path]:
    """Download the first edition that can be had into the user's cache."""
    failures = []
    for choice in entry.choices(edition):
        try:
            return choice, download(choice, cache_dir() / "data")
        except DownloadError as error:
            failures.append(
                f"  {choice.file} (edition {choice.name}: {error})\n    {address(choice)}"
            )
    raise InputError(
        f"{entry.title} is not on disk and could not be downloaded. Save one of these files, under "
        f"the name given, in {search_folders(data_dir)[0].resolve()}:\n"
        + "\n".join(failures)
        + "\nThis works now, with no download: etlbench run uci-digits"
    )


def list_editions(data_dir: Path | None) -> list[dict[str, Any]]:
    """The catalogue, with each edition's `path` if it is on disk."""
    facts = ("file", "url", "bytes", "n_samples", "n_classes", "papers", "opened", "note")
    editions = []
    for entry in catalogue().values():
        for edition in entry.editions:
            found = on_disk(entry, edition.name, data_dir)
            names = {
                "dataset": entry.name,
                "edition": edition.name,
                "path": found and str(found[1]),
            }
            editions.append(names | {fact: getattr(edition, fact) for fact in facts})
    return editions


def _checksum(spec: DatasetSpec, recipe: int | None = None) -> str:
    options = spec.reading_options()
    try:
        if spec.labels_file:
            options["labels"] = digest(spec.labels_file)
        contents = [digest(path) for path in spec.path]
    except OSError as error:
        raise InputError(
            f"{error.filename}: cannot be read ({error.strerror}). Name a data file; "
            "a config's paths start at its own folder."
        ) from None
    return hashlib.sha256(
        json.dumps([contents, options, recipe], sort_keys=True).encode()
    ).hexdigest()
