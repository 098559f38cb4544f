import logging
from typing import Any

import click

from etlbench.cli import options

log = logging.getLogger(__name__)


@click.command(short_help="Vary a parameter, and plot the scores.")
@options.configs(required=False)
@click.option("--lambda", "by_lambda", is_flag=True, help="Vary λ.")
@click.option("--sigma", "by_sigma", is_flag=True, help="Vary the kernel's width, sigma_ratio.")
@click.option("--param", metavar="NAME", help="Vary this parameter.")
@click.option("--grid", is_flag=True, help="Repeat the config's grid search.")
@click.option(
    "--values", metavar="A,B,...", help="The values to try.  [default: a logarithmic grid]"
)
@options.methods("ETLMSC")
@options.order("file")
@options.computing
def sweep(
    by_lambda: bool,
    by_sigma: bool,
    param: str | None,
    grid: bool,
    values: str | None,
    order: str,
    **shared: Any,
) -> None:
    """Vary a parameter, print the scores and save their plot.

    With no CONFIG, it takes each of the paper's data sets that is on disk.

    \b
    Examples:
      etlbench sweep --lambda
      etlbench sweep uci-digits --sigma --values 0.5,1,2
      etlbench sweep uci-digits --grid --method coreg
    """
    if [by_lambda, by_sigma, bool(param), grid].count(True) != 1:
        raise click.UsageError("Give one of --lambda, --sigma, --param NAME and --grid.")
    if values is not None and (grid or not values.strip(", ")):
        raise click.UsageError("--values takes a list like 0.01,0.1, and does not go with --grid.")
    from etlbench.analysis.selection import Study, Sweep
    from etlbench.cli.invocation import Invocation
    from etlbench.experiment.sweep import plan_grid, plan_sweep
    from etlbench.files.yaml_source import parse_value
    from etlbench.methods.registry import SWEPT
    from etlbench.report.figures.sweeps import sweep_plot
    from etlbench.report.tables.sweep import sweep_table

    call = Invocation(**shared)
    param = param or ("lambda" if by_lambda else "sigma_ratio")
    points = [parse_value(text) for text in (values or "").split(",") if text.strip()]
    details = {"seeds": call.seeds, "order": order}
    plans = [
        plan_grid(config, source, setting, **details)
        if grid
        else plan_sweep(config, source, setting, param, points, **details)
        for config, source in call.open()
        for setting in config.choose(call.methods or SWEPT)
        if not (grid and "all" in call.methods and not config.grid(setting.method))
    ]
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
                f"Failed at {[o.job.setting.params[k] for k in keys]}: {o.error}"
                for o in own
                if o.error
            ]
            call.show(table)
            log.info("Saved %s and .pdf", sweep_plot(result).save(call.out))
    call.conclude(outcomes)
