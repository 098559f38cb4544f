"""What `run`, `sweep`, `audit`, `compare` and `check` share: printing and saving results."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import click

from etlbench.cli.options import print_json
from etlbench.datasets.source import OWN, Source
from etlbench.experiment.execution.runner import Outcome
from etlbench.experiment.records.store import Store
from etlbench.experiment.request import Request
from etlbench.report.render.formats import save_table
from etlbench.report.render.table import Table
from etlbench.report.render.terminal import as_text

log = logging.getLogger(__name__)


@dataclass(kw_only=True)
class Invocation(Request):
    out: Path
    as_json: bool

    def suffix_for(self, source: Source) -> str:
        """Keeps apart the tables of a user's data sets that share a name. The first has none."""
        stored = (record.data for record in Store(self.out).all()) if source.origin else ()
        first = next((d for d in stored if (d.name, d.edition) == (source.name, OWN)), None)
        if not first or source.checksum == first.checksum or source.origin == first.extra("origin"):
            return ""
        return str(source.origin)[:6]

    def show(self, table: Table) -> None:
        """Print the table unless JSON is wanted, and save it beside the records."""
        if not self.as_json:
            click.echo(as_text(table))
        log.info("Saved %s and .csv", save_table(table, self.out))

    def save_objectives(self, outcomes: Sequence[Outcome]) -> None:
        if records := [o.record for o in outcomes if o.record and o.record.extra("objective")]:
            from etlbench.report.figures.results import objective_plots  # slow to import

            for plot in objective_plots(records):
                log.info("Saved %s and .pdf", plot.save(self.out))

    def conclude(self, outcomes: Sequence[Outcome], rows: Sequence[Any] | None = None) -> None:
        """Print the JSON if it is wanted, and exit with 1 if a run failed."""
        if self.as_json:
            print_json(rows or [outcome.row() for outcome in outcomes])
        if any(outcome.error for outcome in outcomes):
            raise SystemExit(1)
