"""A comparison by one metric: each method's score on each data set, the ranks, and the tests."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from statistics import fmean
from typing import Any

import numpy as np
from scipy.stats import rankdata

from etlbench.analysis.data_results import disambiguated, mask_part, title_of
from etlbench.analysis.label_use import labels_helped
from etlbench.analysis.method_order import in_listed_order
from etlbench.analysis.significance import RankTests, rank_tests
from etlbench.datasets.catalogue.entries import samples_name, suite_names
from etlbench.experiment.arrangement import SHUFFLED, WITHIN_CLASS, Arrangement
from etlbench.experiment.results.experiment import Experiment
from etlbench.experiment.results.result import DataKey, Result
from etlbench.files.names import file_stem
from etlbench.numerics.linalg.arrays import Array


@dataclass(eq=False)
class Ranking:
    experiment: Experiment
    metric: str

    @property
    def arrangement(self) -> Arrangement:
        return self.experiment.results[0].arrangement

    @property
    def tune(self) -> str:
        """How the settings were chosen: none, transfer or labels."""
        return self.experiment.tune or "none"

    @property
    def settings_from(self) -> str | None:
        """The earlier experiment that the settings were taken from."""
        return self.experiment.results[0].choice.settings_from

    @cached_property
    def data_sets(self) -> list[DataKey]:
        return list(dict.fromkeys(result.data for result in self.experiment.results))

    @cached_property
    def methods(self) -> list[str]:
        methods = {result.method for result in self.experiment.results}
        return in_listed_order(methods, self.experiment.method_order)

    @property
    def control(self) -> int | None:
        """The place of the method that is tested against each of the others, if there is one."""
        name = self.experiment.control
        return self.methods.index(name) if name in self.methods else None

    def controls_record(self, other: int) -> tuple[int, int, int]:
        """Return on how many data sets the control wins, ties and loses against another method."""
        scores = _with_floor(_as_printed(self._replicate_means))
        leads = scores[self.control] - scores[other]
        return int((leads > 0).sum()), int((leads == 0).sum()), int((leads < 0).sum())

    @cached_property
    def grid(self) -> list[list[Result]]:
        """[method][data set]."""
        results = {(result.method, result.data): result for result in self.experiment.results}
        return [[results[method, data] for data in self.data_sets] for method in self.methods]

    @cached_property
    def labels(self) -> list[str]:
        labels = [max((result.label for result in row), key=len) for row in self.grid]
        return disambiguated(labels, self.methods)

    @cached_property
    def titles(self) -> list[str]:
        titles = [_column_title(data) for data in self.data_sets]
        return disambiguated(titles, [data.checksum[:6] for data in self.data_sets])

    @cached_property
    def means(self) -> Array:
        """[method, data set]; NaN where there is no valid result."""
        return np.array(
            [
                [np.nan if result.problem else result.mean(self.metric) for result in row]
                for row in self.grid
            ]
        )

    @cached_property
    def replicates(self) -> list[list[int]]:
        """The places of the data sets, with those that have the same samples in one group."""
        stored = {checksum: group for group in self.experiment.same_samples for checksum in group}
        groups: dict[object, list[int]] = {}
        for place, data in enumerate(self.data_sets):
            # Of an earlier release's comparison, only what the catalogue says is known.
            named = data.checksum if data.is_own else samples_name(data.name)
            groups.setdefault(stored.get(data.checksum, named), []).append(place)
        return list(groups.values())

    @cached_property
    def ranks(self) -> Array:
        """[method, data set]."""
        return _ranks(self.means)

    @cached_property
    def mean_ranks(self) -> Array:
        return _ranks(self._replicate_means).mean(axis=1)

    @property
    def mean_scores(self) -> Array:
        return _with_floor(self._replicate_means).mean(axis=1)

    @property
    def is_incomplete(self) -> list[bool]:
        """For each method, whether its mean counts a run with no valid score as 0."""
        return [any(result.problem for result in row) for row in self.grid]

    @cached_property
    def tests(self) -> RankTests | None:
        if not self.experiment.is_finished:
            return None
        means = self._replicate_means
        return rank_tests(_with_floor(_as_printed(means)), _ranks(means), self.control)

    @property
    def helped_by_labels(self) -> list[int]:
        """For each method, the number of replicates on which the labels chose something."""
        counts = []
        for row in self.grid:
            is_helped = np.array([bool(result.records and labels_helped(result)) for result in row])
            counts.append(sum(bool(is_helped[group].any()) for group in self.replicates))
        return counts

    @property
    def stem(self) -> str:
        """The stem of its table's files."""
        is_only_table = self.experiment.name and len(self.experiment.metrics) == 1
        return self.stem_for() if is_only_table else self.stem_for(self.metric)

    def stem_beside(self, ending: str) -> str:
        """Return the stem of a further file about this metric, such as that of its "ranks"."""
        if self.experiment.name and self.metric == self.experiment.metrics[0]:
            return self.stem_for(ending)
        return f"{self.stem}-{ending}"

    def stem_for(self, *content: str | None, with_tune: bool = True) -> str:
        """Return the stem of a file: the experiment's name or else its contents, then `content`."""
        parts = filter(None, content)
        if self.experiment.name:
            return file_stem(self.experiment.name, *parts)
        names = [part for data in self.data_sets for part in (data.name, mask_part(data))]
        if set(suite_names()) <= set(names):
            names = ["suite", *(name for name in names if name not in suite_names())]
        tune = self.experiment.tune if with_tune else None
        return file_stem("compare", *names, self.arrangement.order, tune or "", *parts)

    def json_header(self) -> dict[str, Any]:
        """The keys of --json that say what was compared, and how."""
        return {
            "metric": self.metric,
            "order": self.arrangement.order,
            "tune": self.tune,
            "chosen": self._chosen(),
            "datasets": self.titles,
        }

    def summary(self) -> dict[str, Any]:
        """Its part of what --json prints."""
        tests = self.tests
        return self.json_header() | {
            "replicates": [[self.titles[place] for place in group] for group in self.replicates],
            "methods": [self._standing(index) for index in range(len(self.methods))],
            "seconds": {
                method: [fit_seconds(result) for result in row]
                for method, row in zip(self.methods, self.grid, strict=True)
            },
            "friedman_p": tests.friedman[1] if tests and tests.friedman else None,
            "control": self.experiment.control,
            "pairs": [
                pair._asdict()
                | {"ties": len(self.replicates) - pair.wins - pair.losses}
                | {"first": self.methods[pair.first], "second": self.methods[pair.second]}
                for pair in (tests.pairs if tests else [])
            ],
            "runs": self.experiment.rows(),
        }

    def _standing(self, index: int) -> dict[str, Any]:
        return {
            "method": self.methods[index],
            "label": self.labels[index],
            "mean": self.mean_scores[index],
            "mean_rank": self.mean_ranks[index],
            "ranks": self.ranks[index].tolist(),
            "problems": [result.problem for result in self.grid[index]],
        }

    def _chosen(self) -> list[dict[str, Any]]:
        return [
            {
                "method": result.method,
                "dataset": title,
                "params": chosen_params(result),
                "trials": search.trials,
                "space": search.space,
                "left_out": search.left_out,
            }
            for row in self.grid
            for title, result in zip(self.titles, row, strict=True)
            if (search := result.choice.search)
        ]

    @cached_property
    def _replicate_means(self) -> Array:
        """[method, replicate]; NaN where none of its data sets has a valid result."""
        columns = []
        for group in self.replicates:
            means = self.means[:, group]
            has_none = np.isnan(means).all(axis=1)
            columns.append(np.where(has_none, np.nan, _with_floor(means).mean(axis=1)))
        return np.column_stack(columns)


def rankings(experiments: Iterable[Experiment]) -> list[Ranking]:
    """One for each metric of each comparison: the fairest first.

    Of equally fair ones, unnamed comparisons come newest first, and named ones keep their order.
    """

    def unfairness(ranking: Ranking) -> tuple[int, bool, int]:
        by_order = {SHUFFLED: 0, WITHIN_CLASS: 1}.get(ranking.arrangement, 2)
        by_tuning = ["transfer", "none", "labels"].index(ranking.tune)
        return by_order, ranking.experiment.is_variation, by_tuning

    compared = [experiment for experiment in experiments if experiment.kind == "compare"]
    compared.sort(
        key=lambda experiment: "" if experiment.name else experiment.created, reverse=True
    )
    return sorted((Ranking(e, metric) for e in compared for metric in e.metrics), key=unfairness)


def conclusive(rankings: Iterable[Ranking]) -> list[Ranking]:
    """Those that can be summed up, as they are finished. Variations come last."""
    finished = [ranking for ranking in rankings if ranking.experiment.is_finished]
    return sorted(finished, key=lambda ranking: ranking.experiment.is_variation)


def chosen_params(result: Result) -> dict[str, Any]:
    """Return the values that a search gave the result, here or in an earlier experiment."""
    search = result.choice.search or result.choice.earlier_search
    return {key: result.param(key) for key in search.searched} if search and result.records else {}


def fit_seconds(result: Result) -> float | None:
    """The seconds of one whole fit on this machine."""
    measured = [record for record in result.records if not record.reused]
    return fmean(r.fit_seconds or r.seconds for r in measured) if measured else None


def _column_title(data: DataKey) -> str:
    if not data.is_own:
        return title_of(data)
    return f"{data.name} (mask {data.mask})" if data.mask else data.name


def _as_printed(scores: Array) -> Array:
    return np.array([[round(float(score), 3) for score in row] for row in scores])


def _ranks(scores: Array) -> Array:
    """Within each column, by the scores as they are printed, so what looks like a tie is one."""
    return rankdata(-np.nan_to_num(_as_printed(scores), nan=-np.inf), axis=0)


def _with_floor(scores: Array) -> Array:
    """What has no score gets 0, or the worst of the others if that is lower."""
    return np.where(np.isnan(scores), np.fmin.reduce(scores, axis=0, initial=0), scores)
