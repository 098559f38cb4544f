"""The paper's data sets and their editions, as data/catalogue.yaml lists them."""

import hashlib
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import yaml

from etlbench.errors import InputError, suggest
from etlbench.resources import bundled


@dataclass(frozen=True)
class Edition:
    name: str
    file: str
    views: list[str]
    labels: str
    samples_in: Any
    n_samples: int
    n_classes: int
    opened: bool
    note: str
    #: None for the edition that ships with etlbench.
    url: str | None = None
    sha256: str | None = None
    git_blob_sha1: str | None = None
    bytes: int | None = None
    dims: list[int] | None = None
    papers: bool = False
    images: bool = False

    def matches(self, path: Path) -> bool:
        """Whether the file has this edition's checksum."""
        if self.git_blob_sha1:
            prefix = b"blob %d\0" % path.stat().st_size
            return digest(path, "sha1", prefix) == self.git_blob_sha1
        return self.sha256 is None or digest(path) == self.sha256


@dataclass(frozen=True)
class Entry:
    name: str
    title: str
    kind: str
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
        name: Entry(name, item["title"], item["kind"], [Edition(**e) for e in item["editions"]])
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


def digest(path: Path, algorithm: str = "sha256", prefix: bytes = b"") -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, lambda: hashlib.new(algorithm, prefix)).hexdigest()
