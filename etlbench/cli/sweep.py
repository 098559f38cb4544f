import logging
from typing import Any, NamedTuple

import click

from etlbench.cli import options

log = logging.getLogger(__name__)


#: The flags that name a parameter, and the parameters that they name.
FLAGS = {"by_lambda": "lambda", "by_sigma": "sigma_ratio"}


class _Named(NamedTuple):
    #: In tables and file names, the parameter of --lambda comes first, and then that of --sigma.
    column: int
    name: str


class _NotingOrder(click.Command):
    """Click gathers each option's values apart. This also keeps the order in which they came."""

    def parse_args(self, context: click.Context, args: list[str]) -> list[str]:
        _, _, typed = self.make_parser(context).parse_args(list(args))
        context.meta["typed_options"] = [option.name for option in typed]
        return super().parse_args(context, args)


@click.command(cls=_NotingOrder, short_help="Vary one or two parameters, and plot the scores.")
@options.configs(required=False)
@click.option("--lambda", "by_lambda", is_flag=True, expose_value=False, help="Vary λ.")
@click.option(
    "--sigma",
    "by_sigma",
    is_flag=True,
    expose_value=False,
    help="Vary the kernel's width, sigma_ratio.",
)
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
    help="The values to try, for each parameter in its turn.  [default: a logarithmic grid]",
)
@options.methods("ETLMSC")
@options.metric("metric", "What the best point is chosen by.", default="nmi")
@click.option(
    "--protocol",
    type=click.Choice(["run", "compare"]),
    default="run",
    show_default=True,
    help="Score as that command does.",
)
@options.order(None, "file; shuffled with --protocol compare")
@options.permutations("with --protocol compare")
@options.file
@options.keep
@options.computing
def sweep(
    params: tuple[str, ...],
    grid: bool,
    values: tuple[str, ...],
    metric: str,
    protocol: str,
    order: Any,
    permutations: int,
    **shared: Any,
) -> None:
    """Vary one or two parameters, print the scores and save their plot.

    CONFIG is as for `run`. With none, it takes each of the paper's data sets that is on disk.

    \b
    Examples:
      etlbench sweep --lambda
      etlbench sweep uci-digits --sigma --values 0.5,1,2
      etlbench sweep msrc --param lambda --param sigma_ratio --protocol compare
      etlbench sweep uci-digits --grid --method coreg
    """
    named = _in_typed_order(params)
    if len(named) not in ([0] if grid else [1, 2]):
        raise click.UsageError("Give one or two of --lambda, --sigma and --param NAME; or --grid.")
    if values and (len(values) != len(named) or not all(text.strip(", ") for text in values)):
        raise click.UsageError(
            "--values takes a list like 0.01,0.1, once for each parameter, and does not go with "
            "--grid."
        )
    from etlbench.analysis.sweep import Sweep
    from etlbench.cli.invocation import Invocation
    from etlbench.experiment.arrangement import Arrangement
    from etlbench.files.yaml_source import parse_value
    from etlbench.report.figures.sweeps import sweep_plot
    from etlbench.report.tables.sweep import sweep_table

    lists = [[parse_value(part) for part in text.split(",") if part.strip()] for text in values]
    paired = list(zip(named, lists or [[] for _ in named], strict=True))
    paired.sort(key=lambda pair: pair[0].column)
    axes = [(parameter.name, given) for parameter, given in paired]
    call, as_compared = Invocation(**shared), protocol == "compare"
    arrangement = Arrangement(order or ("shuffled" if as_compared else "file"))
    experiments = call.sweep(
        axes, arrangement, metric, as_compared=as_compared, permutations=permutations
    )
    for experiment in experiments:
        if data_set := call.data_set_of(experiment):
            swept = Sweep(data_set, experiment)
            call.show(sweep_table(swept))
            log.info("Saved %s and .pdf", sweep_plot(swept).save(call.out))
    call.conclude(experiments)


def _in_typed_order(params: tuple[str, ...]) -> list[_Named]:
    """The parameters that --lambda, --sigma and --param name. `params` are those of the last."""
    named, remaining = [], iter(params)
    for option in click.get_current_context().meta["typed_options"]:
        if option == "params":
            named.append(_Named(len(FLAGS), next(remaining)))
        elif option in FLAGS:
            named.append(_Named(list(FLAGS).index(option), FLAGS[option]))
    return named
