"""Ranks the methods of a comparison by one metric, and tests whether they differ."""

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
    """The scores, ranks and significance tests of one comparison, in one metric."""

    experiment: Experiment
    metric: str

    @property
    def arrangement(self) -> Arrangement:
        """The order of the samples in this comparison, and any `--vary` change such as noise."""
        return self.experiment.results[0].arrangement

    @property
    def tune(self) -> str:
        """How the settings were tuned: "none", "transfer" or "labels".

        "transfer" chooses a setting on the other data sets. "labels" chooses it by the true classes
        of the same data set.
        """
        return self.experiment.tune or "none"

    @property
    def settings_from(self) -> str | None:
        """The name of the earlier experiment that the settings were taken from, or None."""
        return self.experiment.results[0].choice.settings_from

    @cached_property
    def data_sets(self) -> list[DataKey]:
        """The compared data sets, in the order of the table's columns."""
        return list(dict.fromkeys(result.data for result in self.experiment.results))

    @cached_property
    def methods(self) -> list[str]:
        """The names of the compared methods, in the order of the table's rows."""
        methods = {result.method for result in self.experiment.results}
        return in_listed_order(methods, self.experiment.method_order)

    @property
    def control(self) -> int | None:
        """The index of the method that is tested against each other method, or None."""
        name = self.experiment.control
        return self.methods.index(name) if name in self.methods else None

    def controls_record(self, other: int) -> tuple[int, int, int]:
        """Return (wins, ties, losses) of the `--control` method against method number `other`.

        The three numbers count data sets. Data sets that have the same samples count as one.
        """
        scores = _with_floor(_as_printed(self._replicate_means))
        leads = scores[self.control] - scores[other]
        return int((leads > 0).sum()), int((leads == 0).sum()), int((leads < 0).sum())

    @cached_property
    def grid(self) -> list[list[Result]]:
        """The results as a nested list, indexed as [method][data set]."""
        results = {(result.method, result.data): result for result in self.experiment.results}
        return [[results[method, data] for data in self.data_sets] for method in self.methods]

    @cached_property
    def labels(self) -> list[str]:
        """The methods' names as the table prints them, each made unique."""
        labels = [max((result.label for result in row), key=len) for row in self.grid]
        return disambiguated(labels, self.methods)

    @cached_property
    def titles(self) -> list[str]:
        """The data sets' names as the table prints them, each made unique."""
        titles = [_column_title(data) for data in self.data_sets]
        return disambiguated(titles, [data.checksum[:6] for data in self.data_sets])

    @cached_property
    def means(self) -> Array:
        """The mean scores over the seeds, of shape (methods, data sets).

        A result that failed or found no clusters is NaN.
        """
        return np.array(
            [
                [np.nan if result.problem else result.mean(self.metric) for result in row]
                for row in self.grid
            ]
        )

    @cached_property
    def replicates(self) -> list[list[int]]:
        """The indices of the data sets, grouped so that each group has the same samples.

        Each group, called a replicate, counts as one observation in the means and the tests.
        """
        stored = {checksum: group for group in self.experiment.same_samples for checksum in group}
        groups: dict[object, list[int]] = {}
        for index, data in enumerate(self.data_sets):
            # A comparison stored by an earlier release has no groups, so use the catalogue.
            named = data.checksum if data.is_own else samples_name(data.name)
            groups.setdefault(stored.get(data.checksum, named), []).append(index)
        return list(groups.values())

    @cached_property
    def ranks(self) -> Array:
        """Each method's rank on each data set, of shape (methods, data sets). The best is 1."""
        return _ranks(self.means)

    @cached_property
    def mean_ranks(self) -> Array:
        """Each method's mean rank. Data sets that have the same samples count as one."""
        return _ranks(self._replicate_means).mean(axis=1)

    @property
    def mean_scores(self) -> Array:
        """Each method's score, averaged over the data sets.

        Data sets that have the same samples count as one. A result that failed or found no clusters
        counts as 0, or as the lowest score on that data set if that score is negative.
        """
        return _with_floor(self._replicate_means).mean(axis=1)

    @property
    def is_incomplete(self) -> list[bool]:
        """For each method, whether it failed or found no clusters on at least one data set."""
        return [any(result.problem for result in row) for row in self.grid]

    @cached_property
    def tests(self) -> RankTests | None:
        """The tests of whether the methods' scores differ significantly.

        None if the comparison is unfinished, or has fewer than two methods or five data sets.
        """
        if not self.experiment.is_finished:
            return None
        means = self._replicate_means
        return rank_tests(_with_floor(_as_printed(means)), _ranks(means), self.control)

    @property
    def helped_by_labels(self) -> list[int]:
        """For each method, the number of data sets on which it had help from the true classes.

        The classes help if they chose the method's parameters, its best view or its defaults. Data
        sets that have the same samples count as one.
        """
        counts = []
        for row in self.grid:
            is_helped = np.array([bool(result.records and labels_helped(result)) for result in row])
            counts.append(sum(bool(is_helped[group].any()) for group in self.replicates))
        return counts

    @property
    def stem(self) -> str:
        """The name, without extension, of the files that hold this ranking's table."""
        is_only_table = self.experiment.name and len(self.experiment.metrics) == 1
        return self.stem_for() if is_only_table else self.stem_for(self.metric)

    def stem_beside(self, ending: str) -> str:
        """Return the name, without extension, of a file that accompanies this ranking's table.

        `ending` is the last word of the name and says what the file holds, such as "ranks".
        """
        if self.experiment.name and self.metric == self.experiment.metrics[0]:
            return self.stem_for(ending)
        return f"{self.stem}-{ending}"

    def stem_for(self, *content: str | None, with_tune: bool = True) -> str:
        """Return the name, without extension, of an output file of this comparison.

        The name starts with the experiment's name, and ends with the words in `content`. For an
        unnamed experiment, the name starts with the data sets, the order of the samples and, if
        `with_tune` is true, the kind of tuning.
        """
        parts = filter(None, content)
        if self.experiment.name:
            return file_stem(self.experiment.name, *parts)
        names = [part for data in self.data_sets for part in (data.name, mask_part(data))]
        if set(suite_names()) <= set(names):
            names = ["suite", *(name for name in names if name not in suite_names())]
        tune = self.experiment.tune if with_tune else None
        return file_stem("compare", *names, self.arrangement.order, tune or "", *parts)

    def json_header(self) -> dict[str, Any]:
        """Return the entries of the `--json` output that say what was compared, and how."""
        return {
            "metric": self.metric,
            "order": self.arrangement.order,
            "tune": self.tune,
            "chosen": self._chosen(),
            "datasets": self.titles,
        }

    def summary(self) -> dict[str, Any]:
        """Return what `compare --json` prints for this metric."""
        tests = self.tests
        return self.json_header() | {
            "replicates": [[self.titles[index] for index in group] for group in self.replicates],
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
        """Return the mean score, ranks and any failures of method number `index`, for `--json`."""
        return {
            "method": self.methods[index],
            "label": self.labels[index],
            "mean": self.mean_scores[index],
            "mean_rank": self.mean_ranks[index],
            "ranks": self.ranks[index].tolist(),
            "problems": [result.problem for result in self.grid[index]],
        }

    def _chosen(self) -> list[dict[str, Any]]:
        """Return the tuned parameter values of each method on each data set, for `--json`."""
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
        """The scores averaged within each group of data sets that have the same samples.

        The shape is (methods, groups). An entry is NaN if the method has no valid result on any
        data set of the group.
        """
        columns = []
        for group in self.replicates:
            means = self.means[:, group]
            has_none = np.isnan(means).all(axis=1)
            columns.append(np.where(has_none, np.nan, _with_floor(means).mean(axis=1)))
        return np.column_stack(columns)


def rankings(experiments: Iterable[Experiment]) -> list[Ranking]:
    """Return a ranking of the methods for each `compare` experiment and metric, fairest first.

    A comparison is fairest if its samples are shuffled and its settings are tuned on other data
    sets. Among equally fair comparisons, unnamed ones come newest first, and named ones keep their
    order.
    """

    def unfairness(ranking: Ranking) -> tuple[int, bool, int]:
        """Return a sort key that is lowest for shuffled samples and tuning on other data sets."""
        by_order = {SHUFFLED: 0, WITHIN_CLASS: 1}.get(ranking.arrangement, 2)
        by_tuning = ["transfer", "none", "labels"].index(ranking.tune)
        return by_order, ranking.experiment.is_variation, by_tuning

    compared = [experiment for experiment in experiments if experiment.kind == "compare"]
    compared.sort(
        key=lambda experiment: "" if experiment.name else experiment.created, reverse=True
    )
    return sorted((Ranking(e, metric) for e in compared for metric in e.metrics), key=unfairness)


def conclusive(rankings: Iterable[Ranking]) -> list[Ranking]:
    """Return the rankings of the finished comparisons, from which conclusions can be drawn.

    Comparisons in which the command line changed a setting come last.
    """
    finished = [ranking for ranking in rankings if ranking.experiment.is_finished]
    return sorted(finished, key=lambda ranking: ranking.experiment.is_variation)


def chosen_params(result: Result) -> dict[str, Any]:
    """Return the parameter values that tuning chose for the result, or {} if it was not tuned.

    The tuning may have been done in an earlier experiment.
    """
    search = result.choice.search or result.choice.earlier_search
    return {key: result.param(key) for key in search.searched} if search and result.records else {}


def fit_seconds(result: Result) -> float | None:
    """Return the mean seconds of one whole fit, or None if no run was timed on this machine."""
    measured = [record for record in result.records if not record.reused]
    return fmean(r.fit_seconds or r.seconds for r in measured) if measured else None


def _column_title(data: DataKey) -> str:
    """Return the heading of the data set's column in a comparison."""
    if not data.is_own:
        return title_of(data)
    return f"{data.name} (mask {data.mask})" if data.mask else data.name


def _as_printed(scores: Array) -> Array:
    """Return the scores rounded to three decimals, as the tables print them."""
    return np.array([[round(float(score), 3) for score in row] for row in scores])


def _ranks(scores: Array) -> Array:
    """Rank the scores within each column, with 1 for the highest score and NaN last.

    The scores are first rounded to three decimals, so that scores which print alike are tied.
    """
    return rankdata(-np.nan_to_num(_as_printed(scores), nan=-np.inf), axis=0)


def _with_floor(scores: Array) -> Array:
    """Replace each NaN by 0, or by the lowest score in its column if that score is negative."""
    return np.where(np.isnan(scores), np.fmin.reduce(scores, axis=0, initial=0), scores)
