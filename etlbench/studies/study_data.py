"""Finding out which of a study's data sets are on disk, must be downloaded, or are left out."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from etlbench.analysis.data_results import title_of
from etlbench.datasets.catalogue.entries import Edition, find_entry, lookup, with_suite_spelled_out
from etlbench.datasets.images.recipes import find_recipes
from etlbench.datasets.source import Source, on_disk, placeholder_source, resolve
from etlbench.datasets.spec import DatasetSpec
from etlbench.errors import InputError, suggest
from etlbench.experiment.results.result import DataKey
from etlbench.files.resources import is_offline

NOT_DOWNLOADED = "its download failed (`etlbench data fetch NAME` says why)"
NOT_ASKED_FOR = "it is not named by --dataset"


@dataclass
class StudyData:
    """Locates and downloads a study's data sets, and remembers why any data set is left out.

    A data set that is not on disk first gets a placeholder source, so that the study can be
    validated before anything is downloaded.
    """

    data_dir: Path | None
    #: The names that --dataset gives. With none, every data set is wanted.
    wanted: Sequence[str] = ()

    _sources: dict[DatasetSpec, Source] = field(default_factory=dict)
    #: The data sets that still have to be downloaded.
    _awaited: set[DatasetSpec] = field(default_factory=set)
    #: For each data set that is left out, the reason.
    _reasons: dict[DatasetSpec, str] = field(default_factory=dict)

    def find(self, spec: DatasetSpec) -> Source:
        """Return the `Source` that locates the data set `spec`, without downloading anything.

        If the data is not on disk or is left out of the study, the `Source` may be a placeholder,
        which describes the data set but cannot be read.
        """
        if spec not in self._sources:
            self._sources[spec] = self._locate(spec)
        return self._sources[spec]

    def require_known_names(self) -> None:
        """Raise an InputError if --dataset gives a name that is not one of the study's data sets.

        Call this after `find` has been called for all data sets of the study.
        """
        names = dict.fromkeys(source.name for source in self._sources.values())
        for name in self.wanted:
            if not _canonical([name]) & {known.lower() for known in names}:
                raise InputError(f"--dataset: the study has no '{name}'. {suggest(name, names)}")

    def is_awaited(self, source: Source) -> bool:
        """Return whether the source is a placeholder for data that is still to be downloaded."""
        return any(self._sources[spec] is source for spec in self._awaited)

    def download(self, sources: Sequence[Source]) -> None:
        """Download those of the data sets in `sources` that are not on disk yet.

        A data set whose download fails is left out of the study.
        """
        for spec in list(self._sources):
            if spec in self._awaited and any(self._sources[spec] is source for source in sources):
                self._awaited.remove(spec)
                try:
                    self._sources[spec] = resolve(spec, self.data_dir)
                except InputError:
                    self._reasons[spec] = NOT_DOWNLOADED

    def left_out(self, sources: Sequence[Source]) -> dict[str, str]:
        """Return why any of these data sets is left out of the study, by the data set's title."""
        return {
            self._title(spec): reason
            for source in sources
            for spec, reason in self._reasons.items()
            if self._sources[spec] is source
        }

    def _locate(self, spec: DatasetSpec) -> Source:
        """Return the `Source` that locates a data set, or a placeholder if it cannot be read yet.

        Also remember whether the data set must be downloaded, or why it is left out of the study.
        """
        entry = None if spec.path else find_entry(str(spec.name))
        if not entry:
            source = resolve(spec, self.data_dir)
            if not self._is_wanted(source.name):
                self._reasons[spec] = NOT_ASKED_FOR
            return source
        if not self._is_wanted(entry.name):
            self._reasons[spec] = NOT_ASKED_FOR
        elif spec.mask:
            # Raises an error, because a catalogue data set takes no mask.
            return resolve(spec, self.data_dir)
        elif found := on_disk(entry, spec.edition, self.data_dir):
            if not (problem := _why_views_cannot_be_computed(found[0])):
                return resolve(spec, self.data_dir)
            self._reasons[spec] = problem
        elif is_offline():
            self._reasons[spec] = "it is not on disk, and ETLBENCH_OFFLINE forbids downloads"
        else:
            self._awaited.add(spec)
        return placeholder_source(entry, entry.choices(spec.edition)[0])

    def _is_wanted(self, name: str) -> bool:
        """Return whether --dataset includes this data set. Without --dataset, all are included."""
        return not self.wanted or name.lower() in _canonical(self.wanted)

    def _title(self, spec: DatasetSpec) -> str:
        """Return the name under which messages and the report show a data set."""
        source = self._sources[spec]
        if spec.path or spec.edition:
            return title_of(DataKey.of(source))
        return find_entry(source.name).title


def _why_views_cannot_be_computed(edition: Edition) -> str | None:
    """Return a message if something that computes features from pictures is missing, like PyTorch.

    `edition` is one version of a data set's features. Return None if nothing is missing, or if
    these features are not computed from pictures.
    """
    try:
        find_recipes(edition.views if edition.folder else [])
    except InputError as error:
        return str(error).rstrip(".")
    return None


def _canonical(names: Sequence[str]) -> set[str]:
    """Return all lower-case names that the given data set names may match.

    These are each name itself, the name without a folder or suffix, and the catalogue's name for
    the data set. The name `suite` stands for the sixteen data sets of the suite.
    """
    expanded = with_suite_spelled_out(names)
    catalogue_names = {entry.name for name in expanded if (entry := lookup(name))}
    return catalogue_names | {text.lower() for name in expanded for text in (name, Path(name).stem)}
