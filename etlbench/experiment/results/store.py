"""The cache of records. Each is written whole or not at all, so commands may share a folder."""

import json
import logging
import re
from collections.abc import Mapping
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
#: The reference results' files with a record in each line: those of a data set, and all trials.
PACKED, TRIALS_FILE = ".records", "trials.jsonl"
_ID = re.compile(rb'"id": ?"([^"]+)"')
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
        records = [read_stored(path, Record, FORMAT) for path in paths]
        for path in sorted(self.results_folder.rglob(f"*{PACKED}")):
            lines = filter(None, path.read_bytes().splitlines())
            records += [read_any_format(path, {FORMAT: Record}, line) for line in lines]
        return sorted(filter(None, records), key=lambda record: (record.created, record.id))

    def _files_named(self, name: str) -> list[Path]:
        paths = (self.folder / name, self.results_folder / name)
        return [path for path in paths if path.is_file()]

    def _files_matching(self, pattern: str) -> list[Path]:
        return [*self.folder.glob(pattern), *self.results_folder.glob(pattern)]


def reference_folder() -> Path:
    """Return the folder of the published results, which etlbench ships."""
    return bundled("results/reference")


class ShippedRecords:
    """The reference results' records. They are many, so those of one data set share a file."""

    def __init__(self, folder: Path | None = None) -> None:
        self.folder = (folder or reference_folder()) / "records"

    def get(self, record_id: str) -> Record | None:
        line = self._lines.get(record_id)
        return Record.model_validate_json(line) if line else None

    def editions_of(self, name: str) -> list[str]:
        """Return the editions of one of the paper's data sets that have results."""
        paths = sorted(self.folder.glob(f"{name}-*{PACKED}"))
        return [path.stem.removeprefix(f"{name}-") for path in paths]

    def all(self) -> list[Record]:
        """Return every record, also those of the searches' trials."""
        return [Record.model_validate_json(line) for line in self._lines.values()]

    @cached_property
    def seed_counts(self) -> list[int]:
        """The numbers of seeds that the records have."""
        return sorted(
            {int(count) for line in self._lines.values() for count in _SEEDS.findall(line)}
        )

    @cached_property
    def _lines(self) -> dict[str, bytes]:
        """Each record's line, by its id. Parsing them all would take a second."""
        paths = [*sorted(self.folder.glob(f"*{PACKED}")), *self.folder.glob(TRIALS_FILE)]
        lines = (line for path in paths for line in path.read_bytes().splitlines())
        return {found[1].decode(): line for line in lines if (found := _ID.search(line))}


def read_stored(path: Path, model: type[Stored], known_format: int) -> Stored | None:
    """Return the record or the experiment in a file; or None, with a warning, if it holds none."""
    return read_any_format(path, {known_format: model})


def read_any_format(
    path: Path, models: Mapping[int, type[Stored]], text: bytes = b""
) -> Stored | None:
    """Return a file's content as the model of its format; or None, with a warning.

    `text` is one line of the file, where each line holds something of its own.
    """
    try:
        content = json.loads(text or path.read_bytes())
        if content["format"] in models:
            return models[content["format"]].model_validate(content)
        problem = f"has format {content['format']}, which needs a later etlbench"
    except ValidationError as error:
        first = error.errors()[0]
        problem = f"is damaged ({': '.join([*map(str, first['loc'][:1]), reason(first)])})"
    except (OSError, ValueError, KeyError, TypeError, RecursionError):
        problem = f"is damaged, or is no {next(iter(models.values())).__name__.lower()}"
    log.warning("%s %s; passing it over.", path, problem)
    return None
