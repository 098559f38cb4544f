"""Reading the results folders of early releases, which stored records but no experiments.

Those releases tagged each record with the commands that had asked for it (`uses`, `tuned`,
`borrowed_from`, `chosen_by`), and stored the reason for a failure in ID.failed. This module infers
the experiments from the tags and the failures, so that such a folder gives the same tables as in
its own release. The behaviour of this module must not change. No other module reads the tags.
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
#: The runs of `compare` form one table if they fill at least this share of the table's cells.
FULL = 0.9
ORDERS: tuple[Order, ...] = ("shuffled", "within-class", "file")
TUNINGS: tuple[Tune | None, ...] = ("transfer", None, "labels")
#: A comparison's results, by method and data set.
Cells = dict[tuple[str, DataKey], Result]


class _ChosenBy(BaseModel):
    """One entry of an old record's `chosen_by`, which describes a search that chose the setting."""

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
        """A key for sorting the searches that chose a setting, in which the preferred one is last.

        A search with the config's own options is preferred to one that the command line changed.
        After that, the newer search is preferred.
        """
        return not self.is_variation, self.at

    def as_choice(self) -> Choice:
        """Convert this old description of a search to a `Choice` (how a setting was chosen)."""
        facts = self.model_dump(exclude={"tune", "at", "tuned", "is_variation"})
        return Choice(self.tuned, None, self.is_variation, Search(by=self.tune, **facts))


class _Failed(BaseModel):
    """The content of a file ID.failed, in which an early release stored why a run failed."""

    id: str
    dataset: str
    edition: str
    #: The method's name. It is empty if the failure applies to every method.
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
        """Convert the failure to a `Result` that has no scores."""
        status = Status.REFUSED if self.is_refusal else Status.FAILED
        failure = Failure(status, self.reason, self.traceback)
        data = DataKey(self.dataset, self.edition, self.checksum)
        return Result.of_failure(data, self.method, self.label, Arrangement(self.order), failure)


def tags_of(record: Record) -> tuple[list[str], Choice]:
    """Return which commands used a record, and how its setting was chosen.

    Only early releases of etlbench stored these facts in a record. For a newer record, the list and
    the `Choice` are empty.
    """
    return record.uses, _choice(record)


def experiments_in(folder: Path, records: Sequence[Record]) -> list[Experiment]:
    """Rebuild the experiments of a results folder that an early release of etlbench wrote.

    Such a folder has no experiment files. Instead, each record lists the commands that used it, and
    each failure has a file. `records` must be all records of the folder, oldest first.
    """
    kept = (read_stored(path, Record, FORMAT) for path in folder.rglob(f"*{SUPERSEDED}"))
    tagged = {record.id: record for record in [*kept, *records] if record and record.uses}
    by_data: dict[DataKey, list[Record]] = defaultdict(list)
    for record in sorted(tagged.values(), key=lambda record: (record.created, record.id)):
        by_data[DataKey.of_facts(record.data)].append(record)
    listed = sorted(by_data, key=lambda d: catalogue_rank(d.name, d.edition, d.checksum))
    by_data = {data: by_data[data] for data in listed}

    failures = _unresolved_failures(folder, records)
    experiments = [Experiment(kind="other", results=[failure.as_result()]) for failure in failures]
    for on_data in by_data.values():
        experiments += [*_runs(on_data), *_sweeps(on_data), *_audit(on_data)]
    return experiments + list(_comparisons(by_data, failures))


def _choice(record: Record, *, is_variation: bool = False) -> Choice:
    """Return whether, and on which data set, the setting of an early release's record was tuned.

    `is_variation` says that the command's options made the run differ from its config.
    """
    return Choice(record.tuned, (record.model_extra or {}).get("borrowed_from"), is_variation)


def _conditions(record: Record, varying: Sequence[str] = ()) -> str:
    """Return a record's parameters, k-means options and code version as one text, for comparing.

    The parameters named in `varying` are left out. Records of a method in one experiment give equal
    texts.
    """
    fixed = {key: value for key, value in record.params.items() if key not in varying}
    protocol = [record.seeds, record.kmeans, record.kmeans_starts, record.n_clusters]
    return json.dumps([fixed, protocol, record.code_version], sort_keys=True)


def _like(standard: Record, records: Iterable[Record], *varying: str) -> list[Record]:
    """Return the records whose parameters, k-means options and code version match `standard`.

    The parameters named in `varying` may differ.
    """
    wanted = _conditions(standard, varying)
    return [record for record in records if _conditions(record, varying) == wanted]


def _with_tag(records: Iterable[Record], use: str, order: Order) -> dict[str, list[Record]]:
    """Return the records that the command `use` asked for, grouped by the method's name.

    `use` is a tag that early releases stored, such as "audit". Only records with this `order` of
    the samples are included.
    """
    by_method = defaultdict(list)
    for record in records:
        if use in record.uses and record.order == order:
            by_method[record.method].append(record)
    return by_method


def _unresolved_failures(folder: Path, records: Sequence[Record]) -> list[_Failed]:
    """Return the newest stored failure for each method, data set and order of the samples.

    A failure is left out if `records` shows that the same run succeeded later.
    """
    failures = []
    for path in sorted(folder.rglob(f"*{FAILED}")):
        # An unreadable file is skipped, since it would only explain an empty cell.
        with suppress(OSError, ValidationError):
            failures.append(_Failed.model_validate_json(path.read_bytes()))
    succeeded = {(r.data.checksum, r.method, r.order): r.created for r in records}
    newest = {
        (failure.checksum or failure.dataset, failure.method, failure.order): failure
        for failure in sorted(failures, key=lambda failure: failure.created)
    }
    return [f for key, f in newest.items() if key not in succeeded or f.created > succeeded[key]]


def _runs(records: list[Record]) -> Iterator[Experiment]:
    """Yield an experiment for each record that the command `run` made on one data set.

    `records` come from an early release. A record from `compare` is yielded too, with the kind
    "other", if options such as --set changed its run and the comparison's table does not show it.
    """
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
    """Rebuild the sweeps from the records that an early release stored for one data set.

    There is a sweep for each method, order of the samples and set of swept parameters. It holds the
    newest record, and the records that differ from it only in the swept parameters.
    """
    uses = sorted({use for record in records for use in record.uses if use.startswith("sweep:")})
    for use, order in product(uses, ORDERS):
        keys = tuple(use.removeprefix("sweep:").split(","))
        for swept in _with_tag(records, use, order).values():
            by_point = defaultdict(list)
            for record in _like(swept[-1], swept, *keys):
                by_point[_conditions(record)].append(record)
            points = [Result.of_records(same, Choice()) for same in by_point.values()]
            yield Experiment(kind="sweep", swept=keys, results=points)


def _audit(records: list[Record]) -> Iterator[Experiment]:
    """Rebuild the result of `etlbench audit` on one data set, from an early release's records.

    Yield one experiment, or nothing if no method was audited. Each method contributes its newest
    setting that was run both in file order and shuffled.
    """
    by_method = {}
    for first in records:
        if "audit" not in first.uses or first.order != "file":
            continue
        shuffled = _like(first, _with_tag(records, "audit", "shuffled")[first.method])
        if not shuffled:
            continue
        within = _like(first, _with_tag(records, "audit", "within-class")[first.method])
        stages = [stage for stage in ([first], within, shuffled) if stage]
        results = [Result.of_records(stage, _choice(first)) for stage in stages]
        if tuned := _like(
            first, _with_tag(records, "audit-tuned", "shuffled")[first.method], "lambda"
        ):
            search = Search("labels", "nmi", 10, 10, ["lambda"], "declared")
            results.append(
                Result.of_records(_like(tuned[-1], tuned), Choice(tuned=True, search=search))
            )
        by_method[first.method] = results
    if by_method:
        every = [result for results in by_method.values() for result in results]
        yield Experiment(kind="audit", results=every)


def _compared(records: list[Record], order: Order) -> dict[str, Result]:
    """Return each method's newest result from `compare` without --tune, by the method's name.

    Only runs with this `order` of the samples count. A run that follows the config is preferred to
    a run that options such as --set changed.
    """
    results = {}
    for use in ("compare-variation", "compare"):
        for method, used in _with_tag(records, use, order).items():
            permutations = _like(used[-1], used)
            choice = _choice(used[-1], is_variation=use != "compare")
            choice = replace(choice, tuned=any(record.tuned for record in permutations))
            results[method] = Result.of_records(permutations, choice)
    return results


def _chosen(records: list[Record], order: Order, tune: Tune) -> dict[str, Result]:
    """Return each method's result from the newest `compare --tune`, by the method's name.

    Only records with this `order` of the samples and this value of --tune count.
    """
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
    """Return the description of the search that chose an early release's record, or None.

    Only searches with this value of --tune count. Of several, a search with the config's own
    options is preferred, and then the newest.
    """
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
    """Rebuild the experiments of `compare` from an early release's records and failures.

    `by_data` holds the records of each data set. Each order of the samples and each value of --tune
    gives separate experiments.
    """
    for order, tune in product(ORDERS, TUNINGS):
        cells: Cells = {}
        for data, records in by_data.items():
            results = _chosen(records, order, tune) if tune else _compared(records, order)
            cells |= {(method, data): result for method, result in results.items()}
        for failure in failures:
            if (failure.use, failure.order) == (f"compare-{tune}" if tune else "compare", order):
                result = failure.as_result()
                # A failure lacks the data's `origin`, which the experiment's file name needs. So
                # the data's key is taken from the records.
                data = next((known for known in by_data if known == result.data), result.data)
                cells[result.method, data] = replace(result, data=data)
        for table in _split_into_tables(cells):
            yield Experiment(kind="compare", tune=tune, results=_with_gaps_filled(table, order))


def _split_into_tables(cells: Cells) -> list[Cells]:
    """Split a comparison's results into tables that have few empty cells.

    `cells` maps (method, data set) to a result. If the results fill at least the share `FULL` of
    one table, return that table. Otherwise, return a table for each group of data sets on which the
    same methods were run.
    """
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
    """Return a result for every pair of a method and a data set that occur in `cells`.

    A pair without a result gets a "no record" failure, with this `order` of the samples.
    """
    gap = Failure(Status.NO_RECORD, "it failed, was refused, or was not run.")
    labels = {method: result.label for (method, _), result in cells.items()}
    return [
        cells.get((method, data))
        or Result.of_failure(data, method, labels[method], Arrangement(order), gap)
        for data, method in product(dict.fromkeys(data for _, data in cells), labels)
    ]
