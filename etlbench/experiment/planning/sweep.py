"""Planning a sweep, which runs a method at each point of a grid of parameter values."""

from collections.abc import Sequence
from typing import Any

from etlbench.datasets.catalogue.entries import catalogue
from etlbench.datasets.source import Source
from etlbench.errors import InputError
from etlbench.experiment.arrangement import Arrangement
from etlbench.experiment.command import Axes, SweepCommand
from etlbench.experiment.grid import ParameterGrid, Point, keys_of, require_few_jobs
from etlbench.experiment.planning.plan import Plan, permutations_for, plan_task
from etlbench.experiment.results.result import Choice
from etlbench.experiment.setup import Setup
from etlbench.fitting.setting import Setting
from etlbench.methods.registry import Method

SIGMA_RATIOS = [0.25, 0.35, 0.5, 0.7, 1.0, 1.4, 2.0, 2.8, 4.0]
MULTIPLES = [0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100]


def plan_sweeps(setup: Setup, methods: Sequence[str | Method], command: SweepCommand) -> list[Plan]:
    """Return the plans of a sweep on one data set, one plan for each method."""
    as_compared = command.protocol == "compare"
    order = Arrangement(command.order or ("shuffled" if as_compared else "file"))
    plans = []
    for setting in setup.settings(methods):
        if command.grid and "all" in methods and not setup.config.grid(setting.method):
            continue
        draws = permutations_for(setting, order, command.permutations if as_compared else 1)
        plans.append(plan_sweep(setup, setting, command.axes, draws, command.metric))
    if not plans:
        raise InputError(
            f"{setup.config.path or setup.source.name} has no grids. Add some to a config under "
            "`grids:`, or use --param."
        )
    return plans


def plan_sweep(
    setup: Setup, setting: Setting, axes: Axes, arrangements: Sequence[Arrangement], metric: str
) -> Plan:
    """Return the plan that runs one method at each point of a grid, on one data set.

    `setting` gives the method and its starting parameters. `axes` pairs each swept parameter with
    its values, and the grid is every combination of them. If `axes` is empty, the config's grid is
    used. A swept parameter that a point does not set has its default value.

    Each point runs on all `arrangements` (orders of the samples). `metric` chooses the best point.
    """
    points = points_on(axes, setting, setup.source) if axes else _configs_grid(setup, setting)
    require_few_jobs(len(points) * len(arrangements))
    swept = tuple(keys_of(points))
    configured = plan_task(setup, setting, arrangements, metrics=(metric,))
    base = setting.freed_for(swept)
    # A point of a sweep is not marked as tuned, even if the config uses the same values. But a
    # setting from an earlier experiment keeps the marks that it had there.
    choice = configured.choice if setup.earlier else Choice()
    tasks = [
        configured.changed(
            choice, setting=base.with_params(point), shares_graphs=True, varied=swept
        )
        for point in points
    ]
    distinct = {task.jobs[0].id: task for task in tasks}
    return Plan("sweep", list(distinct.values()), (metric,), swept)


def points_on(axes: Axes, setting: Setting, source: Source) -> Sequence[Point]:
    """Return every combination of the parameter values in `axes`.

    `axes` pairs each parameter's name with its values. A parameter without values gets the default
    values to sweep for the method of `setting`. If `source` is one of the paper's data sets, the
    default values of ETLMSC's λ include the paper's value.
    """
    values = {setting.key_for(spelling): given for spelling, given in axes}
    if len(values) < len(axes):
        raise InputError(
            "a parameter is named twice. Give all its values at once, like --values 1,2."
        )
    for key in [key for key, given in values.items() if not given]:
        values[key] = _default_values(setting, key)
        if source.catalogued and setting.method.is_proposed and key == "lambda":
            values[key] = sorted({*values[key], catalogue()[source.name].papers_lambda} - {None})
    return ParameterGrid(values)


def _configs_grid(setup: Setup, setting: Setting) -> Sequence[Point]:
    """Return the points of the config's grid for a method, or raise an InputError if none."""
    if not (points := setup.config.grid(setting.method)):
        raise InputError(
            f"{setup.config.path or setup.source.name} has no grid for {setting.method.name}. "
            "Add one to a config under `grids:`, or use --param."
        )
    return points


def multiples_of(value: float, factors: Sequence[float]) -> list[float]:
    """Return `value` times each of the factors, rounded to six significant digits."""
    return [float(f"{value * factor:.6g}") for factor in factors]


def _default_values(setting: Setting, key: str) -> list[Any]:
    """Return the values to sweep for the parameter `key` when the user gives none."""
    current: Any = setting.params.get(key)
    in_use = [current] if isinstance(current, float) else []
    if key == "sigma_ratio":
        return sorted({*SIGMA_RATIOS, *in_use})
    if key == "lambda" and setting.adapter.is_ours and setting.traits.lambda_grid:
        return sorted({*setting.traits.lambda_grid, *in_use})
    if in_use and current > 0:
        return multiples_of(current, MULTIPLES)
    if declared := (setting.search_space or {}).get(key):
        return declared
    if key == "lambda" and type(current) is int and current > 0:  # as YAML reads `lambda: 1`
        return multiples_of(current, MULTIPLES)
    raise InputError(f"{key} has no default grid. Give its values, like --values 1,2,3.")
