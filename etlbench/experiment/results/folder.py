"""A results folder: its experiments, and its cache of records."""

import logging
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path

from etlbench.experiment.results import legacy
from etlbench.experiment.results.experiment import FORMAT, Experiment
from etlbench.experiment.results.record import Record
from etlbench.experiment.results.result import Result
from etlbench.experiment.results.store import Store, read_stored
from etlbench.files.atomic import write_text

log = logging.getLogger(__name__)

#: Not .json, which earlier releases would take for a damaged record.
SUFFIX = ".experiment"


class Folder:
    """It is read once, with the folders below it, when its content is first asked for."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.cache = Store(path)

    def put(self, experiment: Experiment) -> None:
        """Store it, with its own copy of each record: the cache may change, or be deleted."""
        for part in experiment.parts():
            if part.has_begun:  # or it would replace an earlier one with nothing
                write_text(self.path / f"{part.name}{SUFFIX}", part.model_dump_json() + "\n")

    @cached_property
    def records(self) -> list[Record]:
        """Those in the cache, oldest first."""
        return self.cache.all()

    @cached_property
    def experiments(self) -> list[Experiment]:
        """The stored ones, and what earlier releases ran here, oldest first."""
        paths = sorted(self.path.rglob(f"*{SUFFIX}"))
        readable = [found for path in paths if (found := self._read(path))]
        readable.sort(key=lambda experiment: experiment.created)
        stored = {experiment.name: experiment for experiment in readable}
        earlier = legacy.experiments_in(self.path, self.records)
        standing = [experiment for experiment in earlier if experiment.name not in stored]
        return standing + sorted(stored.values(), key=lambda experiment: experiment.created)

    def _read(self, path: Path) -> Experiment | None:
        experiment = read_stored(path, Experiment, FORMAT)
        if experiment and not self._complete(experiment.results):
            log.warning("%s needs a record that the folder lacks; passing it over.", path)
            return None
        return experiment

    def _complete(self, results: Sequence[Result]) -> bool:
        """Take from the cache any record that is only named, as in the reference results."""
        for outcome in (outcome for result in results for outcome in result.outcomes):
            if not (outcome.record or outcome.failure):
                outcome.record = self._records_by_id.get(outcome.id)
                if not outcome.record:
                    return False
        return True

    @cached_property
    def _records_by_id(self) -> dict[str, Record]:
        return {record.id: record for record in self.records}
