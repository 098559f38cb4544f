"""The paper's data sets and their editions, as data/catalogue.yaml lists them."""

from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any

import yaml

from etlbench.checksums import digest
from etlbench.errors import InputError, suggest
from etlbench.resources import bundled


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
    dims: list[int] | None = None
    papers: bool = False
    images: bool = False
    #: Set for an edition of pictures, whose `file` is their archive.
    folder: str | None = None
    pictures_sha256: str | None = None
    #: Subfolders whose pictures are no part of it.
    leave_out: list[str] = field(default_factory=list)
    #: Of a text file that names the pictures to take.
    list_url: str | None = None

    @property
    def list_of_pictures(self) -> "Edition":
        """That text file, as something to download."""
        name = str(self.list_url).rpartition("/")[2]
        return replace(self, file=name, url=self.list_url, sha256=None, sha1=None)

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
    #: ETLMSC's λ in the paper.
    papers_lambda: float
    editions: list[Edition]

    def choices(self, edition: str | None) -> list[Edition]:
        """The named edition, or else all of them."""
        chosen = [found for found in self.editions if edition in (None, found.name)]
        if not chosen:
            hint = suggest(str(edition), [known.name for known in self.editions])
            raise InputError(f"{self.name} has no edition '{edition}'. {hint}")
        return chosen


@cache
def catalogue() -> dict[str, Entry]:
    listed = yaml.safe_load(bundled("data/catalogue.yaml").read_text(encoding="utf-8"))
    return {
        name: Entry(name, **item | {"editions": [Edition(**e) for e in item["editions"]]})
        for name, item in listed.items()
    }


def lookup(name: str) -> Entry | None:
    """By its name or the paper's spelling of it, in any case."""
    entries = catalogue().values()
    return next((e for e in entries if name.lower() in (e.name, e.title.lower())), None)


def find_entry(name: str) -> Entry:
    if entry := lookup(name):
        return entry
    raise InputError(f"unknown data set '{name}'. {suggest(name, catalogue())}")
