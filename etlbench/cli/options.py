"""Options that several commands share, and the printing for --json."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from etlbench.metrics import METRICS

RUNS = Path("results/runs")
FOLDER = click.Path(file_okay=False, path_type=Path)
Decorator = Callable[[Any], Any]


def _together(*options: Decorator) -> Decorator:
    def decorate(command: Any) -> Any:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def print_json(content: Any) -> None:
    click.echo(json.dumps(content, indent=2))


def configs(required: bool) -> Decorator:
    metavar = "CONFIG..." if required else "[CONFIG...]"
    return click.argument("configs", nargs=-1, required=required, metavar=metavar)


def order(default: str | None, shown: str = "") -> Decorator:
    orders = click.Choice(["file", "shuffled", "within-class"])
    text = f"The order of the samples.  [default: {shown or default}]"
    return click.option("--order", type=orders, default=default, help=text)


def permutations(which: str) -> Decorator:
    return click.option(
        "--permutations",
        type=click.IntRange(1, 1000),
        default=3,
        metavar="N",
        show_default=True,
        help=f"Seeded permutations {which}.",
    )


def metric(name: str, text: str, **how: Any) -> Decorator:
    choice = click.Choice(list(METRICS), case_sensitive=False)
    return click.option("--metric", name, type=choice, show_default=True, help=text, **how)


def methods(default: str) -> Decorator:
    text = (
        "A method, `module:Class`, a .m file, a variant like 'etlmsc[lambda=0.04]', `all` or "
        f"`baselines`. Repeatable.  [default: {default}]"
    )
    return click.option("--method", "methods", multiple=True, metavar="NAME", help=text)


assignments = click.option(
    "--set",
    "assignments",
    multiple=True,
    metavar="METHOD.PARAM=VALUE",
    help="Change a parameter. Repeatable.",
)
seeds = click.option(
    "--seeds",
    type=click.IntRange(1, 10_000),
    metavar="N",
    help="k-means seeds.  [default: the config's]",
)
kmeans_starts = click.option(
    "--kmeans-starts",
    type=click.IntRange(1, 10_000),
    metavar="N",
    help="For every method, keep the best of N k-means starts in each run.  [default: each "
    "method's own, as in the paper; 10 for compare and for data without a config]",
)
as_json = click.option("--json", "as_json", is_flag=True, help="Print JSON alone.")
data_dir = click.option(
    "--data-dir", type=FOLDER, help="Look for data here first.  [default: $ETLBENCH_DATA]"
)
file = click.option(
    "--file",
    type=click.Path(exists=True, path_type=Path),
    help="Your own copy of the paper's data set, to run with its config's settings.",
)
workers = _together(
    click.option(
        "--jobs", type=click.IntRange(1), default=1, metavar="N", help="Run on N local processes."
    ),
    click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster."),
    click.option(
        "--time-limit",
        type=click.FloatRange(0, min_open=True),
        metavar="SECONDS",
        help="For one method on one order of one data set, with all its seeds.  [default: none]",
    ),
)
storing = _together(
    click.option("--out", type=FOLDER, default=RUNS, show_default=True, help="The results folder."),
    click.option("--force", is_flag=True, help="Compute again what is already stored."),
)
reuse = click.option(
    "--reuse", is_flag=True, help="Take the runs that etlbench ships in place of computing them."
)
keep = click.option(
    "--keep", is_flag=True, help="Also save each run's clusters and embedding, under --out."
)
missing = click.option(
    "--missing",
    type=click.Choice(["drop", "mean", "as-needed"]),
    help="For samples that a view lacks: leave them out; or give them the view's mean, for all "
    "methods or only for those that take no gaps.",
)
mask = click.option(
    "--mask",
    metavar="VARIABLE",
    help="Apply the file's mask, which says which samples each view is to lack.",
)
#: Those of the commands that store their runs.
computing = _together(
    seeds, kmeans_starts, assignments, mask, missing, data_dir, storing, reuse, workers, as_json
)
#: For files that detection cannot read unaided.
layout = _together(
    click.option(
        "--view", "views", multiple=True, metavar="VARIABLE", help="A view's variable. Repeatable."
    ),
    click.option(
        "--labels",
        metavar="NAME",
        help="The labels' variable, column, FILE or FILE:COLUMN, or `none`.",
    ),
    click.option(
        "--samples-in", type=click.Choice(["rows", "columns"]), help="Where the samples are."
    ),
    mask,
    missing,
    click.option(
        "--na-values",
        multiple=True,
        metavar="A,B,...",
        help="Further values that mean a gap, like 99,-999.",
    ),
)
