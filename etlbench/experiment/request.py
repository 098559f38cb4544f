"""What a command or a Python function asks for. Each plans, runs and stores experiments."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from etlbench.datasets.catalogue.entries import lookup, papers_entries, with_suite_spelled_out
from etlbench.datasets.source import Source, on_disk, own_copy, resolve
from etlbench.datasets.spec import spec_for
from etlbench.errors import InputError, naming
from etlbench.experiment.arrangement import Arrangement
from etlbench.experiment.config import Config
from etlbench.experiment.config_file import load_config
from etlbench.experiment.damage import Damage, require_applicable
from etlbench.experiment.execution.runner import Listener, Runner, ignore
from etlbench.experiment.planning.audit import plan_audit
from etlbench.experiment.planning.compare import Opened, load_for_comparison, plan_comparison
from etlbench.experiment.planning.plan import permutations_for
from etlbench.experiment.planning.run import plan_run
from etlbench.experiment.planning.sweep import Axes, plan_sweep
from etlbench.experiment.planning.vary import plan_varied
from etlbench.experiment.results.experiment import Experiment
from etlbench.experiment.results.folder import Folder
from etlbench.experiment.results.result import Outcome, Tune
from etlbench.experiment.results.store import Shipped
from etlbench.experiment.tuning.retune import retune
from etlbench.experiment.tuning.search import tune_comparison
from etlbench.experiment.tuning.trials import DEFAULT_TRIALS
from etlbench.methods.outside.reloading import look_for_edits
from etlbench.methods.registry import SWEPT, Method, files_among

log = logging.getLogger(__name__)


@dataclass(kw_only=True)
class Request:
    #: Configs, names and files as a command takes them; or data that is already open.
    configs: Sequence[str | Source]
    methods: Sequence[str | Method]
    assignments: Sequence[str] = ()
    mask: str | None = None
    missing: str | None = None
    data_dir: Path | None = None
    #: The user's own copy of the one data set in `configs`.
    file: Path | None = None
    #: The results folder. With None, nothing is stored.
    out: Path | None = None
    jobs: int = 1
    scheduler: str | None = None
    force: bool = True
    seeds: int | None = None
    kmeans_starts: int | None = None
    reuse: bool = False
    time_limit: float | None = None
    keep: bool = False

    def run(
        self, arrangement: Arrangement, *, trace: bool = False, notify: Listener = ignore
    ) -> list[Experiment]:
        """An experiment for each data set."""

        def announce(outcome: Outcome) -> None:
            notify(outcome)
            if record := outcome.record:
                for message in record.warnings:
                    log.warning("%s: %s", record.data.name, message)

        plans = [
            plan_run(config, source, self.methods, arrangement, trace=trace, folder=self.folder)
            for config, source in self.open()
        ]
        return self.runner().carry_out(plans, announce)

    def compare(
        self,
        arrangement: Arrangement,
        permutations: int,
        metrics: Sequence[str],
        tune: Tune | None = None,
        trials: int | None = None,
        levels: Sequence[Damage] = (),
    ) -> Experiment:
        """With `levels`, it is repeated at each of them."""
        if trials and not tune:
            raise InputError("--trials goes with --tune transfer or --tune labels.")
        opened, runner = self.open(load_for_comparison), self.runner(tolerant=True)
        distinct_metrics = tuple(dict.fromkeys(metrics))
        plan = plan_comparison(
            opened, self.methods, arrangement, permutations, distinct_metrics, runner.load
        )
        self._require_applicable(levels, opened, runner)
        if tune:
            plan = tune_comparison(plan, opened, runner, tune, trials or DEFAULT_TRIALS, levels)
        [experiment] = runner.carry_out([plan_varied(plan, levels)])
        return experiment

    def _require_applicable(self, levels: Sequence[Damage], opened: Opened, runner: Runner) -> None:
        for damage in levels:
            for _, source in opened:
                if damage.kind == "missing" and source.spec.missing == "mean":
                    raise InputError(
                        "--vary missing fills gaps only for the methods that need it. Leave out "
                        "--missing mean, or a config's `missing: mean`."
                    )
                data = runner.load(source)
                with naming(source.where):
                    require_applicable(damage, data)

    def sweep(
        self,
        axes: Axes,
        arrangement: Arrangement,
        metric: str = "nmi",
        *,
        as_compared: bool = False,
        permutations: int = 1,
    ) -> list[Experiment]:
        """An experiment for each data set and method. With no axes, it takes the configs' grids."""
        plans = []
        for config, source in self.open(load_for_comparison if as_compared else load_config):
            for setting in config.settings_of(self.methods or SWEPT):
                if not axes and "all" in self.methods and not config.grid(setting.method):
                    continue
                draws = permutations_for(setting, arrangement, permutations if as_compared else 1)
                plans.append(plan_sweep(config, source, setting, axes, draws, metric))
        return self.runner().carry_out(plans)

    def audit(self, permutations: int, trials: int = DEFAULT_TRIALS) -> list[Experiment]:
        """An experiment for each data set. With no `trials`, no method is tuned again."""
        opened, runner = self.open(), self.runner()
        plans = [
            plan_audit(config, source, self.methods, permutations) for config, source in opened
        ]
        experiments = runner.carry_out(plans)
        if not trials:
            return experiments
        pairs = zip(plans, opened, strict=True)
        return runner.carry_out(
            [retune(plan, config, runner, trials) for plan, (config, _) in pairs]
        )

    @cached_property
    def folder(self) -> Folder | None:
        return Folder(self.out) if self.out else None

    def runner(self, *, tolerant: bool = False) -> Runner:
        if self.scheduler and self.jobs > 1:
            raise InputError("Give --jobs or --scheduler, not both.")
        if self.reuse and self.force:
            raise InputError("Give --reuse or --force, not both.")
        if self.keep and not self.out:
            raise InputError("`keep` saves files, so it needs a folder. Give `out` too.")
        return Runner(
            self.folder,
            force=self.force,
            processes=self.jobs,
            scheduler=self.scheduler,
            tolerant=tolerant,
            time_limit=self.time_limit,
            keep=self.keep,
            shipped=Shipped() if self.reuse else None,
        )

    def open(self, load: Callable[[str | Source], Config] = load_config) -> Opened:
        """Each config with its data. All are validated before any data is downloaded."""
        look_for_edits()
        arguments = self._spelled_out() or self._at_hand()
        configs = self._with_overrides([load(argument) for argument in arguments])
        if self.file:
            return [self._open_copy(configs, self.file)]
        stated = {"mask": self.mask, "missing": self.missing}
        stated = {key: value for key, value in stated.items() if value}
        opened = []
        for argument, config in zip(arguments, configs, strict=True):
            if isinstance(argument, Source):
                source = argument
            else:
                source = resolve(config.dataset.model_copy(update=stated), self.data_dir)
            config = config.for_edition(source.edition)
            opened.append((config.with_protocol(self.seeds, self.kmeans_starts), source))
        return opened

    def _open_copy(self, configs: list[Config], file: Path) -> tuple[Config, Source]:
        """The config with the file in place of its data."""
        spec = configs[0].dataset
        entry = None if spec.path else lookup(str(spec.name))
        if len(self.configs) != 1 or not (entry and entry.in_paper):
            raise InputError(
                "--file goes with one of the paper's data sets, like `etlbench run coil20 --file "
                f"{file}`. Other data needs no --file: give its path alone."
            )
        missing = self.missing or spec.missing
        source = own_copy(entry.name, spec_for([file], mask=self.mask, missing=missing))
        # It is taken to be like the paper's features, which are those of the first edition.
        config = configs[0].for_edition(spec.edition or entry.editions[0].name)
        return config.with_protocol(self.seeds, self.kmeans_starts), source

    def _with_overrides(self, configs: list[Config]) -> list[Config]:
        """With --set applied. A variant or a .m file that one config names is known to all."""
        named = [method for config in configs for method in config.named]
        chosen = [
            setting.method
            for config in configs
            for setting in config.knowing(named).settings_of(self.methods)
        ]
        named += files_among(chosen)
        configs = [config.knowing(named).with_overrides(self.assignments) for config in configs]
        if self.methods and configs:
            used = {name for method in chosen for name in (method.name, method.base_name)}
            for name in configs[0].assigned.keys() - used:
                log.warning("--set %s.… has no effect, as no --method is %s.", name, name)
        return configs

    def _spelled_out(self) -> list[str | Source]:
        """With the suite's members in its place, and no name twice."""
        given: list[str | Source] = []
        for item in self.configs:
            names = [item] if isinstance(item, Source) else with_suite_spelled_out([item])
            given += [name for name in names if name not in given]
        return given

    def _at_hand(self) -> list[str | Source]:
        present = [entry.name for entry in papers_entries() if on_disk(entry, None, self.data_dir)]
        if absent := [entry.name for entry in papers_entries() if entry.name not in present]:
            log.info("Left out, as their data is not on disk: %s.", ", ".join(absent))
        return list(present)
