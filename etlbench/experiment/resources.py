"""Where a command finds its data, computes and stores. No score depends on any of it."""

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
    """The options that hold for a whole command or a whole study."""

    #: The results folder. With None, nothing is stored.
    out: Path | None = None
    data_dir: Path | None = None
    force: bool = False
    reuse: bool = False
    jobs: int = 1
    scheduler: str | None = None

    def __post_init__(self) -> None:
        if self.scheduler and self.jobs > 1:
            raise InputError("Give --jobs or --scheduler, not both.")
        if self.reuse and self.force:
            raise InputError("Give --reuse or --force, not both.")

    @classmethod
    def of(cls, arguments: Mapping[str, Any]) -> Self:
        """Return the resources that some arguments name. The other arguments are ignored."""
        given = {one.name: arguments[one.name] for one in fields(cls) if one.name in arguments}
        for key in ("out", "data_dir"):
            given[key] = Path(given[key]) if given.get(key) else None
        return cls(**given)

    def runner(self) -> Runner:
        return Runner(
            Folder(self.out) if self.out else None,
            force=self.force,
            processes=self.jobs,
            scheduler=self.scheduler,
            shipped=ShippedRecords() if self.reuse else None,
        )
