"""Looking up, among the results on one data set, the runs that the paper's study declares.

The study is configs/studies/paper.yaml. A result is found by its settings, so it does not matter
whether `reproduce` made it or another command.
"""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cache
from typing import Any, NamedTuple

from etlbench.analysis.data_results import DataResults
from etlbench.analysis.published import Verdict, verdict
from etlbench.datasets.catalogue.entries import catalogue
from etlbench.datasets.source import MODIFIED, anticipated
from etlbench.experiment.arrangement import SHUFFLED
from etlbench.experiment.choose import best_of
from etlbench.experiment.config import Config
from etlbench.experiment.config_file import load_config
from etlbench.experiment.planning.plan import Plan, Task
from etlbench.experiment.request import Request
from etlbench.experiment.results.result import Result
from etlbench.experiment.setup import Setup
from etlbench.experiment.study.file import papers_study
from etlbench.files.resources import bundled

#: The names of experiments in the paper's study.
TABLES, EQUAL_STARTS, RETUNED, AUDIT, TIMING = (
    "tables",
    "equal-starts",
    "shuffled",
    "order",
    "timing",
)
CONVERGENCE, OTHER_SCHEDULE = "convergence", "other-schedule"
SWEEPS = {"lambda": "lambda", "sigma_ratio": "sigma"}
#: Timings that lie further apart than this are not of one sitting.
SITTING = timedelta(hours=12)
ByMethod = dict[str, Result]


class Difference(NamedTuple):
    """A parameter or a part of the protocol in which a result departs from the paper's study."""

    what: str
    used: Any
    declared: Any


@dataclass(eq=False)
class PaperRuns:
    """The results on one edition of one of the paper's data sets."""

    data_set: DataResults

    def runs(self, experiment: str) -> ByMethod:
        """Return the results that a `run` of the study declares, as far as they are there."""
        [plan] = self._plans(experiment)
        return {result.method: result for result in self._found(plan)}

    def curve(self, key: str) -> dict[float, Result | None]:
        """Return ETLMSC's result at each value that the study's sweep of a parameter declares."""
        [plan] = self._plans(SWEEPS[key])
        found = {result.param(key): result for result in self._found(plan)}
        return {job.params[key]: found.get(job.params[key]) for job in plan.jobs}

    def retuned(self) -> ByMethod:
        """Return each method's best λ on shuffled samples, if it has tried every value."""
        best = {}
        for plan in self._plans(RETUNED):
            points = self._found(plan)
            if len(points) == len(plan.tasks) and (result := best_of(points)):
                best[result.method] = result
        return best

    def in_file_order(self, methods: Collection[str]) -> ByMethod | None:
        """Return the methods' results with equal k-means starts, or None if one is missing."""
        return _complete(methods, self.runs(EQUAL_STARTS), self.runs(TABLES))

    def shuffled(self, methods: Collection[str]) -> ByMethod | None:
        """Return the methods' results on shuffled samples, tuned again, with equal k-means starts.

        A method that does not depend on the order may keep its run in file order.
        """
        return _complete(
            methods,
            _unaffected_by_order(self.runs(EQUAL_STARTS)) | self.retuned(),
            _unaffected_by_order(self.runs(TABLES)) | self._retuned_in_audit(),
        )

    def timed_alike(self) -> ByMethod | None:
        """Return the runs to the tolerance, if all are from one quiet machine and one sitting."""
        [plan] = self._plans(TIMING)
        runs = self.runs(TIMING)
        if len(runs) < len(plan.tasks) or any(run.problem for run in runs.values()):
            return None
        records = [run.record for run in runs.values()]
        if any(record.reused or record.provenance.beside_other_runs for record in records):
            return None
        machines = {(record.provenance.cpu, record.provenance.threads) for record in records}
        times = [datetime.fromisoformat(record.created) for record in records]
        return runs if len(machines) == 1 and max(times) - min(times) <= SITTING else None

    def _retuned_in_audit(self) -> ByMethod:
        """Return what the audits tuned again, where they started from the study's settings."""
        [plan] = self._plans(AUDIT)
        starts = [task for task in plan.tasks if task.jobs[0].arrangement == SHUFFLED]
        retuned = {}
        for result in self.data_set.results("audit"):
            is_shuffled = result.arrangement == SHUFFLED
            if (search := result.choice.search) and is_shuffled and not result.failure:
                for task in (task for task in starts if task.setting.method.name == result.method):
                    if {one.what for one in differences(result, task)} <= set(search.searched):
                        retuned[result.method] = result
        return retuned

    def _plans(self, experiment: str) -> list[Plan]:
        return declared_plans(experiment, self.data_set.data.name, self.data_set.data.edition)

    def _found(self, plan: Plan) -> list[Result]:
        """Return a result for each task of the plan that has one: a traced one, or the newest."""
        scored = defaultdict(list)
        for result in self.data_set.results(plan.kind):
            if not result.failure:
                scored[result.method, result.arrangement].append(result)
        found = []
        for task in plan.tasks:
            candidates = scored[task.setting.method.name, task.jobs[0].arrangement]
            if alike := [result for result in candidates if not differences(result, task)]:
                found.append(max(reversed(alike), key=lambda one: bool(one.record.exact_errors)))
        return found


def differences(result: Result, task: Task) -> list[Difference]:
    """Return all that a scored result has otherwise than a task of the same method declares."""
    job, record = task.jobs[0], result.record
    # A result lacks the parameters that a later release added, and had their defaults.
    defaults = job.defaults
    used = defaults | record.params | {"seeds": record.seeds, "k-means": record.kmeans}
    declared = defaults | job.params | {"seeds": job.protocol.seeds, "k-means": job.protocol.kmeans}
    used |= {"k-means starts": record.kmeans_starts, "clusters": record.n_clusters}
    declared["k-means starts"] = job.protocol.starts or job.setting.traits.kmeans_starts
    declared["clusters"] = record.data.n_classes
    return [
        Difference(key, used[key], declared.get(key))
        for key in used
        if used[key] != declared.get(key)
    ]


def departures_from_study(result: Result) -> list[Difference]:
    """Return how a scored run on the paper's data differs from its run in the paper's tables."""
    [plan] = declared_plans(TABLES, result.data.name, result.data.edition)
    tasks = [task for task in plan.tasks if task.setting.method.name == result.method]
    return differences(result, tasks[0]) if tasks else []


def verdict_on(result: Result, metric: str) -> Verdict | None:
    """Return the verdict on a score of the paper's tables. A run with other settings gets none."""
    judged = verdict(result.record, metric)
    return judged if judged and not departures_from_study(result) else None


def equal_starts() -> int | None:
    """Return the k-means starts of the experiments in which every method has as many."""
    return papers_study().commands[EQUAL_STARTS].kmeans_starts


@cache
def declared_plans(experiment: str, name: str, edition: str) -> list[Plan]:
    """Return the plans of one of the study's experiments, on one edition of a data set.

    A user's own copy counts as the first edition, which has the paper's features.
    """
    entry = catalogue()[name]
    known = {one.name: one for one in entry.editions}
    like = known.get(edition.removesuffix(MODIFIED), entry.editions[0])
    command = papers_study().commands[experiment]
    setup = Setup(anticipated(entry, like), _bundled_config(name).for_edition(like.name), command)
    return Request(command, [setup]).plans()


@cache
def _bundled_config(name: str) -> Config:
    return load_config(str(bundled(f"configs/{name}.yaml")))


def _complete(methods: Collection[str], *candidates: ByMethod) -> ByMethod | None:
    """Return the methods' results from the first candidate that has all, with equal starts."""
    for results in candidates:
        chosen = {method: results[method] for method in methods if method in results}
        starts = {result.record.kmeans_starts for result in chosen.values()}
        if len(chosen) == len(methods) and len(starts) == 1:
            return chosen
    return None


def _unaffected_by_order(runs: ByMethod) -> ByMethod:
    return {method: run for method, run in runs.items() if not run.record.order_dependent}
