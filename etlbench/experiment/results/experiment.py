"""What a command ran. The terminal, the JSON, Python and the report all show this object."""

import hashlib
import json
from collections.abc import Iterable
from typing import Any, Literal, Self

from pydantic import BaseModel, Field

from etlbench.experiment.arrangement import Arrangement
from etlbench.experiment.results.result import Result, Tune
from etlbench.files.names import file_stem
from etlbench.fitting.failure import Status

FORMAT = 1
#: "vary" is a comparison at several levels of a damage.
#: "other" belongs to no table: a data set that was not at hand, or a run that an earlier release
#: listed only among the failures or the variations.
Kind = Literal["run", "sweep", "audit", "compare", "vary", "other"]


class Experiment(BaseModel):
    """A comparison has several data sets, and the others have one. A sweep has one method."""

    format: int = FORMAT
    kind: Kind
    #: When the command started. It is empty for what an earlier release ran.
    created: str = ""
    #: The first is the one by which settings were chosen.
    metrics: tuple[str, ...] = Field(default=("nmi",), min_length=1)
    #: The parameters that a sweep varies.
    swept: tuple[str, ...] = ()
    #: How a comparison's settings were chosen, if by a search.
    tune: Tune | None = None
    #: The checksums of a comparison's data sets, in groups that have the same samples.
    same_samples: tuple[tuple[str, ...], ...] = ()
    results: list[Result] = Field(min_length=1)

    # The experiments of earlier releases lack the fields below.
    #: The name that the user gave it. Several experiments may share one: see `NamedExperiment`.
    name: str | None = None
    #: The command that made it.
    made_by: str = ""
    #: Tells it from an earlier experiment of the same command on the same data: its config's name.
    suffix: str = ""
    #: For each plug-in, the digest of each source file, by its path from the results folder.
    plugins: dict[str, dict[str, str]] = {}
    #: The methods in the order in which they were listed. Without it, they have the paper's order.
    method_order: tuple[str, ...] = ()
    #: By a method's label, its name in LaTeX.
    latex_names: dict[str, str] = {}
    #: The method that a comparison tests against each of the others.
    control: str | None = None

    @property
    def is_comparison(self) -> bool:
        return self.kind in ("compare", "vary")

    @property
    def has_failed(self) -> bool:
        """Whether its command exits with 1. A comparison allows refused and slow runs."""
        if not self.is_comparison:
            return any(result.failure for result in self.results)
        has_error = any(result.status == Status.FAILED for result in self.results)
        return has_error or not any(result.records for result in self.results)

    @property
    def is_variation(self) -> bool:
        return any(result.choice.is_variation for result in self.results)

    @property
    def is_finished(self) -> bool:
        outcomes = (outcome for result in self.results for outcome in result.outcomes)
        return all(outcome.status != Status.UNFINISHED for outcome in outcomes)

    @property
    def has_begun(self) -> bool:
        outcomes = (outcome for result in self.results for outcome in result.outcomes)
        return any(outcome.status != Status.UNFINISHED for outcome in outcomes)

    def by_method(self) -> list[Self]:
        """Return a run as an experiment for each method, and any other experiment as it is.

        Each method of an unnamed run is stored on its own, and adds a row to its data set's table.
        So no command has to read and rewrite another's file, and two can share a folder.
        """
        if self.kind != "run":
            return [self]
        return [self.model_copy(update={"results": [result]}) for result in self.results]

    @property
    def stored_name(self) -> str:
        """The stem of an unnamed part's file. A later part with the same stem replaces it."""
        first = self.results[0]
        # A user's file counts by its place, so that a run on the edited file replaces the old one.
        places = {
            (data.name, data.edition, data.origin or data.checksum)
            for data in (result.data for result in self.results)
        }
        facts = json.dumps([sorted(places), self._subject()], sort_keys=True)
        method = first.method if self.kind in ("run", "sweep") else ""
        order = Arrangement(first.arrangement.order).name
        readable = file_stem(self.kind, min(places)[0], self.suffix, method, order)
        return f"{readable}-{hashlib.sha256(facts.encode()).hexdigest()[:10]}"

    def _subject(self) -> list[object]:
        """What tells it from others of its kind on the same data."""
        first = self.results[0]
        if self.kind == "audit":
            return []
        if self.kind == "compare":
            return [self.tune, self.metrics[0], self.is_variation]
        if self.kind == "vary":
            damage = first.arrangement.damage
            return [damage and damage.kind, self.tune, self.metrics[0], self.is_variation]
        if self.kind == "sweep":
            return [first.method, self.swept]
        if self.is_variation:
            return [first.method, first.params, first.protocol.id_facts]
        return [first.method]

    def rows(self) -> list[dict[str, Any]]:
        """A row for each job, as --json gives it."""
        return [
            result.row(outcome, self.metrics)
            for result in self.results
            for outcome in result.outcomes
        ]


def latex_names_in(experiments: Iterable[Experiment]) -> dict[str, str]:
    """Return the names in LaTeX that any of the experiments has, by the methods' labels."""
    return {label: name for one in experiments for label, name in one.latex_names.items()}


def rows_of(experiments: Iterable[Experiment]) -> list[dict[str, Any]]:
    """Their rows. A job that two configs share has only one."""
    rows = {
        outcome.id: result.row(outcome, experiment.metrics)
        for experiment in experiments
        for result in experiment.results
        for outcome in result.outcomes
    }
    return list(rows.values())
