"""Reading and writing the cache of records, and reading the records of the reference results.

Each record is written completely or not at all, so several commands may share a folder.
docs/reference/stored-files.md describes the files.
"""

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
#: The reference results keep one record per line. `PACKED` is the suffix of the file of one data
#: set, and `TRIALS_FILE` is the file of all trials.
PACKED, TRIALS_FILE = ".records", "trials.jsonl"
_ID = re.compile(rb'"id": ?"([^"]+)"')
_SEEDS = re.compile(rb'"seeds": ?(\d+)')
Stored = TypeVar("Stored", bound=BaseModel)


class Store:
    """The cache of a results folder, which has one JSON file for each record in `cache/`.

    Earlier releases kept the records in the results folder itself. Such records are found too.
    """

    def __init__(self, results_folder: Path) -> None:
        """Open the cache of `results_folder`. The folder need not exist yet."""
        self.results_folder = results_folder
        self.folder = results_folder / "cache"

    def get(self, record_id: str) -> Record | None:
        """Return the record with this id, or None if the cache has no valid record with that id."""
        for path in self._files_named(f"{record_id}.json"):
            record = read_stored(path, Record, FORMAT)
            if record and record.id == record_id:
                return record
        return None

    def get_alike(self, scores_id: str) -> Record | None:
        """Return a record whose id starts with `scores_id`, or None if there is none.

        `scores_id` is a hash of everything that the scores depend on. So the record is of the same
        computation, although its method may have been given another name.
        """
        paths = self._files_matching(f"{scores_id}*.json")
        return self.get(scores_id) or next(filter(None, (self.get(p.stem) for p in paths)), None)

    @cached_property
    def seed_counts(self) -> list[int]:
        """The distinct values of --seeds (how many seeds a run has) in the cache, in rising order.

        They are found by searching the files' text, because parsing every file is slow.
        """
        counts = set()
        for path in self._files_matching("*.json"):
            with suppress(OSError):
                counts.update(_SEEDS.findall(path.read_bytes()))
        return sorted(map(int, counts))

    def put(self, record: Record) -> None:
        """Write a record to the cache, replacing any record with the same id."""
        write_text(self.folder / f"{record.id}.json", record.model_dump_json() + "\n")

    def exceeded(self, record_id: str) -> float:
        """Return the longest time limit, in seconds, that the job with this id has exceeded.

        Return 0 if the job is not known to have run out of time.
        """
        for path in self._files_named(record_id + TIMED_OUT):
            with suppress(OSError, ValueError):
                return float(path.read_text())
        return 0

    def put_exceeded(self, record_id: str, limit: float) -> None:
        """Store the fact that the job with this id exceeded a time limit of `limit` seconds."""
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
        """Return the existing files with this name, in `cache/` and in the results folder."""
        paths = (self.folder / name, self.results_folder / name)
        return [path for path in paths if path.is_file()]

    def _files_matching(self, pattern: str) -> list[Path]:
        """Return the files that match a glob pattern, in `cache/` and in the results folder."""
        return [*self.folder.glob(pattern), *self.results_folder.glob(pattern)]


def reference_folder() -> Path:
    """Return the folder of the reference results, which come with etlbench."""
    return bundled("results/reference")


class ShippedRecords:
    """Read-only access to the records of the reference results, which come with etlbench.

    There are many records, so all records of one data set share a file.
    """

    def __init__(self, folder: Path | None = None) -> None:
        """Open the stored results in `folder`, or by default the results shipped with etlbench."""
        self.folder = (folder or reference_folder()) / "records"

    def get(self, record_id: str) -> Record | None:
        """Return the record with this id from the results shipped with etlbench, or else None."""
        line = self._lines.get(record_id)
        return Record.model_validate_json(line) if line else None

    def editions_of(self, name: str) -> list[str]:
        """Return the editions (files of features) of the data set `name` that have results.

        Only the results that are shipped with etlbench count.
        """
        paths = sorted(self.folder.glob(f"{name}-*{PACKED}"))
        return [path.stem.removeprefix(f"{name}-") for path in paths]

    def all(self) -> list[Record]:
        """Return every record that is shipped with etlbench, including the runs made for tuning."""
        return [Record.model_validate_json(line) for line in self._lines.values()]

    @cached_property
    def seed_counts(self) -> list[int]:
        """The distinct values of --seeds (how many seeds a run has) in the records, sorted."""
        return sorted(
            {int(count) for line in self._lines.values() for count in _SEEDS.findall(line)}
        )

    @cached_property
    def _lines(self) -> dict[str, bytes]:
        """The unparsed JSON line of each record, by id. Parsing all lines would take a second."""
        paths = [*sorted(self.folder.glob(f"*{PACKED}")), *self.folder.glob(TRIALS_FILE)]
        lines = (line for path in paths for line in path.read_bytes().splitlines())
        return {match[1].decode(): line for line in lines if (match := _ID.search(line))}


def read_stored(path: Path, model: type[Stored], known_format: int) -> Stored | None:
    """Read a JSON file as an instance of `model`, such as a record.

    If the file is damaged, or its format number is not `known_format`, warn and return None.
    """
    return read_any_format(path, {known_format: model})


def read_any_format(
    path: Path, models: Mapping[int, type[Stored]], text: bytes = b""
) -> Stored | None:
    """Read a JSON file as the class that `models` gives for the file's format number.

    If the file is damaged or has an unknown format, warn and return None. For a file with one
    object per line, pass the line as `text`; `path` is then used only in the warning.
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
    log.warning("%s %s; skipping it.", path, problem)
    return None
