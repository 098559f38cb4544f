"""Plans that vary a method's parameters."""

from collections.abc import Sequence
from itertools import product
from typing import Any

from etlbench.datasets.catalogue.entries import catalogue
from etlbench.datasets.source import Source
from etlbench.errors import InputError
from etlbench.experiment.config import Config
from etlbench.experiment.job import Job, make_job
from etlbench.fitting.setting import Setting

SIGMA_RATIOS = [0.25, 0.35, 0.5, 0.7, 1.0, 1.4, 2.0, 2.8, 4.0]
MULTIPLES = [0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100]


def plan_sweep(
    config: Config,
    source: Source,
    setting: Setting,
    axes: Sequence[tuple[str, Sequence[Any]]],
    **details: Any,
) -> list[Job]:
    """A job for each combination of values. A parameter without any takes a default grid."""
    grid = {setting.key_for(param): values for param, values in axes}
    if len(grid) < len(axes):
        raise InputError(
            "a parameter is named twice. Give all its values at once, like --values 1,2."
        )
    if "sigma_ratio" in grid and setting.given.get("sigma"):
        setting = setting.with_param("sigma", None)  # or it would override every ratio
    for key in [key for key, values in grid.items() if not values]:
        grid[key] = _default_values(setting, key)
        if source.catalogued and setting.method.is_proposed and key == "lambda":
            grid[key] = sorted({*grid[key], catalogue()[source.name].papers_lambda} - {None})
    points = (dict(zip(grid, values, strict=True)) for values in product(*grid.values()))
    use = f"sweep:{','.join(grid)}"
    return [make_job(config, source, setting.with_params(p), use, **details) for p in points]


def plan_grid(config: Config, source: Source, setting: Setting, **details: Any) -> list[Job]:
    """A job for each point of the config's grid. Keys that a point lacks take their defaults."""
    points = config.grid(setting.method)
    if not points:
        raise InputError(
            f"{config.path or source.name} has no grid for {setting.method.name}. "
            "Add one to a config under `grids:`, or use --param."
        )
    keys = list(dict.fromkeys(key for point in points for key in point))
    rest = Setting(setting.method, {k: v for k, v in setting.given.items() if k not in keys})
    use = f"sweep:{','.join(keys)}"
    return [make_job(config, source, rest.with_params(point), use, **details) for point in points]


def multiples_of(value: float, factors: Sequence[float]) -> list[float]:
    return [float(f"{value * factor:.6g}") for factor in factors]


def _default_values(setting: Setting, key: str) -> list[Any]:
    current: Any = setting.params.get(key)
    own = [current] if isinstance(current, float) else []
    if key == "sigma_ratio":
        return sorted({*SIGMA_RATIOS, *own})
    if key == "lambda" and setting.adapter.is_ours and setting.traits.lambda_grid:
        return sorted({*setting.traits.lambda_grid, *own})
    if own and current > 0:
        return multiples_of(current, MULTIPLES)
    if declared := (setting.search_space or {}).get(key):
        return declared
    if key == "lambda" and type(current) is int and current > 0:  # as YAML reads `lambda: 1`
        return multiples_of(current, MULTIPLES)
    raise InputError(f"{key} has no default grid. Give its values, like --values 1,2,3.")
