"""What a command or a Python function asks for: data sets, methods, and where to compute."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from etlbench.datasets.catalogue.entries import papers_entries, with_suite_spelled_out
from etlbench.datasets.source import Source, on_disk, resolve
from etlbench.errors import InputError
from etlbench.experiment.compare import load_for_comparison, plan_comparison
from etlbench.experiment.config import Config
from etlbench.experiment.config_file import load_config
from etlbench.experiment.execution.runner import Outcome, Runner
from etlbench.experiment.job import plan_run
from etlbench.experiment.records.record import Order, Tune
from etlbench.experiment.records.store import Shipped, Store
from etlbench.methods.registry import Method, files_among

log = logging.getLogger(__name__)


@dataclass(kw_only=True)
class Request:
    #: Configs, names and files as a command takes them; or data that is already open.
    configs: Sequence[str | Source]
    methods: Sequence[str | Method]
    assignments: Sequence[str] = ()
    missing: str | None
    data_dir: Path | None
    #: The folder of records. With None, nothing is stored.
    out: Path | None
    jobs: int
    scheduler: str | None
    force: bool = True
    seeds: int | None = None
    reuse: bool = False

    def open(
        self, load: Callable[[str | Source], Config] = load_config
    ) -> list[tuple[Config, Source]]:
        """Each config with its data. All are validated before any data is downloaded."""
        given = self._spelled_out() or [*self._at_hand()]
        configs = [*map(load, given)]
        named = [method for config in configs for method in config.named]
        chosen = [s.method for c in configs for s in c.knowing(named).choose(self.methods)]
        named += files_among(chosen)
        configs = [config.knowing(named).with_overrides(self.assignments) for config in configs]
        used = {name for method in chosen for name in (method.name, method.base_name)}
        for name in configs[0].assigned.keys() - used if self.methods and configs else ():
            log.warning("--set %s.… has no effect, as no --method is %s.", name, name)
        stated = {"missing": self.missing} if self.missing else {}
        sources = [
            own
            if isinstance(own, Source)
            else resolve(config.dataset.model_copy(update=stated), self.data_dir)
            for own, config in zip(given, configs, strict=True)
        ]
        return [(c.for_edition(s.edition), s) for c, s in zip(configs, sources, strict=True)]

    def _spelled_out(self) -> list[str | Source]:
        """With the suite's members in its place, and no name twice."""
        given: list[str | Source] = []
        for item in self.configs:
            names = [item] if isinstance(item, Source) else with_suite_spelled_out([item])
            given += [name for name in names if name not in given]
        return given

    def _at_hand(self) -> list[str]:
        present = [entry.name for entry in papers_entries() if on_disk(entry, None, self.data_dir)]
        if absent := [entry.name for entry in papers_entries() if entry.name not in present]:
            log.info("Left out, as their data is not on disk: %s.", ", ".join(absent))
        return present

    def runner(self, tolerant: bool = False) -> Runner:
        if self.scheduler and self.jobs > 1:
            raise InputError("Give --jobs or --scheduler, not both.")
        if self.reuse and self.force:
            raise InputError("Give --reuse or --force, not both.")
        store = Store(self.out) if self.out else None
        shipped = Shipped() if self.reuse else None
        return Runner(store, self.force, self.jobs, self.scheduler, tolerant, shipped)

    def run(
        self, order: Order, trace: bool = False, notify: Callable[[Outcome], None] = lambda _: None
    ) -> list[tuple[Source, list[Outcome]]]:
        """Each data set with the outcomes of its methods."""

        def announce(outcome: Outcome) -> None:
            notify(outcome)
            for message in outcome.record.warnings if outcome.record else ():
                log.warning("%s: %s", outcome.job.source.name, message)

        plans = [
            (source, plan_run(config, source, self.methods, self.seeds, order, trace))
            for config, source in self.open()
        ]
        outcomes = self.runner().run([job for _, plan in plans for job in plan], announce)
        by_id = {outcome.job.id: outcome for outcome in outcomes}
        return [(source, [by_id[job.id] for job in plan]) for source, plan in plans]

    def compare(
        self,
        order: Order,
        permutations: int,
        metrics: tuple[str, ...],
        tune: Tune | None,
        trials: int | None,
    ) -> list[Outcome]:
        if trials and not tune:
            raise InputError("--trials goes with --tune transfer or --tune labels.")
        opened = self.open(load_for_comparison)
        jobs = plan_comparison(opened, self.methods, order, permutations, self.seeds, metrics)
        runner = self.runner(tolerant=True)
        if tune:
            from etlbench.experiment.tuning.search import DEFAULT_TRIALS, plan_tuned  # slow

            jobs = plan_tuned(opened, jobs, runner, tune, trials or DEFAULT_TRIALS, metrics[0])
        return runner.run(jobs)
