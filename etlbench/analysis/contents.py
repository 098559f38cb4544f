"""A folder's experiments, sorted for the report."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

from etlbench.analysis.coverage import Coverage, coverage
from etlbench.analysis.ranking import Ranking, rankings
from etlbench.analysis.study import Study, failures, papers_entry, studies
from etlbench.experiment.results.experiment import Experiment
from etlbench.experiment.results.folder import Folder
from etlbench.experiment.results.record import Record
from etlbench.experiment.results.result import Result


@dataclass
class Contents:
    experiments: list[Experiment]
    studies: list[Study]
    #: Those of the experiments and those of the cache, each once, oldest first.
    records: list[Record]

    @classmethod
    def of(cls, folder: Folder) -> Self:
        records = {record.id: record for record in folder.records} | _records(folder.experiments)
        oldest_first = sorted(records.values(), key=lambda record: (record.created, record.id))
        return cls(folder.experiments, studies(folder.experiments), oldest_first)

    @property
    def coverage(self) -> list[Coverage]:
        return coverage(self.studies, self.failures)

    @property
    def rankings(self) -> list[Ranking]:
        return rankings(self.experiments)

    @property
    def failures(self) -> list[Result]:
        return failures(self.experiments)

    def whole(self, study: Study) -> Study:
        """With all its experiments, a study that is from a part of these contents."""
        return next(other for other in self.studies if other.key == study.key)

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
        suffixes = {study.key: study.suffix for study in self.studies}
        parts = [replace(study, suffix=suffixes[study.key]) for study in studies(experiments)]
        return replace(self, experiments=experiments, studies=parts, records=records)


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
