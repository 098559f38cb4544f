"""A folder of records. Each is written whole or not at all, so commands may share the folder."""

import json
import logging
from contextlib import suppress
from functools import cached_property
from pathlib import Path

from pydantic import ValidationError

from etlbench.errors import reason
from etlbench.experiment.records.record import FORMAT, Failure, Record
from etlbench.files.atomic import write_text
from etlbench.files.resources import bundled

log = logging.getLogger(__name__)

#: Not .json, which earlier releases would take for a damaged record.
FAILED = ".failed"


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def get(self, record_id: str) -> Record | None:
        path = self._path(record_id)
        record = _read(path) if path.is_file() else None
        return record if record and record.id == record_id else None

    def get_alike(self, scores_id: str) -> Record | None:
        """The same run, whichever variant's name it was made under."""
        paths = self.folder.glob(f"{scores_id}*.json")
        return self.get(scores_id) or next(filter(None, (self.get(p.stem) for p in paths)), None)

    def put(self, record: Record) -> None:
        write_text(self._path(record.id), record.model_dump_json() + "\n")
        self._path(record.id).with_suffix(FAILED).unlink(missing_ok=True)

    def put_failure(self, failure: Failure) -> None:
        write_text(self._path(failure.id).with_suffix(FAILED), failure.model_dump_json() + "\n")

    def failures(self) -> list[Failure]:
        found = []
        for path in sorted(self.folder.rglob(f"*{FAILED}")):
            with suppress(OSError, ValidationError):  # it only explains an empty cell
                found.append(Failure.model_validate_json(path.read_bytes()))
        return found

    def all(self) -> list[Record]:
        """The valid records in the folder and below it, oldest first."""
        records = filter(None, map(_read, sorted(self.folder.rglob("*.json"))))
        return sorted(records, key=lambda record: (record.created, record.id))

    def _path(self, record_id: str) -> Path:
        return self.folder / f"{record_id}.json"


class Shipped(Store):
    """The reference results. The trials of their search are many, so they share one file."""

    def __init__(self, folder: Path | None = None) -> None:
        super().__init__(folder or bundled("results/reference/records"))
        self.trials_path = self.folder / "trials.jsonl"

    def get(self, record_id: str) -> Record | None:
        line = self._trials.get(record_id)
        return Record.model_validate_json(line) if line else super().get(record_id)

    def trials(self) -> list[Record]:
        return [*map(Record.model_validate_json, self._trials.values())]

    @cached_property
    def _trials(self) -> dict[str, bytes]:
        lines = self.trials_path.read_bytes().splitlines() if self.trials_path.is_file() else []
        return {json.loads(line)["id"]: line for line in lines}


def _read(path: Path) -> Record | None:
    try:
        content = json.loads(path.read_bytes())
        if content["format"] == FORMAT:
            return Record.model_validate(content)
        problem = f"has format {content['format']}, which needs a later etlbench"
    except ValidationError as error:
        first = error.errors()[0]
        problem = f"is damaged ({': '.join([*map(str, first['loc'][:1]), reason(first)])})"
    except (OSError, ValueError, KeyError, TypeError, RecursionError):
        problem = "is damaged, or not a record"
    log.warning("%s %s; passing it over.", path, problem)
    return None
