"""What `run`, `sweep`, `audit`, `compare` and `check` share: options, and the steps on them."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import click

from etlbench.cli.options import print_json
from etlbench.datasets.catalogue.entries import papers_entries, with_suite_spelled_out
from etlbench.datasets.source import OWN, Source, on_disk, resolve
from etlbench.experiment.config import Config
from etlbench.experiment.config_file import load_config
from etlbench.experiment.execution.runner import Outcome, Runner
from etlbench.experiment.records.store import Shipped, Store
from etlbench.report.render.formats import save_table
from etlbench.report.render.table import Table
from etlbench.report.render.terminal import as_text

log = logging.getLogger(__name__)


@dataclass
class Invocation:
    configs: Sequence[str]
    methods: Sequence[str]
    assignments: Sequence[str]
    missing: str | None
    data_dir: Path | None
    out: Path
    jobs: int
    scheduler: str | None
    as_json: bool
    force: bool = True
    seeds: int | None = None
    reuse: bool = False

    def open(self, load: Callable[[str], Config] = load_config) -> list[tuple[Config, Source]]:
        """Each config with its data. All are validated before any data is downloaded."""
        names = with_suite_spelled_out(self.configs) or self._at_hand()
        configs = [*map(load, names)]
        named = [method for config in configs for method in config.named]
        chosen = [s.method for c in configs for s in c.knowing(named).choose(self.methods)]
        named += [method.base for method in chosen if method.is_matlab]
        configs = [config.knowing(named).with_overrides(self.assignments) for config in configs]
        used = {name for method in chosen for name in (method.name, method.base_name)}
        for name in configs[0].assigned.keys() - used if self.methods and configs else ():
            log.warning("--set %s.… has no effect, as no --method is %s.", name, name)
        stated = {"missing": self.missing} if self.missing else {}
        sources = [resolve(c.dataset.model_copy(update=stated), self.data_dir) for c in configs]
        return [(c.for_edition(s.edition), s) for c, s in zip(configs, sources, strict=True)]

    def _at_hand(self) -> list[str]:
        present = [entry.name for entry in papers_entries() if on_disk(entry, None, self.data_dir)]
        if absent := [entry.name for entry in papers_entries() if entry.name not in present]:
            log.info("Left out, as their data is not on disk: %s.", ", ".join(absent))
        return present

    def runner(self, tolerant: bool = False) -> Runner:
        if self.scheduler and self.jobs > 1:
            raise click.UsageError("Give --jobs or --scheduler, not both.")
        if self.reuse and self.force:
            raise click.UsageError("Give --reuse or --force, not both.")
        store = Store(self.out) if self.out else None
        shipped = Shipped() if self.reuse else None
        return Runner(store, self.force, self.jobs, self.scheduler, tolerant, shipped)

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
