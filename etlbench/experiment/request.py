"""One command from its setups to its experiments: planning, tuning, running and storing."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Self

from etlbench.datasets.source import resolve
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
from etlbench.experiment.execution.runner import Listener, Runner, ignore
from etlbench.experiment.opening import open_setups
from etlbench.experiment.planning.audit import plan_audit
from etlbench.experiment.planning.compare import plan_comparison
from etlbench.experiment.planning.plan import Plan
from etlbench.experiment.planning.run import plan_run
from etlbench.experiment.planning.sweep import plan_sweeps
from etlbench.experiment.planning.vary import plan_varied
from etlbench.experiment.results.experiment import Experiment
from etlbench.experiment.setup import Setup
from etlbench.experiment.tuning.retune import retune
from etlbench.experiment.tuning.search import groups_for_transfer, tune_comparison
from etlbench.methods.outside.reloading import look_for_edits

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Request:
    """A command whose data has been found."""

    command: Command
    setups: Sequence[Setup]

    @classmethod
    def open(cls, command: Command, data_dir: Path | None = None) -> Self:
        """Validate the command's configs, and then find or download its data."""
        look_for_edits()
        return cls(command, open_setups(command, partial(resolve, data_dir=data_dir)))

    def plans(self, runner: Runner | None = None) -> list[Plan]:
        """Return the plans as they are before any tuning. Nothing is computed.

        A comparison has one plan, a sweep one for each data set and method, and the others one for
        each data set. With a `runner`, the checks that need the data's content are made too.
        """
        command = self.command
        if isinstance(command, RunCommand):
            order, folder = Arrangement(command.order), runner.folder if runner else None
            return [
                plan_run(setup, command.methods, order, trace=command.trace, folder=folder)
                for setup in self.setups
            ]
        if isinstance(command, SweepCommand):
            return [plan for setup in self.setups for plan in plan_sweeps(setup, command)]
        if isinstance(command, AuditCommand):
            return [plan_audit(one, command.methods, command.permutations) for one in self.setups]
        assert isinstance(command, CompareCommand)
        return [self._checked_comparison(command, runner)]

    def execute(self, runner: Runner, notify: Listener = ignore) -> list[Experiment]:
        """Run the command, and return an experiment for each of its plans."""
        command, runner = self.command, self.adapted(runner)
        plans = self.plans(runner)
        if isinstance(command, CompareCommand):
            levels, [plan] = damage_levels(command.vary), plans
            if command.tune != "none":
                budget = command.trials or DEFAULT_TRIALS
                plan = tune_comparison(plan, self.setups, runner, command.tune, budget, levels)
            plans = [plan_varied(plan, levels)]
        experiments = runner.carry_out(plans, notify)
        if isinstance(command, AuditCommand) and not command.no_retune:
            pairs = zip(plans, self.setups, strict=True)
            plans = [retune(plan, setup, runner, command.trials) for plan, setup in pairs]
            experiments = runner.carry_out(plans)
        if isinstance(command, RunCommand):
            _repeat_warnings(experiments)
        return experiments

    def adapted(self, runner: Runner) -> Runner:
        """Return the runner with this command's options."""
        keep = getattr(self.command, "keep", False)
        if keep and not runner.folder:
            raise InputError("`keep` saves files, so it needs a folder. Give `out` too.")
        is_comparison = isinstance(self.command, CompareCommand)
        return replace(
            runner, tolerant=is_comparison, time_limit=self.command.time_limit, keep=keep
        )

    def _checked_comparison(self, command: CompareCommand, runner: Runner | None) -> Plan:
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
            groups_for_transfer(plan)  # it refuses too few data sets
        return plan


def _repeat_warnings(experiments: Sequence[Experiment]) -> None:
    """Show the warnings of each fit, also of a fit that was stored earlier."""
    results = (result for experiment in experiments for result in experiment.results)
    for record in (record for result in results for record in result.records):
        for message in record.warnings:
            log.warning("%s: %s", record.data.name, message)
