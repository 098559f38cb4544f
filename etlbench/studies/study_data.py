"""Which of a study's data sets are at hand, which must be downloaded, and which are left out."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from etlbench.analysis.data_results import title_of
from etlbench.datasets.catalogue.entries import Edition, find_entry, lookup, with_suite_spelled_out
from etlbench.datasets.images.recipes import find_recipes
from etlbench.datasets.source import Source, anticipated, on_disk, resolve
from etlbench.datasets.spec import DatasetSpec
from etlbench.errors import InputError, suggest
from etlbench.experiment.results.result import DataKey
from etlbench.files.resources import is_offline

NOT_DOWNLOADED = "its download failed (`etlbench data fetch NAME` says why)"
NOT_ASKED_FOR = "it is not named by --dataset"


@dataclass
class StudyData:
    """Finds each of a study's data sets once. One that is not on disk first gets a stand-in."""

    data_dir: Path | None
    #: The names that --dataset gives. With none, every data set is wanted.
    wanted: Sequence[str] = ()

    _sources: dict[DatasetSpec, Source] = field(default_factory=dict)
    #: The data sets that still have a stand-in, and for those that keep it, the reason.
    _awaited: set[DatasetSpec] = field(default_factory=set)
    _reasons: dict[DatasetSpec, str] = field(default_factory=dict)

    def find(self, spec: DatasetSpec) -> Source:
        """Return a data set's source, or a stand-in. Nothing is downloaded."""
        if spec not in self._sources:
            self._sources[spec] = self._first_look(spec)
        return self._sources[spec]

    def require_known_names(self) -> None:
        """Refuse a --dataset that names none of the data sets that were looked for."""
        names = dict.fromkeys(source.name for source in self._sources.values())
        for name in self.wanted:
            if not _canonical([name]) & {known.lower() for known in names}:
                raise InputError(f"--dataset: the study has no '{name}'. {suggest(name, names)}")

    def is_awaited(self, source: Source) -> bool:
        """Return whether the source is a stand-in for data that is yet to be downloaded."""
        return any(self._sources[spec] is source for spec in self._awaited)

    def download(self, sources: Sequence[Source]) -> None:
        """Download the awaited ones of these sources. One that cannot be had is then left out."""
        for spec in list(self._sources):
            if spec in self._awaited and any(self._sources[spec] is source for source in sources):
                self._awaited.remove(spec)
                try:
                    self._sources[spec] = resolve(spec, self.data_dir)
                except InputError:
                    self._reasons[spec] = NOT_DOWNLOADED

    def left_out(self, sources: Sequence[Source]) -> dict[str, str]:
        """Return why each of these sources that cannot be used is left out, by its title."""
        return {
            self._title(spec): reason
            for source in sources
            for spec, reason in self._reasons.items()
            if self._sources[spec] is source
        }

    def _first_look(self, spec: DatasetSpec) -> Source:
        entry = None if spec.path else find_entry(str(spec.name))
        if not entry:
            source = resolve(spec, self.data_dir)
            if not self._is_wanted(source.name):
                self._reasons[spec] = NOT_ASKED_FOR
            return source
        if not self._is_wanted(entry.name):
            self._reasons[spec] = NOT_ASKED_FOR
        elif spec.mask:
            return resolve(spec, self.data_dir)  # which refuses a mask
        elif found := on_disk(entry, spec.edition, self.data_dir):
            if not (problem := _why_views_cannot_be_computed(found[0])):
                return resolve(spec, self.data_dir)
            self._reasons[spec] = problem
        elif is_offline():
            self._reasons[spec] = "it is not on disk, and ETLBENCH_OFFLINE forbids downloads"
        else:
            self._awaited.add(spec)
        return anticipated(entry, entry.choices(spec.edition)[0])

    def _is_wanted(self, name: str) -> bool:
        return not self.wanted or name.lower() in _canonical(self.wanted)

    def _title(self, spec: DatasetSpec) -> str:
        source = self._sources[spec]
        if spec.path or spec.edition:
            return title_of(DataKey.of(source))
        return find_entry(source.name).title


def _why_views_cannot_be_computed(edition: Edition) -> str | None:
    """Return what an edition of pictures lacks, such as PyTorch or a model; or None."""
    try:
        find_recipes(edition.views if edition.folder else [])
    except InputError as error:
        return str(error).rstrip(".")
    return None


def _canonical(names: Sequence[str]) -> set[str]:
    """Return the names in lower case, with a catalogue data set under its own name too."""
    spelled = with_suite_spelled_out(names)
    found = {entry.name for name in spelled if (entry := lookup(name))}
    return found | {text.lower() for name in spelled for text in (name, Path(name).stem)}
