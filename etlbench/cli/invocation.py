"""What `run`, `sweep`, `audit`, `compare` and `check` share: printing and saving results."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import click

from etlbench.analysis.data_results import DataResults
from etlbench.cli.options import print_json
from etlbench.experiment.request import Request
from etlbench.experiment.results.experiment import Experiment, rows_of
from etlbench.experiment.results.result import DataKey
from etlbench.report.render.formats import save_table
from etlbench.report.render.table import Table
from etlbench.report.render.terminal import as_text

log = logging.getLogger(__name__)


@dataclass(kw_only=True)
class Invocation(Request):
    out: Path
    as_json: bool

    def suffix_for(self, data: DataKey) -> str:
        """Keeps apart the tables of a user's data sets that share a name. The first has none."""
        if not (data.origin and self.folder):
            return ""
        for earlier in (record.data for record in self.folder.cache.all()):
            if (earlier.name, earlier.edition) == (data.name, data.edition):
                is_same = earlier.checksum == data.checksum or earlier.origin == data.origin
                return "" if is_same else data.origin[:6]
        return ""

    def data_set_of(self, experiment: Experiment) -> DataResults | None:
        """The data set of a sweep or an audit; or None if none of its runs gave a score."""
        for result in experiment.results:
            if not result.failure:
                return DataResults(result.record.data, [experiment], self.suffix_for(result.data))
        return None

    def show(self, table: Table) -> None:
        """Print the table unless JSON is wanted, and save it in the results folder."""
        if not self.as_json:
            click.echo(as_text(table))
        log.info("Saved %s and .csv", save_table(table, self.out))

    def save_objectives(self, experiments: Sequence[Experiment]) -> None:
        results = (result for experiment in experiments for result in experiment.results)
        if any(record.objective for result in results for record in result.records):
            from etlbench.report.figures.results import objective_plots  # slow to import

            for plot in objective_plots(experiments):
                log.info("Saved %s and .pdf", plot.save(self.out))

    def conclude(
        self, experiments: Sequence[Experiment], rows: Sequence[Any] | None = None
    ) -> None:
        """Print the JSON if it is wanted, and exit with 1 if a run failed."""
        if self.as_json:
            print_json(rows or rows_of(experiments))
        if any(result.failure for experiment in experiments for result in experiment.results):
            raise SystemExit(1)
