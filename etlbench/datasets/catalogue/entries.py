"""The known data sets and their editions, from data/catalogue.yaml and data/suite.yaml."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any

import yaml

from etlbench.errors import InputError, suggest
from etlbench.files.checksums import digest
from etlbench.files.resources import bundled

#: Stands for all the data sets that are not the paper's.
SUITE = "suite"
#: The data sets of which the paper shows confusion matrices, and learned matrices.
IN_FIGURE_4, IN_FIGURE_8 = "scene15", "coil20"


@dataclass(frozen=True)
class Edition:
    name: str
    file: str
    views: list[str]
    n_samples: int
    n_classes: int
    opened: bool
    note: str
    labels: str | None = None
    samples_in: Any = None
    #: None for the edition that ships with etlbench.
    url: str | None = None
    sha256: str | None = None
    sha1: str | None = None
    git_blob_sha1: str | None = None
    bytes: int | None = None
    #: The size of a download whose exact `bytes` are not known.
    approximate_bytes: int | None = None
    dims: list[int] | None = None
    papers: bool = False
    #: Whether it is a third party's copy, probably of the paper's features.
    is_copy: bool = False
    images: bool = False
    #: Set for an edition of pictures, whose `file` is their archive.
    folder: str | None = None
    pictures_sha256: str | None = None
    #: Subfolders whose pictures are no part of it.
    leave_out: list[str] = field(default_factory=list)
    #: The URL of a text file that names the pictures to take, and its checksum.
    list_url: str | None = None
    list_sha256: str | None = None

    @property
    def download_bytes(self) -> int:
        """About how much a download brings; or 0 if that is not known."""
        return self.bytes or self.approximate_bytes or 0

    @property
    def list_of_pictures(self) -> "Edition":
        """That text file, as something to download."""
        name = str(self.list_url).rpartition("/")[2]
        return replace(
            self,
            file=name,
            url=self.list_url,
            sha256=self.list_sha256,
            sha1=None,
            bytes=None,
            approximate_bytes=None,
        )

    def matches(self, path: Path) -> bool:
        """Whether the file has this edition's checksum."""
        if self.git_blob_sha1:
            prefix = b"blob %d\0" % path.stat().st_size
            return digest(path, "sha1", prefix) == self.git_blob_sha1
        if self.sha1:
            return digest(path, "sha1") == self.sha1
        return self.sha256 is None or digest(path) == self.sha256


@dataclass(frozen=True)
class Entry:
    name: str
    title: str
    kind: str
    editions: list[Edition]
    #: ETLMSC's λ in the paper; None for the other data sets.
    papers_lambda: float | None = None
    #: The entry of which it holds other views.
    same_samples_as: str | None = None
    #: Whether it is too large for `suite`, and runs only by its name.
    is_large: bool = False

    @property
    def in_paper(self) -> bool:
        return self.papers_lambda is not None

    @property
    def in_suite(self) -> bool:
        return not (self.in_paper or self.is_large)

    @property
    def is_bundled(self) -> bool:
        """Whether an edition of it ships with etlbench."""
        return any(edition.url is None for edition in self.editions)

    @property
    def papers_size(self) -> dict[str, int]:
        """The numbers that the paper's own features have, which are those of the first edition."""
        first = self.editions[0]
        views = len(first.dims or first.views)
        return {"samples": first.n_samples, "classes": first.n_classes, "views": views}

    def choices(self, edition: str | None) -> list[Edition]:
        """The named edition, or else all of them."""
        chosen = [found for found in self.editions if edition in (None, found.name)]
        if not chosen:
            hint = suggest(str(edition), [known.name for known in self.editions])
            raise InputError(f"{self.name} has no edition '{edition}'. {hint}")
        return chosen


@cache
def catalogue() -> dict[str, Entry]:
    text = "".join(bundled(f"data/{n}.yaml").read_text("utf-8") for n in ("catalogue", "suite"))
    listed = yaml.load(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))
    return {
        name: Entry(name, **item | {"editions": [Edition(**e) for e in item["editions"]]})
        for name, item in listed.items()
    }


def papers_entries() -> list[Entry]:
    return [entry for entry in catalogue().values() if entry.in_paper]


def suite_names() -> list[str]:
    return [entry.name for entry in catalogue().values() if entry.in_suite]


def with_suite_spelled_out(arguments: Iterable[str]) -> list[str]:
    """Without repeats. A file called `suite` is that file."""
    lists = (
        suite_names() if a.lower() == SUITE and not Path(a).is_file() else [a] for a in arguments
    )
    return list(dict.fromkeys(name for names in lists for name in names))


def catalogue_rank(name: str, edition: str, checksum: str) -> tuple[int, str, str, str]:
    """Sorts data into the catalogue's order, and users' own data after it."""
    listed = [(entry.name, one.name) for entry in catalogue().values() for one in entry.editions]
    place = listed.index((name, edition)) if (name, edition) in listed else len(listed)
    return place, name, edition, checksum


def samples_name(name: str) -> str:
    """The same for all entries that have the same samples."""
    entry = catalogue().get(name)
    return (entry and entry.same_samples_as) or name


def lookup(name: str) -> Entry | None:
    """By its name or the paper's spelling of it, in any case."""
    entries = catalogue().values()
    return next((e for e in entries if name.lower() in (e.name, e.title.lower())), None)


def find_entry(name: str) -> Entry:
    if entry := lookup(name):
        return entry
    raise InputError(f"unknown data set '{name}'. {suggest(name, catalogue())}")
