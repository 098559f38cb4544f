"""A folder's experiments, sorted for the report."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

from etlbench.analysis.coverage import Coverage, coverage
from etlbench.analysis.data_results import DataResults, by_data_set, failures, papers_entry
from etlbench.analysis.ranking import Ranking, rankings
from etlbench.experiment.results.experiment import Experiment
from etlbench.experiment.results.folder import Folder
from etlbench.experiment.results.record import Record
from etlbench.experiment.results.result import Result


@dataclass
class Contents:
    experiments: list[Experiment]
    data_sets: list[DataResults]
    #: Those of the experiments and those of the cache, each once, oldest first.
    records: list[Record]

    @classmethod
    def of(cls, folder: Folder) -> Self:
        records = {record.id: record for record in folder.records} | _records(folder.experiments)
        oldest_first = sorted(records.values(), key=lambda record: (record.created, record.id))
        return cls(folder.experiments, by_data_set(folder.experiments), oldest_first)

    @property
    def coverage(self) -> list[Coverage]:
        return coverage(self.data_sets, self.failures)

    @property
    def rankings(self) -> list[Ranking]:
        return rankings(self.experiments)

    @property
    def failures(self) -> list[Result]:
        return failures(self.experiments)

    def whole(self, data_set: DataResults) -> DataResults:
        """With all its experiments, a data set that is from a part of these contents."""
        return next(other for other in self.data_sets if other.key == data_set.key)

    def split(self) -> tuple[Self, Self]:
        """The paper's experiments, and the others. Without a score of the first, all are others."""
        papers = [experiment for experiment in self.experiments if _is_the_papers(experiment)]
        theirs = _records(papers)
        if not theirs:
            return self._part([], []), self
        others = [experiment for experiment in self.experiments if not _is_the_papers(experiment)]
        return (
            self._part(papers, [record for record in self.records if record.id in theirs]),
            self._part(others, [record for record in self.records if record.id not in theirs]),
        )

    def _part(self, experiments: list[Experiment], records: list[Record]) -> Self:
        suffixes = {data_set.key: data_set.suffix for data_set in self.data_sets}
        parts = [
            replace(data_set, suffix=suffixes[data_set.key])
            for data_set in by_data_set(experiments)
        ]
        return replace(self, experiments=experiments, data_sets=parts, records=records)


def _is_the_papers(experiment: Experiment) -> bool:
    """Whether it runs or sweeps one of the paper's methods on its data, in file order."""
    first = experiment.results[0]
    if not (papers_entry(first.data) and first.arrangement.is_original):
        return False
    if experiment.kind == "other":
        return not first.records and bool(first.known.group or not first.method)
    return experiment.kind in ("run", "sweep") and bool(first.known.group)


def _records(experiments: Sequence[Experiment]) -> dict[str, Record]:
    results = (result for experiment in experiments for result in experiment.results)
    return {record.id: record for result in results for record in result.records}
