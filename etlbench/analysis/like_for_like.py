"""Runs on one data set that may be compared: by their k-means, their order, or their timing."""

from collections import defaultdict
from collections.abc import Callable, Collection
from datetime import datetime, timedelta

from etlbench.analysis.audit import audit_of
from etlbench.analysis.data_results import DataResults
from etlbench.analysis.sweep import sweeps_of
from etlbench.experiment.arrangement import SHUFFLED
from etlbench.experiment.choose import best_of
from etlbench.experiment.results.result import Result
from etlbench.methods.registry import TIMED_METHODS

#: The k-means starts of the report's tables in which every method has as many.
EQUAL_STARTS = 20
#: Timings that lie further apart than this are not of one sitting.
SITTING = timedelta(hours=12)
ByMethod = dict[str, Result]
#: Takes a data set's results that have so many k-means starts.
Selection = Callable[[DataResults, int], ByMethod]


def in_file_order(data_set: DataResults, starts: int) -> ByMethod:
    """The runs with the parameters of the data set's table. Of several, the longest."""
    main = data_set.main()
    runs = [
        run
        for run in data_set.results("run")
        if not run.failure and run.arrangement.is_original and run.record.kmeans_starts == starts
        if run.method in main and _have_same_params(run, main[run.method])
    ]
    return {run.method: run for run in sorted(runs, key=lambda run: run.protocol.seeds)}


def retuned_on_shuffled(data_set: DataResults, starts: int) -> ByMethod:
    """Each method's best λ on shuffled samples: from a sweep, or for lack of one from an audit."""
    results = [audited.retuned for audited in audit_of(data_set)]
    for sweep in sweeps_of(data_set):
        is_search = sweep.keys == ("lambda",) and len(sweep.points) > 1
        if is_search and sweep.points[0].arrangement == SHUFFLED:
            results.append(best_of(sweep.points))
    return {
        result.method: result
        for result in results
        if result and not result.failure and result.record.kmeans_starts == starts
    }


def shuffled(data_set: DataResults, starts: int) -> ByMethod:
    """A method that does not depend on the order may keep its run in file order."""
    runs = in_file_order(data_set, starts)
    unaffected = {method: run for method, run in runs.items() if not run.record.order_dependent}
    return unaffected | retuned_on_shuffled(data_set, starts)


def with_equal_starts(
    data_set: DataResults, methods: Collection[str], select: Selection
) -> ByMethod | None:
    """These methods' results, with the most k-means starts that all of them have; or None."""
    every = data_set.results("run", "sweep", "audit")
    counts = {record.kmeans_starts for result in every for record in result.records}
    for starts in sorted(counts, reverse=True):
        results = select(data_set, starts)
        if all(method in results for method in methods):
            return {method: results[method] for method in methods}
    return None


def timed_alike(data_set: DataResults) -> ByMethod | None:
    """The methods of the paper's timing table, if the newest command that can timed them alike.

    That is to their tolerance, on one quiet machine and in one sitting.
    """
    by_command: dict[str, ByMethod] = defaultdict(dict)
    for experiment in data_set.experiments:
        if experiment.kind == "run":
            for run in filter(_is_timed_to_tolerance, experiment.results):
                by_command[experiment.created][run.method] = run
    for runs in reversed(by_command.values()):
        if not all(method in runs for method in TIMED_METHODS):
            continue
        records = [runs[method].record for method in TIMED_METHODS]
        machines = {(record.provenance.cpu, record.provenance.threads) for record in records}
        times = [datetime.fromisoformat(record.created) for record in records]
        if len(machines) == 1 and max(times) - min(times) <= SITTING:
            return {method: runs[method] for method in TIMED_METHODS}
    return None


def _is_timed_to_tolerance(run: Result) -> bool:
    if run.problem or not run.arrangement.is_original:
        return False
    record = run.record
    is_measured_alone = not (record.reused or record.provenance.beside_other_runs)
    return is_measured_alone and record.stop != "settled" and not record.is_sampled


def _have_same_params(run: Result, other: Result) -> bool:
    """A parameter that a later release added is in only one of them, and does not count."""
    return all(run.params[key] == other.params[key] for key in run.params.keys() & other.params)
