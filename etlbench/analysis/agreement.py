"""Compares fresh results with the results in a stored folder, for `check --against`."""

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
    """One run, with the result and the experiment that the run belongs to."""

    experiment: Experiment
    result: Result
    outcome: Outcome

    @property
    def swept_values(self) -> dict[str, Any]:
        """The run's value of each swept parameter, by name. Empty if the run is not in a sweep."""
        return {key: self.result.param(key) for key in self.experiment.swept}

    @property
    def is_retuned(self) -> bool:
        """Whether the run belongs to an audit, and has a setting tuned by the true classes.

        An audit is the experiment that tests whether the order of the samples matters.
        """
        return self.experiment.kind == "audit" and bool(self.result.choice.search)

    @property
    def cell(self) -> tuple[object, ...]:
        """A key that identifies the run within its experiment, and is the same on every machine.

        The key holds the data set, the method, the order of the samples and any swept values.
        """
        result = self.result
        position = (self.outcome.arrangement, str(self.swept_values), self.is_retuned)
        return result.data.name, result.data.mask, result.label, *position


@dataclass
class RunPair:
    """A freshly computed run, and the stored run to compare it with.

    Either run may be None, but not both. `name` is the experiment's name, if it has a name.
    """

    name: str | None
    fresh: StoredRun | None
    stored: StoredRun | None

    @property
    def run(self) -> StoredRun:
        """The newly computed run of this pair, or the stored run if there is no new run."""
        run = self.fresh or self.stored
        assert run
        return run

    @property
    def records(self) -> tuple[Record | None, Record | None]:
        """The records (scores and times) of the new run and of the stored run, as a pair.

        A run that is missing or failed gives None.
        """
        fresh, stored = (run.outcome.record if run else None for run in (self.fresh, self.stored))
        return fresh, stored

    @property
    def tolerance(self) -> float:
        """The largest difference between the two mean scores that still counts as the same score.

        The tolerance is larger if the libraries, the processor or the number of threads differ,
        because k-means may then reach another optimum from the same seed.
        """
        fresh, stored = self.records
        is_same_machine = fresh and stored and _machine(fresh) == _machine(stored)
        return SAME_MACHINE_TOLERANCE if is_same_machine else REFERENCE_TOLERANCE

    @property
    def metrics(self) -> list[str]:
        """The names of the metrics that both the new run and the stored run were scored by.

        If either run has no scores, the paper's six metrics are returned.
        """
        fresh, stored = self.records
        return (
            [m for m in fresh.scores if m in stored.scores]
            if fresh and stored
            else [*PAPER_METRICS]
        )

    def status(self, metric: str) -> Literal["same", "moved", "missing"]:
        """Compare the new and the stored mean score, and return "same", "moved" or "missing".

        "moved" means that the scores differ by more than `tolerance`. "missing" means that one of
        the two runs has no score.
        """
        fresh, stored = self.records
        if not (fresh and stored):
            return "missing"
        return "moved" if abs(fresh.mean(metric) - stored.mean(metric)) > self.tolerance else "same"

    def rows(self) -> Iterator[dict[str, Any]]:
        """Yield a row of the `--json` output for each metric, with the fresh and stored scores."""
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
    """Pair each new run with the stored run of the same data set, method, order and swept values.

    `name` is the experiment's name, or None. With a name, stored runs that have no new run are
    returned too. A new run that was refused or ran out of time is left out if the stored run has no
    score either.
    """
    unmatched: dict[object, list[StoredRun]] = defaultdict(list)
    for run in _runs(stored):
        unmatched[run.cell].append(run)
    pairs = []
    for run in _runs(fresh):
        match = _most_alike(run, unmatched[run.cell])
        unmatched[run.cell] = [other for other in unmatched[run.cell] if other is not match]
        is_never_scored = match and not run.outcome.record and not match.outcome.record
        if not (is_never_scored and run.outcome.status in ("refused", "out of time")):
            pairs.append(RunPair(name, run, match))
    if name:
        only_stored = (run for runs in unmatched.values() for run in runs if run.outcome.record)
        pairs += [RunPair(name, None, run) for run in only_stored]
    return pairs


def _runs(experiments: Sequence[Experiment]) -> list[StoredRun]:
    """Return all runs of the experiments as one flat list."""
    return [
        StoredRun(experiment, result, outcome)
        for experiment in experiments
        for result in experiment.results
        for outcome in result.outcomes
    ]


def _most_alike(fresh: StoredRun, candidates: Sequence[StoredRun]) -> StoredRun | None:
    """Return the candidate whose data and setting best match the fresh run, or None.

    Among equally good candidates, the newest is returned.
    """

    def likeness(stored: StoredRun) -> tuple[object, ...]:
        """Return a sort key that is higher the more the stored run resembles the fresh run."""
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
    """Return the library versions, processor and thread count, which all affect rounding."""
    provenance = record.provenance
    libraries = {
        name: version for name, version in provenance.versions.items() if name != "etlbench"
    }
    return libraries, provenance.cpu, provenance.threads
