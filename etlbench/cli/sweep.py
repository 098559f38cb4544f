import logging
from itertools import chain
from typing import Any

import click

from etlbench.cli import options

log = logging.getLogger(__name__)


@click.command(short_help="Vary one or two parameters, and plot the scores.")
@options.configs(required=False)
@click.option("--lambda", "by_lambda", is_flag=True, help="Vary λ.")
@click.option("--sigma", "by_sigma", is_flag=True, help="Vary the kernel's width, sigma_ratio.")
@click.option(
    "--param",
    "params",
    multiple=True,
    metavar="NAME",
    help="Vary this parameter. Two give a heat map.",
)
@click.option("--grid", is_flag=True, help="Repeat the config's grid search.")
@click.option(
    "--values",
    multiple=True,
    metavar="A,B,...",
    help="The values to try, once for each parameter.  [default: a logarithmic grid]",
)
@options.methods("ETLMSC")
@click.option(
    "--protocol",
    type=click.Choice(["run", "compare"]),
    default="run",
    show_default=True,
    help="Score as that command does.",
)
@options.order(None, "file; shuffled with --protocol compare")
@options.permutations("with --protocol compare")
@options.computing
def sweep(
    by_lambda: bool,
    by_sigma: bool,
    params: tuple[str, ...],
    grid: bool,
    values: tuple[str, ...],
    protocol: str,
    order: str | None,
    permutations: int,
    **shared: Any,
) -> None:
    """Vary one or two parameters, print the scores and save their plot.

    With no CONFIG, it takes each of the paper's data sets that is on disk.

    \b
    Examples:
      etlbench sweep --lambda
      etlbench sweep uci-digits --sigma --values 0.5,1,2
      etlbench sweep msrc --param lambda --param sigma_ratio --protocol compare
      etlbench sweep uci-digits --grid --method coreg
    """
    params = ("lambda",) * by_lambda + ("sigma_ratio",) * by_sigma + params
    if len(params) not in ([0] if grid else [1, 2]):
        raise click.UsageError("Give one or two of --lambda, --sigma and --param NAME; or --grid.")
    if values and (len(values) != len(params) or not all(text.strip(", ") for text in values)):
        raise click.UsageError(
            "--values takes a list like 0.01,0.1, once for each parameter, and does not go with "
            "--grid."
        )
    from etlbench.analysis.selection import Study, Sweep
    from etlbench.cli.invocation import Invocation
    from etlbench.experiment.compare import load_for_comparison, on_permutations
    from etlbench.experiment.config_file import load_config
    from etlbench.experiment.sweep import plan_grid, plan_sweep
    from etlbench.files.yaml_source import parse_value
    from etlbench.methods.registry import SWEPT
    from etlbench.report.figures.sweeps import sweep_plot
    from etlbench.report.tables.sweep import sweep_table

    call = Invocation(**shared)
    lists = [[parse_value(part) for part in text.split(",") if part.strip()] for text in values]
    axes = [*zip(params, lists or [[]] * len(params), strict=True)]
    as_compared = protocol == "compare"
    details = {"seeds": call.seeds, "order": order or ("shuffled" if as_compared else "file")}
    plans = [
        plan_grid(config, source, setting, **details)
        if grid
        else plan_sweep(config, source, setting, axes, **details)
        for config, source in call.open(load_for_comparison if as_compared else load_config)
        for setting in config.choose(call.methods or SWEPT)
        if not (grid and "all" in call.methods and not config.grid(setting.method))
    ]
    if as_compared:
        plans = [[*chain(*(on_permutations(job, permutations) for job in plan))] for plan in plans]
    outcomes = call.runner().run([job for plan in plans for job in plan])
    for plan in plans:
        planned = {job.id for job in plan}
        own = [outcome for outcome in outcomes if outcome.job.id in planned]
        if records := [outcome.record for outcome in own if outcome.record]:
            keys = plan[0].use.removeprefix("sweep:").split(",")
            result = Sweep(
                Study(records[0].data, records, call.suffix_for(plan[0].source)),
                keys,
                records,
            )
            table = sweep_table(result)
            table.notes += [
                f"Failed at {[o.job.setting.params.get(k) for k in keys]}: {o.error}"
                for o in own
                if o.error
            ]
            call.show(table)
            log.info("Saved %s and .pdf", sweep_plot(result).save(call.out))
    call.conclude(outcomes)
