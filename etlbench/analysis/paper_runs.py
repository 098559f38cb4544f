"""Finds the runs that the paper's study declares, among the results on one data set.

The study is configs/studies/paper.yaml. A result is found by its settings, so it does not matter
whether `reproduce` or another command made the result.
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
from etlbench.datasets.source import MODIFIED, placeholder_source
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
#: Timings that were taken further apart than this are not compared with each other.
SITTING = timedelta(hours=12)
ByMethod = dict[str, Result]


class Difference(NamedTuple):
    """A parameter or scoring option in which a result differs from the paper's study."""

    what: str
    used: Any
    declared: Any


@dataclass(eq=False)
class PaperRuns:
    """Finds the runs of the paper's study among the results on one edition of a data set."""

    data_set: DataResults

    def runs(self, experiment: str) -> ByMethod:
        """Return the stored results for one experiment of the paper's study, keyed by method.

        `experiment` names a `run` experiment in the study file, such as "tables".
        """
        [plan] = self._plans(experiment)
        return {result.method: result for result in self._found(plan)}

    def curve(self, key: str) -> dict[float, Result | None]:
        """Return ETLMSC's result for each value that the paper's study tries for parameter `key`.

        A value that has not been run maps to None.
        """
        [plan] = self._plans(SWEEPS[key])
        by_value = {result.param(key): result for result in self._found(plan)}
        return {job.params[key]: by_value.get(job.params[key]) for job in plan.jobs}

    def retuned(self) -> ByMethod:
        """Return each method's result with its best λ on shuffled samples, keyed by method.

        A method is left out unless it has been run with every λ in the study's sweep.
        """
        best = {}
        for plan in self._plans(RETUNED):
            points = self._found(plan)
            if len(points) == len(plan.tasks) and (result := best_of(points)):
                best[result.method] = result
        return best

    def in_file_order(self, methods: Collection[str]) -> ByMethod | None:
        """Return the methods' results in file order, all with the same number of k-means starts.

        Return None if a method has no such result.
        """
        return _complete(methods, self.runs(EQUAL_STARTS), self.runs(TABLES))

    def shuffled(self, methods: Collection[str]) -> ByMethod | None:
        """Return each method's result on shuffled samples, with a setting tuned for that order.

        All results have the same number of k-means starts. For a method that does not depend on the
        order, the run in file order may be used. Return None if any method lacks a suitable result.
        """
        return _complete(
            methods,
            _unaffected_by_order(self.runs(EQUAL_STARTS)) | self.retuned(),
            _unaffected_by_order(self.runs(TABLES)) | self._retuned_in_audit(),
        )

    def timed_alike(self) -> ByMethod | None:
        """Return the runs of the timing experiment by method, or None if they are not comparable.

        All runs must have succeeded on the same processor with the same number of threads, within
        12 hours, and while no other work was running.
        """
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
        """Return the results that `etlbench audit` tuned on shuffled samples, keyed by method.

        Apart from the tuned parameters, a result must have the setting of the paper's study.
        """
        [plan] = self._plans(AUDIT)
        starts = [task for task in plan.tasks if task.jobs[0].arrangement == SHUFFLED]
        retuned = {}
        for result in self.data_set.results("audit"):
            is_shuffled = result.arrangement == SHUFFLED
            if (search := result.choice.search) and is_shuffled and not result.failure:
                for task in (task for task in starts if task.setting.method.name == result.method):
                    if {difference.what for difference in differences(result, task)} <= set(
                        search.searched
                    ):
                        retuned[result.method] = result
        return retuned

    def _plans(self, experiment: str) -> list[Plan]:
        """Return the runs that the named experiment of the paper's study plans on this data."""
        return declared_plans(experiment, self.data_set.data.name, self.data_set.data.edition)

    def _found(self, plan: Plan) -> list[Result]:
        """Return the stored result for each planned run, skipping runs that have no result.

        If several results match, a run with `--trace` is preferred, and then the newest run.
        """
        scored = defaultdict(list)
        for result in self.data_set.results(plan.kind):
            if not result.failure:
                scored[result.method, result.arrangement].append(result)
        matches = []
        for task in plan.tasks:
            candidates = scored[task.setting.method.name, task.jobs[0].arrangement]
            if alike := [result for result in candidates if not differences(result, task)]:
                matches.append(
                    max(reversed(alike), key=lambda result: bool(result.record.exact_errors))
                )
        return matches


def differences(result: Result, task: Task) -> list[Difference]:
    """Return the parameters and scoring options in which a result differs from a planned run.

    `task` is the planned run. The result must have scores, and must be of the same method.
    """
    job, record = task.jobs[0], result.record
    # A stored result lacks any parameter that a later release added. Assume the default value.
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
    """Return the parameters and scoring options in which a result differs from the paper's study.

    The study is the file that lists the runs for reproducing the paper's tables. The result must
    have scores, and must be on one of the paper's data sets.
    """
    [plan] = declared_plans(TABLES, result.data.name, result.data.edition)
    tasks = [task for task in plan.tasks if task.setting.method.name == result.method]
    return differences(result, tasks[0]) if tasks else []


def verdict_on(result: Result, metric: str) -> Verdict | None:
    """Return whether the score reproduces the published score, or is above or below it.

    Return None if the scores cannot be compared, or if the run's settings differ from the paper's
    study.
    """
    judged = verdict(result.record, metric)
    return judged if judged and not departures_from_study(result) else None


def equal_starts() -> int | None:
    """Return how many k-means starts every method gets in the study's "equal-starts" experiment."""
    return papers_study().commands[EQUAL_STARTS].kmeans_starts


@cache
def declared_plans(experiment: str, name: str, edition: str) -> list[Plan]:
    """Return the runs that one experiment of the paper's study file would make on a data set.

    `name` is the data set's name, and `edition` says which file of features is used. A user's own
    copy is planned like the file that has the paper's features.
    """
    entry = catalogue()[name]
    known = {listed.name: listed for listed in entry.editions}
    known_edition = known.get(edition.removesuffix(MODIFIED), entry.editions[0])
    command = papers_study().commands[experiment]
    setup = Setup(
        placeholder_source(entry, known_edition),
        _bundled_config(name).for_edition(known_edition.name),
        command,
    )
    return Request(command, [setup]).plans()


@cache
def _bundled_config(name: str) -> Config:
    """Return the config that etlbench ships for the data set of this name."""
    return load_config(str(bundled(f"configs/{name}.yaml")))


def _complete(methods: Collection[str], *candidates: ByMethod) -> ByMethod | None:
    """Return a result for each of the `methods`, all taken from one of the `candidates`.

    Each candidate maps methods to results. The first candidate is used that has all the methods,
    with the same number of k-means starts. Return None if no candidate qualifies.
    """
    for results in candidates:
        chosen = {method: results[method] for method in methods if method in results}
        starts = {result.record.kmeans_starts for result in chosen.values()}
        if len(chosen) == len(methods) and len(starts) == 1:
            return chosen
    return None


def _unaffected_by_order(runs: ByMethod) -> ByMethod:
    """Return the runs of the methods that do not depend on the order of the samples."""
    return {method: run for method, run in runs.items() if not run.record.order_dependent}
