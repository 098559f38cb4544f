"""Running one command: planning its jobs, tuning, computing, and storing its experiments."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Self

from etlbench.datasets.catalogue.entries import catalogue
from etlbench.datasets.source import Source, resolve
from etlbench.errors import InputError, naming
from etlbench.experiment.arrangement import Arrangement
from etlbench.experiment.command import (
    DEFAULT_TRIALS,
    AuditCommand,
    Command,
    CompareCommand,
    RunCommand,
    SweepCommand,
)
from etlbench.experiment.damage import damage_levels, require_applicable
from etlbench.experiment.earlier_settings import EarlierSettings
from etlbench.experiment.execution.runner import Listener, Runner, Storer, ignore
from etlbench.experiment.grid import require_few_jobs
from etlbench.experiment.opening import open_setups
from etlbench.experiment.planning.audit import plan_audit
from etlbench.experiment.planning.compare import plan_comparison
from etlbench.experiment.planning.plan import Plan
from etlbench.experiment.planning.run import plan_run
from etlbench.experiment.planning.sweep import plan_sweeps
from etlbench.experiment.planning.vary import plan_varied
from etlbench.experiment.replacing import warn_of_replaced
from etlbench.experiment.resources import Resources
from etlbench.experiment.results.code_changes import digests_of
from etlbench.experiment.results.experiment import Experiment
from etlbench.experiment.results.folder import Folder
from etlbench.experiment.results.named import NamedExperiment, check_name
from etlbench.experiment.results.result import DataKey
from etlbench.experiment.results.store import ShippedRecords
from etlbench.experiment.setup import Setup
from etlbench.experiment.tuning.retune import retune
from etlbench.experiment.tuning.search import groups_for_transfer, tune_comparison
from etlbench.methods.plugins.reloading import look_for_edits
from etlbench.methods.registry import AUDITED, SWEPT, Method

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Request:
    """A command together with its loaded configs and located data, ready to be executed."""

    command: Command
    setups: Sequence[Setup]
    #: What made the request: the text of the command line, the Python function, or the study.
    made_by: str = ""
    #: Whether the caller will save tables, which may overwrite the tables of another experiment.
    saves_tables: bool = False

    @classmethod
    def open(cls, command: Command, resources: Resources | None = None, made_by: str = "") -> Self:
        """Return a request for `command`, after validating its configs and finding its data.

        Data that is not on disk is downloaded. `made_by` is the text that the stored experiments
        will give as their origin, such as the command line.
        """
        look_for_edits()
        resources = resources or Resources()
        folder = Folder(resources.out) if resources.out else None
        if command.name is not None:
            with naming("--name"):
                check_name(command.name, folder.stems() if folder else [])
        elif command.caption:
            raise InputError("--caption goes with --name. Give the experiment a name too.")
        earlier = _stored_settings(command.settings, folder) if command.settings else None
        setups = open_setups(command, partial(resolve, data_dir=resources.data_dir))
        return cls(command, setups, made_by).starting_from(earlier)

    def starting_from(self, earlier: EarlierSettings | None) -> Self:
        """Return a copy of the request whose methods take their parameters from `earlier`.

        `earlier` holds the settings that an earlier experiment chose. With None, the configs
        decide.
        """
        return replace(self, setups=[replace(setup, earlier=earlier) for setup in self.setups])

    @property
    def method_names(self) -> Sequence[str | Method]:
        """The methods that the command names. If it names none, a sweep or audit has defaults.

        For `run` and `compare` the sequence may be empty. Each config's default methods then run.
        """
        usual = {"sweep": SWEPT, "audit": AUDITED}.get(self.command.kind, [])
        return self.command.methods or usual

    def plans(self, runner: Runner | None = None) -> list[Plan]:
        """Return the plans of the command before any tuning. No method is fitted.

        A comparison has one plan. A sweep has a plan for each data set and method. A run or an
        audit has a plan for each data set. With a `runner`, the checks that must read the data are
        made too.
        """
        command, folder = self.command, runner.folder if runner else None
        if isinstance(command, CompareCommand):
            plans = [self._checked_comparison(command, runner)]
        else:
            plans = [
                replace(plan, suffix=suffix)
                for setup, suffix in zip(self.setups, _suffixes(self.setups), strict=True)
                for plan in self._plans_on(setup, folder)
            ]
        require_few_jobs(sum(len(plan.jobs) for plan in plans))
        configs = [setup.config for setup in self.setups]
        shared: dict[str, Any] = {
            "name": command.name,
            "made_by": self.made_by,
            "method_order": self._method_order(),
            "latex_names": dict(pair for config in configs for pair in config.latex_names.items()),
        }
        return [replace(plan, plugins=_plugin_files(plan, folder), **shared) for plan in plans]

    def _method_order(self) -> tuple[str, ...]:
        """Return the methods' names in the order in which the user listed them, for the tables.

        An empty tuple tells the tables to use the paper's order. It is returned for `run`, `sweep`
        and `audit` if --method is absent or is `all`.
        """
        names = self.command.methods
        if not isinstance(self.command, CompareCommand) and (not names or "all" in names):
            return ()
        listed = (
            method for setup in self.setups for method in setup.config.methods_as_listed(names)
        )
        return tuple(dict.fromkeys(method.name for method in listed))

    def execute(
        self, runner: Runner, notify: Listener = ignore, named: NamedExperiment | None = None
    ) -> list[Experiment]:
        """Run the command, store its experiments, and return an experiment for each plan.

        `notify` is called when a planned job ends, but not for the extra runs that tuning makes. A
        study passes `named`, the object in which the results are stored under the experiment's
        name.
        """
        command, runner = self.command, self.adapted(runner)
        plans = self.plans(runner)
        if isinstance(command, CompareCommand):
            levels, [plan] = damage_levels(command.vary), plans
            if command.tune != "none":
                budget = command.trials or DEFAULT_TRIALS
                plan = tune_comparison(plan, self.setups, runner, command.tune, budget, levels)
            plans = [plan_varied(plan, levels)]

        store, earlier = None, []
        if runner.folder and command.name:
            named = named or NamedExperiment(name=command.name, caption=command.caption)
            store = _named_storer(named, runner.folder)
        elif runner.folder:
            earlier = runner.folder.unnamed_of_kind(plans[0].kind)
        experiments = runner.run_plans(plans, notify, store)
        if isinstance(command, AuditCommand) and not command.no_retune:
            pairs = zip(plans, self.setups, strict=True)
            plans = [retune(plan, setup, runner, command.trials) for plan, setup in pairs]
            experiments = runner.run_plans(plans, store=store)
        if isinstance(command, RunCommand):
            _repeat_warnings(experiments)
            for setup in self.setups:
                _mention_unpublished_edition(setup.source)
        warn_of_replaced(experiments, earlier, also_tables=self.saves_tables)
        return experiments

    def adapted(self, runner: Runner) -> Runner:
        """Return a copy of `runner` that has this command's --time-limit and --keep.

        For `compare`, a method that cannot handle a data set then fails only its own job, and does
        not stop the command.
        """
        keep = getattr(self.command, "keep", False)
        if keep and not runner.folder:
            raise InputError("`keep` saves files, so it needs a folder. Give `out` too.")
        is_comparison = isinstance(self.command, CompareCommand)
        return replace(
            runner, tolerant=is_comparison, time_limit=self.command.time_limit, keep=keep
        )

    def _plans_on(self, setup: Setup, folder: Folder | None) -> list[Plan]:
        """Return the plans of a run, a sweep or an audit on one data set."""
        command = self.command
        if isinstance(command, SweepCommand):
            return plan_sweeps(setup, self.method_names, command)
        if isinstance(command, AuditCommand):
            return [plan_audit(setup, self.method_names, command.permutations)]
        assert isinstance(command, RunCommand)
        order = Arrangement(command.order)
        return [plan_run(setup, command.methods, order, trace=command.trace, folder=folder)]

    def _checked_comparison(self, command: CompareCommand, runner: Runner | None) -> Plan:
        """Return the plan of a comparison, after checking --trials, --vary and --tune."""
        if command.trials and command.tune == "none":
            raise InputError("--trials goes with --tune transfer or --tune labels.")
        levels = damage_levels(command.vary)
        plan = plan_comparison(self.setups, command, runner.load if runner else None)
        for damage in levels:
            for source in (setup.source for setup in self.setups):
                if damage.kind == "missing" and source.spec.missing == "mean":
                    raise InputError(
                        "--vary missing fills gaps only for the methods that need it. Leave out "
                        "--missing mean, or a config's `missing: mean`."
                    )
                if runner:
                    data = runner.load(source)
                    with naming(source.where):
                        require_applicable(damage, data)
        if command.tune == "transfer":
            groups_for_transfer(plan)  # raises an error if there are too few data sets
        return plan


def _stored_settings(name: str, folder: Folder | None) -> EarlierSettings:
    """Return the settings that the experiment called `name` chose, read from the results folder.

    Raises an InputError if that experiment is missing or unfinished.
    """
    if not folder:
        raise InputError("`settings` names an experiment in a results folder. Give `out` too.")
    named = folder.get_named(name)
    if not named:
        raise InputError(
            f"--settings: {folder.path} has no experiment named '{name}'. Run one with "
            f"--name {name} first, or give its folder as --out."
        )
    if not all(part.is_finished for part in named.parts):
        raise InputError(f"--settings: the experiment '{name}' is unfinished. Run it again first.")
    return EarlierSettings.of(name, named.parts)


def _suffixes(setups: Sequence[Setup]) -> list[str]:
    """Return a suffix for each setup's file names, to separate two configs on the same data.

    A setup is one data set with one config. The suffix is "" for the first setup on a data set, and
    the config's name for each later setup on the same data set.
    """
    suffixes: list[str] = []
    for index, setup in enumerate(setups):
        data = DataKey.of(setup.source)
        if data not in (DataKey.of(earlier.source) for earlier in setups[:index]):
            suffixes.append("")
            continue
        name = setup.config.path.stem if setup.config.path else "defaults"
        suffixes.append(f"{name}-{index + 1}" if name in suffixes else name)
    return suffixes


def _plugin_files(plan: Plan, folder: Folder | None) -> dict[str, dict[str, str]]:
    """Return, for each plug-in in the plan, a mapping from its source files to their hashes."""
    adapters = {task.setting.method.base_name: task.setting.adapter for task in plan.tasks}
    return {
        name: digests_of(adapter.source_files, folder.path)
        for name, adapter in adapters.items()
        if folder and not adapter.is_ours
    }


def _named_storer(named: NamedExperiment, folder: Folder) -> Storer:
    """Return a function that saves a list of experiments together in `folder`, in one file.

    `named` gives the file's name and the caption, and may already hold results of other data sets.
    """
    if earlier := folder.get_named(named.name):
        named = named.model_copy(update={"files": earlier.files})

    def store(parts: list[Experiment]) -> None:
        """Save the experiments `parts` under one name, once any of their jobs has ended."""
        # A command that has no outcome yet must not overwrite earlier results.
        if any(part.has_begun for part in parts):
            folder.put_named(named.with_parts(parts))

    return store


def _repeat_warnings(experiments: Sequence[Experiment]) -> None:
    """Log the warnings of every fit in the experiments, including fits taken from the cache."""
    results = (result for experiment in experiments for result in experiment.results)
    for record in (record for result in results for record in result.records):
        for message in record.warnings:
            log.warning("%s: %s", record.data.name, message)


def _mention_unpublished_edition(source: Source) -> None:
    """Log a note if etlbench ships no results for this file of features (edition) of a data set.

    Only the paper's data sets are checked.
    """
    if not (source.catalogued and (entry := catalogue()[source.name]).in_paper):
        return
    published = ShippedRecords().editions_of(source.name)
    papers_editions = (
        [edition.name for edition in entry.editions if edition.papers] if source.papers else []
    )
    if set(published).isdisjoint([source.edition, *papers_editions]):
        ours = f"ours are on {' and '.join(published)}" if published else "it was never run"
        log.info(
            "%s: etlbench has no published results on the edition %s; %s.",
            entry.title,
            source.edition,
            ours,
        )
