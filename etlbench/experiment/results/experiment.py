"""The experiment, which holds the results of one command.

The terminal, the JSON output, the Python functions and the report all show this object.
docs/reference/stored-files.md describes the stored format.
"""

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
#: "vary" is a comparison at several levels of damage. An experiment of the kind "other" belongs to
#: no table. It stands for a data set that was not available, or for a run that an earlier release
#: listed only among the failures or the variations.
Kind = Literal["run", "sweep", "audit", "compare", "vary", "other"]


class Experiment(BaseModel):
    """The results that one `run`, `sweep`, `audit` or `compare` command shows together.

    A comparison covers several data sets. Every other kind of experiment covers one data set, and a
    sweep also covers only one method.
    """

    format: int = FORMAT
    kind: Kind
    #: When the command started. It is empty for an experiment inferred from an early release's
    #: records.
    created: str = ""
    #: The metrics to show. If settings were chosen, the first metric chose them.
    metrics: tuple[str, ...] = Field(default=("nmi",), min_length=1)
    #: The parameters that a sweep varies.
    swept: tuple[str, ...] = ()
    #: Whose labels chose a comparison's settings, or None if there was no search.
    tune: Tune | None = None
    #: The checksums of a comparison's data sets, in groups that have the same samples.
    same_samples: tuple[tuple[str, ...], ...] = ()
    results: list[Result] = Field(min_length=1)

    # The experiments of earlier releases lack the fields below.
    #: The name that the user gave. Several experiments may share a name: see `NamedExperiment`.
    name: str | None = None
    #: The command that made the experiment.
    made_by: str = ""
    #: The config's name, if the same command had an earlier config on the same data. The suffix
    #: keeps the files of the two experiments apart.
    suffix: str = ""
    #: For each plug-in, the hash of each source file, by the file's path from the results folder.
    plugins: dict[str, dict[str, str]] = {}
    #: The methods in the order in which the user listed them. If empty, the paper's order is used.
    method_order: tuple[str, ...] = ()
    #: Maps a method's label to the method's name in LaTeX.
    latex_names: dict[str, str] = {}
    #: The method that a comparison tests against each of the others.
    control: str | None = None

    @property
    def is_comparison(self) -> bool:
        """Whether the experiment comes from `compare`, with or without --vary."""
        return self.kind in ("compare", "vary")

    @property
    def has_failed(self) -> bool:
        """Whether the experiment counts as failed, so that its command exits with status 1.

        A comparison fails only if a run ended with an error, or if no run has scores; runs that
        were refused or ran out of time are allowed. Any other experiment fails if any run lacks
        scores.
        """
        if not self.is_comparison:
            return any(result.failure for result in self.results)
        has_error = any(result.status == Status.FAILED for result in self.results)
        return has_error or not any(result.records for result in self.results)

    @property
    def is_variation(self) -> bool:
        """Whether an option such as --set or --seeds made any run differ from its config."""
        return any(result.choice.is_variation for result in self.results)

    @property
    def is_finished(self) -> bool:
        """Whether every job has ended, with a record or with a failure."""
        outcomes = (outcome for result in self.results for outcome in result.outcomes)
        return all(outcome.status != Status.UNFINISHED for outcome in outcomes)

    @property
    def has_begun(self) -> bool:
        """Whether at least one job has ended, with a record or with a failure."""
        outcomes = (outcome for result in self.results for outcome in result.outcomes)
        return any(outcome.status != Status.UNFINISHED for outcome in outcomes)

    def by_method(self) -> list[Self]:
        """Split an experiment of the kind "run" into one experiment for each method.

        Any other kind is returned whole, in a list. The split lets each method's result be stored
        in its own file. So no command has to rewrite another command's file, and two commands can
        share a folder.
        """
        if self.kind != "run":
            return [self]
        return [self.model_copy(update={"results": [result]}) for result in self.results]

    @property
    def stored_name(self) -> str:
        """The file name, without its suffix, for storing an experiment that was given no --name.

        A later experiment with the same stored name replaces this experiment.
        """
        first = self.results[0]
        # A user's file is identified by its location and not by its checksum, so that a run on the
        # edited file replaces the old run.
        data_ids = {
            (data.name, data.edition, data.origin or data.checksum)
            for data in (result.data for result in self.results)
        }
        facts = json.dumps([sorted(data_ids), self._distinguishing_values()], sort_keys=True)
        method = first.method if self.kind in ("run", "sweep") else ""
        order = Arrangement(first.arrangement.order).name
        readable = file_stem(self.kind, min(data_ids)[0], self.suffix, method, order)
        return f"{readable}-{hashlib.sha256(facts.encode()).hexdigest()[:10]}"

    def _distinguishing_values(self) -> list[object]:
        """Return the values that give experiments of one kind on the same data different files.

        For a sweep, for example, they are the method and the names of the swept parameters.
        """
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
        """Return a dict for each job, in the form that --json prints."""
        return [
            result.row(outcome, self.metrics)
            for result in self.results
            for outcome in result.outcomes
        ]


def latex_names_in(experiments: Iterable[Experiment]) -> dict[str, str]:
    """Return a mapping from each method's name in plain tables to its name in LaTeX tables.

    The mappings of all the experiments are merged.
    """
    return {
        label: name for experiment in experiments for label, name in experiment.latex_names.items()
    }


def rows_of(experiments: Iterable[Experiment]) -> list[dict[str, Any]]:
    """Return a dict for each job of the experiments, in the form that --json prints.

    A job that several experiments share appears only once.
    """
    rows = {
        outcome.id: result.row(outcome, experiment.metrics)
        for experiment in experiments
        for result in experiment.results
        for outcome in result.outcomes
    }
    return list(rows.values())
