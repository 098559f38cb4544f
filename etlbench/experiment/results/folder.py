"""Reading and writing a results folder: its experiments, its studies and its cache of records.

docs/reference/stored-files.md describes the files.
"""

import logging
from collections.abc import Iterable
from functools import cached_property
from pathlib import Path
from typing import Any

from etlbench.experiment.results import legacy
from etlbench.experiment.results.code_changes import mark_changed_code
from etlbench.experiment.results.experiment import FORMAT, Experiment
from etlbench.experiment.results.named import (
    CONTENTS_FORMAT,
    NAMED_FORMAT,
    NamedExperiment,
    StudyContents,
)
from etlbench.experiment.results.record import Record
from etlbench.experiment.results.store import Store, read_any_format, read_stored
from etlbench.files.atomic import write_text

log = logging.getLogger(__name__)

#: These files must not end in .json, because every release reads a .json file as a record.
SUFFIX, CONTENTS_SUFFIX = ".experiment", ".contents"
_MODELS: dict[int, Any] = {FORMAT: Experiment, NAMED_FORMAT: NamedExperiment}


class Folder:
    """A results folder, with its stored experiments, its studies and its cache of records.

    The properties read the folder and its subfolders only once, and do not see later changes. The
    methods read the files again on every call.
    """

    def __init__(self, path: Path) -> None:
        """Open the results folder at `path`. The folder need not exist yet."""
        self.path = path
        self.cache = Store(path)
        #: The hash of the text that was last written to each file.
        self._written: dict[str, int] = {}

    def put(self, experiments: Iterable[Experiment]) -> None:
        """Write experiments that were given no --name to files in the results folder.

        Each file holds a copy of the experiment's records, because the cache may change later.
        """
        for part in (part for experiment in experiments for part in experiment.by_method()):
            # An experiment with no outcome yet must not overwrite earlier results.
            if part.has_begun:
                self._write(part.stored_name + SUFFIX, part.model_dump_json())

    def put_named(self, named: NamedExperiment) -> None:
        """Store a named experiment as NAME.experiment, replacing any earlier file of that name."""
        self._write(named.name + SUFFIX, named.model_dump_json())

    def put_contents(self, contents: StudyContents) -> None:
        """Store the list of a study's experiments, as `paper.contents` for `paper.yaml`."""
        self._write(contents.study + CONTENTS_SUFFIX, contents.model_dump_json(indent=1))

    def get_named(self, name: str) -> NamedExperiment | None:
        """Read the experiment with this name from disk, or return None if there is none."""
        path = self.path / (name + SUFFIX)
        stored = self._read(path) if path.is_file() else None
        return stored if isinstance(stored, NamedExperiment) else None

    def get_contents(self, study: str) -> StudyContents | None:
        """Read the list of a study's experiments from disk, or return None if there is none.

        `study` is the name of the study's file without its suffix.
        """
        path = self.path / (study + CONTENTS_SUFFIX)
        return read_stored(path, StudyContents, CONTENTS_FORMAT) if path.is_file() else None

    def stems(self) -> list[str]:
        """Return the names of the experiment files, without their suffix.

        For a named experiment, this is the experiment's name.
        """
        return sorted(path.stem for path in self.path.glob(f"*{SUFFIX}"))

    def unnamed_of_kind(self, kind: str) -> list[Experiment]:
        """Read and return the unnamed experiments of one kind, such as "sweep", oldest first."""
        stored = map(self._read, self.path.glob(f"{kind}-*{SUFFIX}"))
        unnamed = (experiment for experiment in stored if isinstance(experiment, Experiment))
        return sorted(unnamed, key=lambda experiment: experiment.created)

    @cached_property
    def records(self) -> list[Record]:
        """The records in the cache, oldest first."""
        return self.cache.all()

    @cached_property
    def studies(self) -> list[StudyContents]:
        """The list of experiments of each study that is stored in the folder or its subfolders."""
        paths = sorted(self.path.rglob(f"*{CONTENTS_SUFFIX}"))
        return [
            contents
            for path in paths
            if (contents := read_stored(path, StudyContents, CONTENTS_FORMAT))
        ]

    @property
    def unnamed(self) -> list[Experiment]:
        """The stored experiments that were given no --name, oldest first.

        Experiments that earlier releases of etlbench stored are included.
        """
        return self._stored[0]

    @property
    def named(self) -> list[NamedExperiment]:
        """The named experiments in the folder and its subfolders, sorted by their paths."""
        return self._stored[1]

    @property
    def experiments(self) -> list[Experiment]:
        """All stored experiments: first those without a name, then those with a name.

        A named experiment may give several entries, such as one for each data set.
        """
        return [*self.unnamed, *(part for named in self.named for part in named.parts)]

    @cached_property
    def _stored(self) -> tuple[list[Experiment], list[NamedExperiment]]:
        """The folder's experiments as two lists: those without a name, and those with a name.

        The files are read only once. If several unnamed experiments have the same file name, only
        the newest is kept.
        """
        named: list[NamedExperiment] = []
        unnamed: list[Experiment] = []
        located: list[tuple[Experiment, Path]] = []
        for path in sorted(self.path.rglob(f"*{SUFFIX}")):
            stored = self._read(path)
            if isinstance(stored, NamedExperiment):
                named.append(stored)
                located += [(part, path.parent) for part in stored.parts]
            elif stored:
                unnamed.append(stored)
                located.append((stored, path.parent))
        unnamed.sort(key=lambda experiment: experiment.created)
        newest = {experiment.stored_name: experiment for experiment in unnamed}
        earlier = legacy.experiments_in(self.path, self.records)
        not_replaced = [
            experiment for experiment in earlier if experiment.stored_name not in newest
        ]
        mark_changed_code([*((experiment, self.path) for experiment in not_replaced), *located])
        return not_replaced + sorted(
            newest.values(), key=lambda experiment: experiment.created
        ), named

    def _write(self, name: str, text: str) -> None:
        """Write `text` to the file `name`, unless this object last wrote the same text there."""
        if self._written.get(name) != hash(text):
            write_text(self.path / name, text + "\n")
            self._written[name] = hash(text)

    def _read(self, path: Path) -> Experiment | NamedExperiment | None:
        """Read an experiment file. Warn and return None if it is damaged or lacks a record."""
        stored = read_any_format(path, _MODELS)
        if not stored:
            return None
        if not all(
            map(
                self._fill_in_records,
                stored.parts if isinstance(stored, NamedExperiment) else [stored],
            )
        ):
            log.warning("%s needs a record that the folder lacks; skipping it.", path)
            return None
        return stored

    def _fill_in_records(self, experiment: Experiment) -> bool:
        """Fill in the records that an experiment gives only by id, and return whether all exist.

        The records are taken from the cache, and the experiment is changed in place. The
        experiments that are shipped with etlbench give their records only by id.
        """
        for outcome in (outcome for result in experiment.results for outcome in result.outcomes):
            if not (outcome.record or outcome.failure):
                outcome.record = self._records_by_id.get(outcome.id)
                if not outcome.record:
                    return False
        return True

    @cached_property
    def _records_by_id(self) -> dict[str, Record]:
        """The records in the cache, as a mapping from each record's id to the record."""
        return {record.id: record for record in self.records}
