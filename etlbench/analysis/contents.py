"""Sorts the experiments of a results folder into the parts of the report."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

from etlbench.analysis.coverage import Coverage, coverage
from etlbench.analysis.data_results import DataResults, by_data_set, failures, papers_entry
from etlbench.analysis.ranking import Ranking, rankings
from etlbench.experiment.results.experiment import Experiment
from etlbench.experiment.results.folder import Folder
from etlbench.experiment.results.named import NamedExperiment, StudyContents
from etlbench.experiment.results.record import Record
from etlbench.experiment.results.result import Result


@dataclass
class ReportContents:
    """The experiments and records that a report shows, or that one page of a report shows."""

    folder: Path
    #: The experiments without a name, oldest first. The report arranges them by data set.
    unnamed: list[Experiment]
    #: The named experiments, which have a section each. The experiments of each study come first,
    #: in the study's order.
    named: list[NamedExperiment]
    studies: list[StudyContents]
    data_sets: list[DataResults]
    #: The records of the experiments and of the cache, without duplicates, oldest first.
    records: list[Record]

    @classmethod
    def of(cls, folder: Folder, only_study: str | None = None) -> Self:
        """Collect the experiments and records in a results folder, for building a report.

        With `only_study`, take only the experiments of the study of that name. A stored experiment
        is left out if its study file no longer lists it.
        """
        studies = [one for one in folder.studies if only_study in (None, one.study)]
        stored = {(named.study, named.name): named for named in folder.named}
        keys = ((study.study, name) for study in studies for name in study.experiments)
        named = [stored[key] for key in keys if key in stored]
        unnamed = []
        if not only_study:
            stems = {study.study for study in studies}
            named += [other for other in folder.named if other.study not in stems]
            unnamed = folder.unnamed
        experiments = [*unnamed, *(part for one in named for part in one.parts)]
        records = {record.id: record for record in folder.records} | _records(experiments)
        oldest_first = sorted(records.values(), key=lambda record: (record.created, record.id))
        return cls(folder.path, unnamed, named, studies, by_data_set(experiments), oldest_first)

    @property
    def experiments(self) -> list[Experiment]:
        """All experiments of the report as one list, with the unnamed experiments first.

        A named experiment may give several items, such as one for each data set.
        """
        return [*self.unnamed, *(part for named in self.named for part in named.parts)]

    @property
    def coverage(self) -> list[Coverage]:
        """For each of the paper's data sets: what was run, what failed, or why it was left out."""
        left_out = {
            title: reason
            for study in self.studies
            for listed in study.experiments.values()
            for title, reason in listed.left_out.items()
            if study.is_the_papers
        }
        return coverage(self.data_sets, self.failures, left_out)

    @property
    def rankings(self) -> list[Ranking]:
        """The ranking of the methods for each `compare` experiment and each of its metrics.

        The fairest comparisons come first: those on shuffled samples, tuned on other data sets.
        """
        return rankings(self.experiments)

    @property
    def failures(self) -> list[Result]:
        """The newest failed result for each method, data set and order of the samples."""
        return failures(self.experiments)

    def whole(self, data_set: DataResults) -> DataResults:
        """Return the results of all the report's experiments on the same data as `data_set`.

        `data_set` itself comes from one page of the report, so it may lack some experiments.
        """
        return next(other for other in self.data_sets if other.key == data_set.key)

    def without_named(self) -> Self:
        """Return a copy of the report's contents that keeps only the experiments with no name."""
        return self._part(self.unnamed, [], self.records)

    def split(self) -> tuple[Self, Self]:
        """Split the report's contents in two: the page about the paper, and everything else.

        The page about the paper has the runs and sweeps of the paper's methods on the paper's data.
        These runs come from unnamed experiments and from the paper's study. If none of them has a
        score, the first part is empty.
        """
        stems = {study.study for study in self.studies if study.is_the_papers}
        declared = (part for named in self.named if named.study in stems for part in named.parts)
        papers = [one for one in [*self.unnamed, *declared] if _is_the_papers(one)]
        if not (paper_records := _records(papers)):
            return self._part([], [], []), self
        taken = {id(experiment) for experiment in papers}
        unnamed = [experiment for experiment in self.unnamed if id(experiment) not in taken]
        named = []
        for one in self.named:
            if parts := [part for part in one.parts if id(part) not in taken]:
                named.append(one.model_copy(update={"parts": parts}))
        return (
            self._part(
                papers, [], [record for record in self.records if record.id in paper_records]
            ),
            self._part(
                unnamed,
                named,
                [record for record in self.records if record.id not in paper_records],
            ),
        )

    def _part(
        self, unnamed: list[Experiment], named: list[NamedExperiment], records: list[Record]
    ) -> Self:
        """Return a copy of the report's contents with only these experiments and records.

        Each data set keeps the suffix that tells it apart from other data of the same name.
        """
        part = replace(self, unnamed=unnamed, named=named, records=records)
        suffixes = {data_set.key: data_set.suffix for data_set in self.data_sets}
        part.data_sets = [
            replace(data_set, suffix=suffixes[data_set.key])
            for data_set in by_data_set(part.experiments)
        ]
        return part


def _is_the_papers(experiment: Experiment) -> bool:
    """Return whether the experiment belongs on the report's page about the ETLMSC paper.

    That is so if the experiment runs or sweeps one of the paper's methods on one of the paper's
    data sets, with the samples in file order.
    """
    first = experiment.results[0]
    if not (papers_entry(first.data) and first.arrangement.is_original):
        return False
    if experiment.kind == "other":
        return not first.records and bool(first.known.group or not first.method)
    return experiment.kind in ("run", "sweep") and bool(first.known.group)


def _records(experiments: Sequence[Experiment]) -> dict[str, Record]:
    """Return all records of the experiments, keyed by id."""
    results = (result for experiment in experiments for result in experiment.results)
    return {record.id: record for result in results for record in result.records}
