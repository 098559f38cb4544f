"""The command `etlbench sweep`, which varies one or two parameters of a method."""

from typing import Any, NamedTuple

import click

from etlbench.cli import options
from etlbench.experiment.command import SweepCommand

#: The flags that name a parameter, and the parameters that they name.
FLAGS = {"by_lambda": "lambda", "by_sigma": "sigma_ratio"}


class _Named(NamedTuple):
    """A parameter that the command line asks to vary, with its position in the output."""

    #: In tables and file names, the parameter of --lambda comes first, and then that of --sigma.
    column: int
    name: str


class _NotingOrder(click.Command):
    """A click command that also remembers the order in which the options were typed.

    Click itself collects the values of each option separately, and loses that order.
    """

    def parse_args(self, context: click.Context, args: list[str]) -> list[str]:
        """Remember the order in which the user typed the options, and then parse them."""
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
    help="Vary this parameter. Two parameters give a heat map.",
)
@click.option(
    "--values",
    multiple=True,
    metavar="A,B,...",
    help="The values to try. Give this once for each parameter.  [default: a logarithmic grid]",
)
@options.declared(SweepCommand)
@options.computing
def sweep(params: tuple[str, ...], values: tuple[str, ...], **given: Any) -> None:
    """Vary one or two parameters, print the scores and save their plot.

    CONFIG is as for `run`. Without CONFIG, each of the paper's data sets that is on disk is used.

    \b
    Examples:
      etlbench sweep --lambda
      etlbench sweep uci-digits --sigma --values 0.5,1,2
      etlbench sweep msrc --param lambda --param sigma_ratio --protocol compare
      etlbench sweep uci-digits --grid --method coreg
    """
    named = _in_typed_order(params)
    if len(named) not in ([0] if given["grid"] else [1, 2]):
        raise click.UsageError("Give one or two of --lambda, --sigma and --param NAME; or --grid.")
    if values and (len(values) != len(named) or not all(text.strip(", ") for text in values)):
        raise click.UsageError(
            "--values takes a list like 0.01,0.1, once for each parameter, and does not go with "
            "--grid."
        )
    from etlbench.cli.invocation import exit_if_failed, invoke
    from etlbench.experiment.opening import papers_data_on_disk
    from etlbench.files.yaml_source import parse_value

    lists = [[parse_value(part) for part in text.split(",") if part.strip()] for text in values]
    paired = list(zip(named, lists or [[] for _ in named], strict=True))
    paired.sort(key=lambda pair: pair[0].column)
    given["axes"] = [(parameter.name, listed) for parameter, listed in paired]
    given["data"] = given["data"] or papers_data_on_disk(given["edition"], given["data_dir"])
    exit_if_failed(invoke(SweepCommand.of(given), given))


def _in_typed_order(params: tuple[str, ...]) -> list[_Named]:
    """Return the parameters to sweep, in the order of their flags on the command line.

    The flags are --lambda, --sigma and --param. `params` holds the values of --param.
    """
    named, remaining = [], iter(params)
    for option in click.get_current_context().meta["typed_options"]:
        if option == "params":
            named.append(_Named(len(FLAGS), next(remaining)))
        elif option in FLAGS:
            named.append(_Named(list(FLAGS).index(option), FLAGS[option]))
    return named
