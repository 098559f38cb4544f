"""The options that say where a command finds its data, computes, and stores its results.

No score depends on these options.
"""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, Self

from etlbench.errors import InputError
from etlbench.experiment.execution.runner import Runner
from etlbench.experiment.results.folder import Folder
from etlbench.experiment.results.store import ShippedRecords


@dataclass(frozen=True, kw_only=True)
class Resources:
    """The folders, the use of the cache, and the workers of a whole command or a whole study.

    Each field holds the command-line option of the same name.
    """

    #: The results folder. With None, nothing is stored.
    out: Path | None = None
    data_dir: Path | None = None
    force: bool = False
    reuse: bool = False
    jobs: int = 1
    scheduler: str | None = None

    def __post_init__(self) -> None:
        """Raise an InputError for --jobs with --scheduler, or for --reuse with --force."""
        if self.scheduler and self.jobs > 1:
            raise InputError("Give --jobs or --scheduler, not both.")
        if self.reuse and self.force:
            raise InputError("Give --reuse or --force, not both.")

    @classmethod
    def of(cls, arguments: Mapping[str, Any]) -> Self:
        """Build a `Resources` from a command's arguments, such as `out`, `force` and `jobs`.

        Arguments that are not fields of this class are ignored.
        """
        given = {
            field.name: arguments[field.name] for field in fields(cls) if field.name in arguments
        }
        for key in ("out", "data_dir"):
            given[key] = Path(given[key]) if given.get(key) else None
        return cls(**given)

    def runner(self) -> Runner:
        """Return a new `Runner` that uses this results folder, cache options and workers."""
        return Runner(
            Folder(self.out) if self.out else None,
            force=self.force,
            processes=self.jobs,
            scheduler=self.scheduler,
            shipped=ShippedRecords() if self.reuse else None,
        )
