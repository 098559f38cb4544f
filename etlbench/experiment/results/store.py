"""The cache of records. Each is written whole or not at all, so commands may share a folder."""

import json
import logging
import re
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import TypeVar

from pydantic import BaseModel, ValidationError

from etlbench.errors import reason
from etlbench.experiment.results.record import FORMAT, Record
from etlbench.files.atomic import write_text
from etlbench.files.resources import bundled

log = logging.getLogger(__name__)

#: The suffix of a file that holds the time limit which a job exceeded.
TIMED_OUT = ".timeout"
_SEEDS = re.compile(rb'"seeds": ?(\d+)')
Stored = TypeVar("Stored", bound=BaseModel)


class Store:
    """The records of a results folder, a file for each in its subfolder `cache`.

    Earlier releases kept them in the results folder itself, where they are still found.
    """

    def __init__(self, results_folder: Path) -> None:
        self.results_folder = results_folder
        self.folder = results_folder / "cache"

    def get(self, record_id: str) -> Record | None:
        """Return the record with this id, if there is a valid one."""
        for path in self._files_named(f"{record_id}.json"):
            record = read_stored(path, Record, FORMAT)
            if record and record.id == record_id:
                return record
        return None

    def get_alike(self, scores_id: str) -> Record | None:
        """Return the record of the same run, whichever variant's name it was made under."""
        paths = self._files_matching(f"{scores_id}*.json")
        return self.get(scores_id) or next(filter(None, (self.get(p.stem) for p in paths)), None)

    @cached_property
    def seed_counts(self) -> list[int]:
        """The numbers of seeds that the records have. An id does not tell, and parsing is slow."""
        counts = set()
        for path in self._files_matching("*.json"):
            with suppress(OSError):
                counts.update(_SEEDS.findall(path.read_bytes()))
        return sorted(map(int, counts))

    def put(self, record: Record) -> None:
        write_text(self.folder / f"{record.id}.json", record.model_dump_json() + "\n")

    def exceeded(self, record_id: str) -> float:
        """Return the longest time limit that the job is known to exceed, or 0."""
        for path in self._files_named(record_id + TIMED_OUT):
            with suppress(OSError, ValueError):
                return float(path.read_text())
        return 0

    def put_exceeded(self, record_id: str, limit: float) -> None:
        write_text(self.folder / (record_id + TIMED_OUT), f"{limit}\n")

    def all(self) -> list[Record]:
        """Return the valid records in the results folder and below it, oldest first."""
        paths = sorted(self.results_folder.rglob("*.json"))
        records = [record for path in paths if (record := read_stored(path, Record, FORMAT))]
        return sorted(records, key=lambda record: (record.created, record.id))

    def _files_named(self, name: str) -> list[Path]:
        paths = (self.folder / name, self.results_folder / name)
        return [path for path in paths if path.is_file()]

    def _files_matching(self, pattern: str) -> list[Path]:
        return [*self.folder.glob(pattern), *self.results_folder.glob(pattern)]


def reference_folder() -> Path:
    """The published results, which etlbench ships."""
    return bundled("results/reference/records")


class Shipped(Store):
    """The reference results' records. The trials of their search are many, and share one file."""

    def __init__(self, folder: Path | None = None) -> None:
        super().__init__(folder or reference_folder())
        self.trials_path = self.results_folder / "trials.jsonl"

    def get(self, record_id: str) -> Record | None:
        line = self._trials.get(record_id)
        return Record.model_validate_json(line) if line else super().get(record_id)

    def trials(self) -> list[Record]:
        return [Record.model_validate_json(line) for line in self._trials.values()]

    @cached_property
    def _trials(self) -> dict[str, bytes]:
        lines = self.trials_path.read_bytes().splitlines() if self.trials_path.is_file() else []
        return {json.loads(line)["id"]: line for line in lines}


def read_stored(path: Path, model: type[Stored], known_format: int) -> Stored | None:
    """A record or an experiment; or None, with a warning, if the file holds none."""
    try:
        content = json.loads(path.read_bytes())
        if content["format"] == known_format:
            return model.model_validate(content)
        problem = f"has format {content['format']}, which needs a later etlbench"
    except ValidationError as error:
        first = error.errors()[0]
        problem = f"is damaged ({': '.join([*map(str, first['loc'][:1]), reason(first)])})"
    except (OSError, ValueError, KeyError, TypeError, RecursionError):
        problem = f"is damaged, or is no {model.__name__.lower()}"
    log.warning("%s %s; passing it over.", path, problem)
    return None
