"""Methods × data sets: each one's score, the ranks, and the tests."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np
from scipy.stats import rankdata

from etlbench.analysis.label_use import labels_helped
from etlbench.analysis.method_order import method_rank
from etlbench.analysis.selection import Study, data_title, pooled, told_apart
from etlbench.analysis.significance import Tests, rank_tests
from etlbench.datasets.catalogue.entries import samples_name, suite_names
from etlbench.datasets.source import OWN
from etlbench.errors import Refusal
from etlbench.experiment.execution.runner import Outcome
from etlbench.experiment.records.record import COMPARE, Choice, Failure, Record
from etlbench.files.names import file_stem
from etlbench.numerics.linalg.arrays import Array

#: Records make one table if they fill this share of its cells.
FULL = 0.9
#: The fairest first.
TUNINGS = ("transfer", "none", "labels")


class DataSet(NamedTuple):
    name: str
    edition: str
    checksum: str


@dataclass
class Result:
    """One method on one data set: a record for each permutation, or why it has none."""

    label: str
    records: list[Record] = field(default_factory=list)
    error: str | None = None
    #: How a search came to its setting, if one did.
    choice: Choice | None = None

    @property
    def problem(self) -> str | None:
        """Why it has no score. A problem in one permutation counts for the whole cell."""
        if self.error:
            return "refused" if isinstance(self.error, Refusal) else "failed"
        if not self.records:
            return "no record"
        return "collapsed" if any(record.collapsed for record in self.records) else None

    @property
    def chosen_params(self) -> dict[str, Any]:
        keys = self.choice.searched if self.choice and self.records else []
        return {key: self.records[0].param(key) for key in keys}

    @property
    def seconds(self) -> float | None:
        """Of one whole fit on this machine."""
        times = [r.extra("fit_seconds") or r.seconds for r in self.records if not r.is_reused]
        return fmean(times) if times else None


Results = dict[tuple[str, DataSet], Result]


@dataclass
class Comparison:
    results: Results
    order: str
    metric: str
    #: How the settings were chosen: none, transfer or labels.
    tune: str = "none"

    @cached_property
    def data_sets(self) -> list[DataSet]:
        return list(dict.fromkeys(data for _, data in self.results))

    @cached_property
    def methods(self) -> list[str]:
        return sorted({method for method, _ in self.results}, key=method_rank)

    @cached_property
    def grid(self) -> list[list[Result]]:
        """[method][data set]."""
        return [
            [self.results.get((method, data), Result("")) for data in self.data_sets]
            for method in self.methods
        ]

    @cached_property
    def labels(self) -> list[str]:
        labels = [max((result.label for result in row), key=len) for row in self.grid]
        return told_apart(labels, self.methods)

    @cached_property
    def titles(self) -> list[str]:
        titles = [
            d.name if d.edition == OWN else data_title(d.name, d.edition) for d in self.data_sets
        ]
        return told_apart(titles, [data.checksum[:6] for data in self.data_sets])

    @cached_property
    def means(self) -> Array:
        """[method, data set]; NaN where there is no valid result."""
        return np.array(
            [
                [np.nan if r.problem else pooled(r.records, self.metric)[0] for r in row]
                for row in self.grid
            ]
        )

    @cached_property
    def ranks(self) -> Array:
        """By the scores as they are printed, so what looks like a tie is one."""
        return rankdata(-np.nan_to_num(self._printed, nan=-np.inf), axis=0)

    @cached_property
    def tests(self) -> Tests | None:
        return rank_tests(self._with_floor(self._printed), self.ranks)

    @property
    def helped_by_labels(self) -> list[int]:
        """For each method, the number of data sets on which the labels chose something.

        Those with the same samples, and so the same labels, count once.
        """
        keys = [d.checksum if d.edition == OWN else samples_name(d.name) for d in self.data_sets]
        return [
            len(
                {
                    key
                    for key, r in zip(keys, row, strict=True)
                    if any(map(labels_helped, r.records))
                }
            )
            for row in self.grid
        ]

    @property
    def mean_scores(self) -> Array:
        return self._with_floor(self.means).mean(axis=1)

    @property
    def stem(self) -> str:
        return self.stem_for(self.metric)

    def stem_for(self, content: str) -> str:
        names = [data.name for data in self.data_sets]
        if set(suite_names()) <= set(names):
            names = ["suite", *(name for name in names if name not in suite_names())]
        return file_stem(
            COMPARE, *names, self.order, "" if self.tune == "none" else self.tune, content
        )

    def summary(self) -> dict[str, Any]:
        """For --json."""
        tests = self.tests
        methods = zip(self.methods, self.labels, self.mean_scores, self.ranks, strict=True)
        return {
            "metric": self.metric,
            "order": self.order,
            "tune": self.tune,
            "chosen": [
                {"method": method, "dataset": title, "params": result.chosen_params}
                | result.choice.model_dump(include={"trials", "space", "left_out"})
                for method, row in zip(self.methods, self.grid, strict=True)
                for title, result in zip(self.titles, row, strict=True)
                if result.choice
            ],
            "datasets": self.titles,
            "methods": [
                {"method": method, "label": label, "mean": mean, "mean_rank": ranks.mean()}
                | {"ranks": ranks.tolist(), "problems": [result.problem for result in row]}
                for (method, label, mean, ranks), row in zip(methods, self.grid, strict=True)
            ],
            "seconds": {
                method: [result.seconds for result in row]
                for method, row in zip(self.methods, self.grid, strict=True)
            },
            "friedman_p": tests.friedman[1] if tests and tests.friedman else None,
            "pairs": [
                pair._asdict()
                | {"first": self.methods[pair.first], "second": self.methods[pair.second]}
                for pair in (tests.pairs if tests else [])
            ],
        }

    @property
    def _printed(self) -> Array:
        return np.array([[round(float(mean), 3) for mean in row] for row in self.means])

    @staticmethod
    def _with_floor(scores: Array) -> Array:
        """What has no score gets 0, or the worst of the others if that is lower."""
        return np.where(np.isnan(scores), np.fmin.reduce(scores, axis=0, initial=0), scores)


def from_outcomes(
    outcomes: Sequence[Outcome], order: str, metric: str, tune: str = "none"
) -> Comparison:
    results: Results = {}
    for outcome in outcomes:
        source, setting = outcome.job.source, outcome.job.setting
        key = setting.method.name, DataSet(source.name, source.edition, source.checksum)
        result = results.setdefault(key, Result(setting.label, choice=outcome.job.choice))
        result.records += [outcome.record] if outcome.record else []
        result.error = result.error or outcome.error
    return Comparison(results, order, metric, tune)


def from_studies(studies: Sequence[Study], failures: Sequence[Failure] = ()) -> list[Comparison]:
    """One for each order and way of tuning, from each method's newest runs."""
    comparisons = []
    for order, tune in product(("shuffled", "within-class", "file"), TUNINGS):
        results = {}
        for study in studies:
            data = DataSet(study.data.name, study.data.edition, study.data.checksum)
            own = study.compared(order) if tune == "none" else study.chosen(order, tune)
            for method, records in own.items():
                results[method, data] = Result(
                    records[-1].label, records, choice=records[-1].choices.get(tune)
                )
        use = COMPARE if tune == "none" else f"{COMPARE}-{tune}"
        for failure in (f for f in failures if (f.use, f.order) == (use, order)):
            data = DataSet(failure.dataset, failure.edition, failure.checksum)
            error = Refusal(failure.reason) if failure.is_refusal else failure.reason
            results[failure.method, data] = Result(failure.label, error=error)
        comparisons += [Comparison(part, order, "nmi", tune) for part in _fairly_full(results)]
    return comparisons


def _fairly_full(results: Results) -> list[Results]:
    """One table, if the empty cells are few enough; else one for each set of methods."""
    methods: dict[DataSet, set[str]] = {}
    for method, data in results:
        methods.setdefault(data, set()).add(method)
    if results and len(results) >= FULL * len(methods) * len(set().union(*methods.values())):
        return [results]
    choices = dict.fromkeys(map(frozenset, methods.values()))
    return [{key: r for key, r in results.items() if methods[key[1]] == own} for own in choices]
