"""A folder's experiments, sorted for the report."""

from dataclasses import dataclass
from typing import Self

from etlbench.analysis.coverage import Coverage, coverage
from etlbench.analysis.ranking import Ranking, rankings
from etlbench.analysis.study import Study, failures, studies
from etlbench.experiment.results.experiment import Experiment
from etlbench.experiment.results.folder import Folder
from etlbench.experiment.results.record import Record
from etlbench.experiment.results.result import Result


@dataclass
class Contents:
    experiments: list[Experiment]
    studies: list[Study]
    coverage: list[Coverage]
    rankings: list[Ranking]
    failures: list[Result]
    #: Those of the experiments and those of the cache, each once, oldest first.
    records: list[Record]

    @classmethod
    def of(cls, folder: Folder) -> Self:
        experiments = folder.experiments
        records = {record.id: record for record in folder.records}
        for experiment in experiments:
            for result in experiment.results:
                records |= {record.id: record for record in result.records}
        by_data, failed = studies(experiments), failures(experiments)
        return cls(
            experiments,
            by_data,
            coverage(by_data, failed),
            rankings(experiments),
            failed,
            sorted(records.values(), key=lambda record: (record.created, record.id)),
        )
