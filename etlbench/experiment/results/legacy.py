"""The experiments in a folder of a release that stored none. This file is frozen.

Those releases tagged each record with what had asked for it (`uses`, `tuned`, `borrowed_from`,
`chosen_by`), left a failure's reason in ID.failed, and inferred their tables from both. That
inference is kept here, so that their folders give the same tables. Nothing else reads the tags.
"""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError

from etlbench.datasets.catalogue.entries import catalogue_rank
from etlbench.experiment.arrangement import Arrangement, Order
from etlbench.experiment.results.experiment import Experiment
from etlbench.experiment.results.record import FORMAT, Record
from etlbench.experiment.results.result import (
    Choice,
    DataKey,
    Result,
    Search,
    SpaceOrigin,
    Tune,
)
from etlbench.experiment.results.store import read_stored
from etlbench.fitting.failure import Failure, Status

#: The suffixes of a failure's file, and of a tagged record whose job has been computed again.
FAILED, SUPERSEDED = ".failed", ".superseded"
#: Compared runs make one table if they fill this share of its cells.
FULL = 0.9
ORDERS: tuple[Order, ...] = ("shuffled", "within-class", "file")
TUNINGS: tuple[Tune | None, ...] = ("transfer", None, "labels")
#: A comparison's results, by method and data set.
Cells = dict[tuple[str, DataKey], Result]


class _ChosenBy(BaseModel):
    """An entry of a record's `chosen_by`."""

    tune: Tune
    at: str
    metric: str
    budget: int
    trials: int
    searched: list[str]
    space: SpaceOrigin
    left_out: list[str]
    tuned: bool
    is_variation: bool

    @property
    def precedence(self) -> tuple[bool, str]:
        return not self.is_variation, self.at

    def as_choice(self) -> Choice:
        facts = self.model_dump(exclude={"tune", "at", "tuned", "is_variation"})
        return Choice(self.tuned, None, self.is_variation, Search(by=self.tune, **facts))


class _Failed(BaseModel):
    """The content of ID.failed."""

    id: str
    dataset: str
    edition: str
    #: Empty where it holds for every method.
    method: str
    order: Order
    reason: str
    created: str = ""
    use: str = "run"
    checksum: str = ""
    label: str = ""
    is_refusal: bool = False
    traceback: str = ""

    def as_result(self) -> Result:
        status = Status.REFUSED if self.is_refusal else Status.FAILED
        failure = Failure(status, self.reason, self.traceback)
        data = DataKey(self.dataset, self.edition, self.checksum)
        return Result.of_failure(data, self.method, self.label, Arrangement(self.order), failure)


def tags_of(record: Record) -> tuple[list[str], Choice]:
    """What asked for it, and where its setting came from. Today's records tell neither."""
    return record.uses, _choice(record)


def experiments_in(folder: Path, records: Sequence[Record]) -> list[Experiment]:
    """`records` are all those of the folder, oldest first."""
    kept = (read_stored(path, Record, FORMAT) for path in folder.rglob(f"*{SUPERSEDED}"))
    tagged = {record.id: record for record in [*kept, *records] if record and record.uses}
    by_data: dict[DataKey, list[Record]] = defaultdict(list)
    for record in sorted(tagged.values(), key=lambda record: (record.created, record.id)):
        by_data[DataKey.of_facts(record.data)].append(record)
    listed = sorted(by_data, key=lambda d: catalogue_rank(d.name, d.edition, d.checksum))
    by_data = {data: by_data[data] for data in listed}

    failures = _standing_failures(folder, records)
    experiments = [Experiment(kind="other", results=[failure.as_result()]) for failure in failures]
    for on_data in by_data.values():
        experiments += [*_runs(on_data), *_sweeps(on_data), *_audit(on_data)]
    return experiments + list(_comparisons(by_data, failures))


def _choice(record: Record, *, is_variation: bool = False) -> Choice:
    return Choice(record.tuned, (record.model_extra or {}).get("borrowed_from"), is_variation)


def _conditions(record: Record, varying: Sequence[str] = ()) -> str:
    """What must agree for two records of one method to be of one experiment."""
    fixed = {key: value for key, value in record.params.items() if key not in varying}
    protocol = [record.seeds, record.kmeans, record.kmeans_starts, record.n_clusters]
    return json.dumps([fixed, protocol, record.code_version], sort_keys=True)


def _like(standard: Record, records: Iterable[Record], *varying: str) -> list[Record]:
    wanted = _conditions(standard, varying)
    return [record for record in records if _conditions(record, varying) == wanted]


def _used(records: Iterable[Record], use: str, order: Order) -> dict[str, list[Record]]:
    """By method, the records with that tag."""
    by_method = defaultdict(list)
    for record in records:
        if use in record.uses and record.order == order:
            by_method[record.method].append(record)
    return by_method


def _standing_failures(folder: Path, records: Sequence[Record]) -> list[_Failed]:
    """The newest of each method on each data set, unless a run has succeeded since."""
    failures = []
    for path in sorted(folder.rglob(f"*{FAILED}")):
        with suppress(OSError, ValidationError):  # it only explains an empty cell
            failures.append(_Failed.model_validate_json(path.read_bytes()))
    succeeded = {(r.data.checksum, r.method, r.order): r.created for r in records}
    newest = {
        (failure.checksum or failure.dataset, failure.method, failure.order): failure
        for failure in sorted(failures, key=lambda failure: failure.created)
    }
    return [f for key, f in newest.items() if key not in succeeded or f.created > succeeded[key]]


def _runs(records: list[Record]) -> Iterator[Experiment]:
    """Also the variations of a comparison that lost their cell to another run."""
    compared = [result for order in ORDERS for result in _compared(records, order).values()]
    in_a_table = {record.id for result in compared for record in result.records}
    for record in records:
        if "run" in record.uses or "variation" in record.uses:
            choice = _choice(record, is_variation="run" not in record.uses)
            yield Experiment(kind="run", results=[Result.of_records([record], choice)])
        elif "compare-variation" in record.uses and not (
            record.id in in_a_table or record.permutation
        ):
            choice = _choice(record, is_variation=True)
            yield Experiment(kind="other", results=[Result.of_records([record], choice)])


def _sweeps(records: list[Record]) -> Iterator[Experiment]:
    """For each method, order and swept parameter, the points that agree with the newest."""
    uses = sorted({use for record in records for use in record.uses if use.startswith("sweep:")})
    for use, order in product(uses, ORDERS):
        keys = tuple(use.removeprefix("sweep:").split(","))
        for swept in _used(records, use, order).values():
            by_point = defaultdict(list)
            for record in _like(swept[-1], swept, *keys):
                by_point[_conditions(record)].append(record)
            points = [Result.of_records(same, Choice()) for same in by_point.values()]
            yield Experiment(kind="sweep", swept=keys, results=points)


def _audit(records: list[Record]) -> Iterator[Experiment]:
    """Each method's newest audit that has both file order and shuffled runs."""
    by_method = {}
    for first in records:
        if "audit" not in first.uses or first.order != "file":
            continue
        shuffled = _like(first, _used(records, "audit", "shuffled")[first.method])
        if not shuffled:
            continue
        within = _like(first, _used(records, "audit", "within-class")[first.method])
        stages = [stage for stage in ([first], within, shuffled) if stage]
        results = [Result.of_records(stage, _choice(first)) for stage in stages]
        if tuned := _like(first, _used(records, "audit-tuned", "shuffled")[first.method], "lambda"):
            search = Search("labels", "nmi", 10, 10, ["lambda"], "declared")
            results.append(
                Result.of_records(_like(tuned[-1], tuned), Choice(tuned=True, search=search))
            )
        by_method[first.method] = results
    if by_method:
        every = [result for results in by_method.values() for result in results]
        yield Experiment(kind="audit", results=every)


def _compared(records: list[Record], order: Order) -> dict[str, Result]:
    """Each method's newest untuned result. A config's own goes before any variation."""
    results = {}
    for use in ("compare-variation", "compare"):
        for method, used in _used(records, use, order).items():
            permutations = _like(used[-1], used)
            choice = _choice(used[-1], is_variation=use != "compare")
            choice = replace(choice, tuned=any(record.tuned for record in permutations))
            results[method] = Result.of_records(permutations, choice)
    return results


def _chosen(records: list[Record], order: Order, tune: Tune) -> dict[str, Result]:
    """Each method's result with the setting that the newest search chose."""
    chosen = []
    for record in records:
        if record.order == order and (entry := _chosen_by(record, tune)):
            chosen.append((entry, record))
    chosen.sort(key=lambda pair: pair[0].precedence)
    newest = {record.method: entry for entry, record in chosen}
    return {
        method: Result.of_records(
            [record for entry, record in chosen if (record.method, entry.at) == (method, last.at)],
            last.as_choice(),
        )
        for method, last in newest.items()
    }


def _chosen_by(record: Record, tune: Tune) -> _ChosenBy | None:
    stored: Any = (record.model_extra or {}).get("chosen_by") or []
    try:
        entries = [_ChosenBy.model_validate(entry) for entry in stored]
    except (TypeError, ValidationError):
        return None
    entries = [entry for entry in entries if entry.tune == tune]
    return max(entries, key=lambda entry: entry.precedence, default=None)


def _comparisons(
    by_data: dict[DataKey, list[Record]], failures: list[_Failed]
) -> Iterator[Experiment]:
    for order, tune in product(ORDERS, TUNINGS):
        cells: Cells = {}
        for data, records in by_data.items():
            results = _chosen(records, order, tune) if tune else _compared(records, order)
            cells |= {(method, data): result for method, result in results.items()}
        for failure in failures:
            if (failure.use, failure.order) == (f"compare-{tune}" if tune else "compare", order):
                result = failure.as_result()
                # A failure does not say where its data lies, which names the experiment.
                data = next((known for known in by_data if known == result.data), result.data)
                cells[result.method, data] = replace(result, data=data)
        for table in _fairly_full(cells):
            yield Experiment(kind="compare", tune=tune, results=_with_gaps_filled(table, order))


def _fairly_full(cells: Cells) -> list[Cells]:
    """One table, if the empty cells are few enough; else one for each set of methods."""
    methods_on = defaultdict(set)
    for method, data in cells:
        methods_on[data].add(method)
    if cells and len(cells) >= FULL * len(methods_on) * len({method for method, _ in cells}):
        return [cells]
    return [
        {key: result for key, result in cells.items() if methods_on[key[1]] == methods}
        for methods in dict.fromkeys(map(frozenset, methods_on.values()))
    ]


def _with_gaps_filled(cells: Cells, order: Order) -> list[Result]:
    gap = Failure(Status.NO_RECORD, "it failed, was refused, or was not run.")
    labels = {method: result.label for (method, _), result in cells.items()}
    return [
        cells.get((method, data))
        or Result.of_failure(data, method, labels[method], Arrangement(order), gap)
        for data, method in product(dict.fromkeys(data for _, data in cells), labels)
    ]
