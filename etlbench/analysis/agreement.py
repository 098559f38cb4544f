"""`check --against`: whether fresh results agree with those of a stored folder."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from typing import Any, Literal, NamedTuple

from etlbench.analysis.check import REFERENCE_TOLERANCE
from etlbench.experiment.results.experiment import Experiment
from etlbench.experiment.results.record import Record
from etlbench.experiment.results.result import Outcome, Result
from etlbench.metrics import PAPER_METRICS

#: With the same libraries, processor and threads, a score may differ only by a table's rounding.
SAME_MACHINE_TOLERANCE = 0.0005


class StoredRun(NamedTuple):
    """One job of an experiment."""

    experiment: Experiment
    result: Result
    outcome: Outcome

    @property
    def swept_values(self) -> dict[str, Any]:
        return {key: self.result.param(key) for key in self.experiment.swept}

    @property
    def is_retuned(self) -> bool:
        return self.experiment.kind == "audit" and bool(self.result.choice.search)

    @property
    def cell(self) -> tuple[object, ...]:
        """Where it stands in its experiment. That is the same on every machine."""
        result = self.result
        place = (self.outcome.arrangement, str(self.swept_values), self.is_retuned)
        return result.data.name, result.data.mask, result.label, *place


@dataclass
class RunPair:
    """A fresh run and the stored one of the same cell. One of the two may be missing."""

    name: str | None
    fresh: StoredRun | None
    stored: StoredRun | None

    @property
    def run(self) -> StoredRun:
        run = self.fresh or self.stored
        assert run
        return run

    @property
    def records(self) -> tuple[Record | None, Record | None]:
        """The fresh record and the stored one."""
        fresh, stored = (run.outcome.record if run else None for run in (self.fresh, self.stored))
        return fresh, stored

    @property
    def tolerance(self) -> float:
        """How far a score may move. Other libraries may send a seed to another k-means optimum."""
        fresh, stored = self.records
        is_same_machine = fresh and stored and _machine(fresh) == _machine(stored)
        return SAME_MACHINE_TOLERANCE if is_same_machine else REFERENCE_TOLERANCE

    @property
    def metrics(self) -> list[str]:
        """The metrics that both records have; or the paper's, if a record is missing."""
        fresh, stored = self.records
        return (
            [m for m in fresh.scores if m in stored.scores]
            if fresh and stored
            else [*PAPER_METRICS]
        )

    def status(self, metric: str) -> Literal["same", "moved", "missing"]:
        fresh, stored = self.records
        if not (fresh and stored):
            return "missing"
        return "moved" if abs(fresh.mean(metric) - stored.mean(metric)) > self.tolerance else "same"

    def rows(self) -> Iterator[dict[str, Any]]:
        """Yield a row of --json for each metric."""
        (fresh, stored), (_, result, outcome) = self.records, self.run
        arrangement = outcome.arrangement
        for metric in self.metrics:
            yield {
                "experiment": self.name,
                "dataset": result.data.name,
                "method": result.method,
                "label": result.label,
                "order": arrangement.order,
                "permutation": arrangement.permutation,
                "varied": arrangement.damage and asdict(arrangement.damage),
                "params": result.params,
                "metric": metric,
                "measured": fresh and fresh.mean(metric),
                "stored": stored and stored.mean(metric),
                "status": self.status(metric),
                "failed": self.status(metric) != "same",
            }


def pair_runs(
    name: str | None, fresh: Sequence[Experiment], stored: Sequence[Experiment]
) -> list[RunPair]:
    """Return each fresh run with the stored run of the same cell.

    For a named experiment, a stored run that has no fresh one is returned too. A method that is
    refused or out of time on both sides has no score to compare, and is left out.
    """
    waiting: dict[object, list[StoredRun]] = defaultdict(list)
    for run in _runs(stored):
        waiting[run.cell].append(run)
    pairs = []
    for run in _runs(fresh):
        match = _most_alike(run, waiting[run.cell])
        waiting[run.cell] = [other for other in waiting[run.cell] if other is not match]
        is_never_scored = match and not run.outcome.record and not match.outcome.record
        if not (is_never_scored and run.outcome.status in ("refused", "out of time")):
            pairs.append(RunPair(name, run, match))
    if name:
        left = (run for runs in waiting.values() for run in runs if run.outcome.record)
        pairs += [RunPair(name, None, run) for run in left]
    return pairs


def _runs(experiments: Sequence[Experiment]) -> list[StoredRun]:
    return [
        StoredRun(experiment, result, outcome)
        for experiment in experiments
        for result in experiment.results
        for outcome in result.outcomes
    ]


def _most_alike(fresh: StoredRun, candidates: Sequence[StoredRun]) -> StoredRun | None:
    """Return the stored run that was asked for most like the fresh one; of equals, the newest."""

    def likeness(stored: StoredRun) -> tuple[object, ...]:
        return (
            stored.result.data.checksum == fresh.result.data.checksum,
            stored.result.method == fresh.result.method,
            stored.result.params == fresh.result.params,
            stored.result.protocol.seeds == fresh.result.protocol.seeds,
            not stored.result.choice.is_variation,
            stored.experiment.created,
        )

    return max(candidates, key=likeness, default=None)


def _machine(record: Record) -> tuple[object, ...]:
    """Return what a record's rounding errors depend on."""
    made = record.provenance
    libraries = {name: version for name, version in made.versions.items() if name != "etlbench"}
    return libraries, made.cpu, made.threads
