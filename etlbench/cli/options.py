"""The options that several commands share, and the function that prints `--json` output."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from etlbench.experiment.command import Command, Option, Values

RUNS = Path("results/runs")
FOLDER = click.Path(file_okay=False, path_type=Path)
#: The key in Click's `meta` under which the command is kept as it was typed.
COMMAND_LINE = "command line"
Decorator = Callable[[Any], Any]


def _together(*options: Decorator) -> Decorator:
    """Combine several click options into one decorator, keeping their order in `--help`."""

    def decorate(command: Any) -> Any:
        """Add all the options to a click command, and return the command."""
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def print_json(content: Any) -> None:
    """Print the content as indented JSON on standard output."""
    click.echo(json.dumps(content, indent=2))


def configs(required: bool) -> Decorator:
    """Return a click decorator that adds the positional CONFIG... arguments to a command.

    The command receives them as `data`. If `required` is true, at least one must be given.
    """
    metavar = "CONFIG..." if required else "[CONFIG...]"
    return click.argument("data", nargs=-1, required=required, metavar=metavar)


def declared(command: type[Command], *names: str) -> Decorator:
    """Return a click decorator that adds a command-line flag for each option in `names`.

    The class `command` defines the options. Without `names`, all its options are added.
    """
    options = command.options()
    return _together(
        *(_flag(name, options[name], getattr(command, name)) for name in names or options)
    )


def _flag(name: str, option: Option, default: Any) -> Decorator:
    """Return the click decorator for one option of a `Command` class."""
    if option.values is bool:
        return click.option(f"--{option.flag}", name, is_flag=True, help=option.help)
    return click.option(
        f"--{option.flag}",
        name,
        type=_click_type(option.values),
        default=default,
        show_default=bool(default),
        multiple=option.is_repeatable,
        metavar=option.metavar,
        help=option.help,
    )


def _click_type(values: Values) -> Any:
    """Return the click parameter type that accepts an option's allowed values."""
    if isinstance(values, range):
        return click.IntRange(values[0], values[-1])
    if isinstance(values, tuple):
        return click.Choice(values, case_sensitive=False)
    if values is float:
        return click.FloatRange(0, min_open=True)
    return click.Path(exists=True, path_type=Path) if values is Path else values


as_json = click.option("--json", "as_json", is_flag=True, help="Print only JSON.")
data_dir = click.option(
    "--data-dir", type=FOLDER, help="Look for data here first.  [default: $ETLBENCH_DATA]"
)
workers = _together(
    click.option(
        "--jobs", type=click.IntRange(1), default=1, metavar="N", help="Run on N local processes."
    ),
    click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster."),
)
caching = _together(
    click.option("--force", is_flag=True, help="Compute again what is already stored."),
    click.option(
        "--reuse",
        is_flag=True,
        help="Take runs from the reference results instead of computing them.",
    ),
)
#: The options of the commands that store their runs.
computing = _together(
    data_dir,
    click.option("--out", type=FOLDER, default=RUNS, show_default=True, help="The results folder."),
    caching,
    workers,
    as_json,
)
assignments = declared(Command, "assignments")
#: The options that say how to read a file whose layout cannot be detected.
layout = _together(
    click.option(
        "--view",
        "views",
        multiple=True,
        metavar="VARIABLE",
        help="A variable in the file to use as a view. Repeatable.",
    ),
    click.option(
        "--labels",
        metavar="NAME",
        help="Where the labels are: a variable, a column, FILE or FILE:COLUMN. "
        "`none` means no labels.",
    ),
    click.option(
        "--samples-in",
        type=click.Choice(["rows", "columns"]),
        help="Whether the samples are the rows or the columns.",
    ),
    declared(Command, "mask", "missing"),
    click.option(
        "--na-values",
        multiple=True,
        metavar="A,B,...",
        help="Extra values that mark a missing value, like 99,-999.",
    ),
)
