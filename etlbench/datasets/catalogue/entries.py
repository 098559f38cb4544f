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

#: The name that stands for all data sets of the suite. Their editions have this name too.
SUITE = "suite"
#: The data sets for which the paper shows confusion matrices (Figure 4) and learned matrices
#: (Figure 8).
IN_FIGURE_4, IN_FIGURE_8 = "scene15", "coil20"


@dataclass(frozen=True)
class Edition:
    """One particular file of features for a known data set, with its URL, checksum and layout."""

    name: str
    file: str
    views: list[str]
    n_samples: int
    n_classes: int
    #: Whether the file has been opened and its shape confirmed. Only then is the shape enforced.
    opened: bool
    note: str
    labels: str | None = None
    samples_in: Any = None
    #: Where to download the file. None for the edition that comes with etlbench.
    url: str | None = None
    sha256: str | None = None
    sha1: str | None = None
    git_blob_sha1: str | None = None
    bytes: int | None = None
    #: The size of a download whose exact `bytes` are not known.
    approximate_bytes: int | None = None
    dims: list[int] | None = None
    #: Whether the features are known to be the paper's.
    papers: bool = False
    #: Whether the file is a third party's copy, probably of the paper's features.
    is_copy: bool = False
    #: Whether the file holds grey images, from which intensity, LBP and Gabor views are computed.
    images: bool = False
    #: The name of the folder, for an edition of pictures. `file` is then the pictures' archive.
    folder: str | None = None
    pictures_sha256: str | None = None
    #: The subfolders whose pictures do not belong to the edition.
    leave_out: list[str] = field(default_factory=list)
    #: The URL of a text file that names the pictures to take, and its checksum.
    list_url: str | None = None
    list_sha256: str | None = None

    @property
    def download_bytes(self) -> int:
        """The exact or approximate size of the download in bytes, or 0 if the size is unknown."""
        return self.bytes or self.approximate_bytes or 0

    @property
    def list_of_pictures(self) -> "Edition":
        """The text file that lists which of the archive's pictures belong to this edition.

        The file, at `list_url`, is described as an Edition so that `download` can fetch it.
        """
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
        """Return whether the file has this edition's checksum, or True if the edition has none."""
        if self.git_blob_sha1:
            prefix = b"blob %d\0" % path.stat().st_size
            return digest(path, "sha1", prefix) == self.git_blob_sha1
        if self.sha1:
            return digest(path, "sha1") == self.sha1
        return self.sha256 is None or digest(path) == self.sha256


@dataclass(frozen=True)
class Entry:
    """One data set in the catalogue, with its editions in order of preference."""

    name: str
    title: str
    kind: str
    editions: list[Edition]
    #: ETLMSC's λ in the paper; None for the other data sets.
    papers_lambda: float | None = None
    #: The name of another entry that has the same samples, but other views.
    same_samples_as: str | None = None
    #: Whether the data set is too large for the suite, and runs only when the user names it.
    is_large: bool = False

    @property
    def in_paper(self) -> bool:
        """Whether the ETLMSC paper uses this data set."""
        return self.papers_lambda is not None

    @property
    def in_suite(self) -> bool:
        """Whether this data set is in the suite, the data sets that `compare suite` uses.

        The suite leaves out the paper's data sets and those that are too large.
        """
        return not (self.in_paper or self.is_large)

    @property
    def is_bundled(self) -> bool:
        """Whether a file of this data set comes with etlbench, and needs no download."""
        return any(edition.url is None for edition in self.editions)

    @property
    def papers_size(self) -> dict[str, int]:
        """The numbers of samples, classes and views in the paper, taken from the first edition."""
        first = self.editions[0]
        views = len(first.dims or first.views)
        return {"samples": first.n_samples, "classes": first.n_classes, "views": views}

    def choices(self, edition: str | None) -> list[Edition]:
        """Return the editions (versions of this data set) that the name `edition` allows.

        The list has only the named edition, or all editions if `edition` is None. Raise InputError
        if the data set has no edition of that name.
        """
        chosen = [found for found in self.editions if edition in (None, found.name)]
        if not chosen:
            hint = suggest(str(edition), [known.name for known in self.editions])
            raise InputError(f"{self.name} has no edition '{edition}'. {hint}")
        return chosen


@cache
def catalogue() -> dict[str, Entry]:
    """Return all known data sets by name: first the paper's data sets, then the others."""
    text = "".join(bundled(f"data/{n}.yaml").read_text("utf-8") for n in ("catalogue", "suite"))
    listed = yaml.load(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))
    return {
        name: Entry(name, **item | {"editions": [Edition(**e) for e in item["editions"]]})
        for name, item in listed.items()
    }


def papers_entries() -> list[Entry]:
    """Return the catalogue's entries for the data sets that the paper uses."""
    return [entry for entry in catalogue().values() if entry.in_paper]


def suite_names() -> list[str]:
    """Return the names of the data sets that `compare suite` uses, in the catalogue's order."""
    return [entry.name for entry in catalogue().values() if entry.in_suite]


def with_suite_spelled_out(arguments: Iterable[str]) -> list[str]:
    """Return the command's arguments with the word "suite" expanded to names of data sets.

    The suite is a fixed collection of real data sets for comparing methods. Repeated names are
    removed. If a file called `suite` exists, the argument means that file and is kept.
    """
    lists = (
        suite_names() if a.lower() == SUITE and not Path(a).is_file() else [a] for a in arguments
    )
    return list(dict.fromkeys(name for names in lists for name in names))


def catalogue_rank(name: str, edition: str, checksum: str) -> tuple[int, str, str, str]:
    """Return a key that sorts data sets as the catalogue lists them, with users' own data last.

    `name` is the data set and `edition` is its version. The data's `checksum` only breaks ties.
    """
    listed = [
        (entry.name, known.name) for entry in catalogue().values() for known in entry.editions
    ]
    index = listed.index((name, edition)) if (name, edition) in listed else len(listed)
    return index, name, edition, checksum


def samples_name(name: str) -> str:
    """Return one common name for all data sets that describe the same samples as `name` does.

    If the catalogue says that `name` has the same samples as another data set (`same_samples_as`),
    the result is the other data set's name. Otherwise the result is `name`.
    """
    entry = catalogue().get(name)
    return (entry and entry.same_samples_as) or name


def lookup(name: str) -> Entry | None:
    """Return the catalogue entry with this name or title, in any letter case, or else None."""
    entries = catalogue().values()
    return next((e for e in entries if name.lower() in (e.name, e.title.lower())), None)


def find_entry(name: str) -> Entry:
    """Return the catalogue entry with this name or title, or raise InputError with a suggestion."""
    if entry := lookup(name):
        return entry
    raise InputError(f"unknown data set '{name}'. {suggest(name, catalogue())}")
