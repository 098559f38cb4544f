"""The commands under `etlbench data`, which list, download and inspect data sets."""

from pathlib import Path
from typing import Any

import click

from etlbench.cli import options


@click.group(short_help="List, download and inspect data.")
def data() -> None:
    """List and download the known data sets, and see how a file is read.

    \b
    Example:
      etlbench data list
    """


@data.command("list")
@options.data_dir
@options.as_json
def list_editions(data_dir: Path | None, as_json: bool) -> None:
    """List each data set's editions (its files of features), and say which are on disk.

    \b
    Example:
      etlbench data list
    """
    from etlbench.datasets.source import list_editions
    from etlbench.report.render.terminal import as_text
    from etlbench.report.tables.data import editions_table, suite_table

    editions = list_editions(data_dir)
    if as_json:
        options.print_json(editions)
    else:
        click.echo("\n".join(map(as_text, [editions_table(editions), suite_table(editions)])))


@data.command()
@click.argument("names", nargs=-1, required=True, metavar="NAME...")
@click.option(
    "--edition",
    metavar="NAME",
    help="Download this edition.  [default: the first that can be downloaded]",
)
@options.data_dir
def fetch(names: tuple[str, ...], edition: str | None, data_dir: Path | None) -> None:
    """Download the best edition of each data set into the user's cache, unless it is on disk.

    \b
    Example:
      etlbench data fetch bbcsport suite
    """
    from etlbench.datasets.catalogue.entries import find_entry, with_suite_spelled_out
    from etlbench.datasets.source import fetch as fetch_edition
    from etlbench.datasets.source import resolve
    from etlbench.datasets.spec import DatasetSpec

    for entry in [find_entry(name) for name in with_suite_spelled_out(names)]:
        best = fetch_edition(entry, edition, data_dir, any_size=True)[0]
        source = resolve(DatasetSpec(name=entry.name, edition=best.name), data_dir)
        click.echo(f"{source.name} ({source.edition}): {source.where}")


@data.command()
@click.argument("files", nargs=-1, required=True, metavar="FILE...")
@options.layout
@options.data_dir
@options.as_json
def inspect(files: tuple[str, ...], data_dir: Path | None, as_json: bool, **layout: Any) -> None:
    """Show how etlbench reads a data set, and from which variables it takes the views and labels.

    FILE is a data file, a config, or one CSV file for each view.

    \b
    Examples:
      etlbench data inspect examples/sets/digits-1.npz
      etlbench data inspect examples/pixels.csv examples/outline.csv --labels examples/digit.csv
    """
    from etlbench.api.inputs import open_one
    from etlbench.datasets.catalogue.entries import with_suite_spelled_out
    from etlbench.datasets.loading import load
    from etlbench.datasets.summary import summarise
    from etlbench.files.names import VIEW_SUFFIXES, tenx_files
    from etlbench.report.render.terminal import as_text
    from etlbench.report.tables.data import summary_table

    one_view_each = any(
        Path(file).suffix.lower() in VIEW_SUFFIXES or tenx_files(Path(file)) for file in files
    )
    datasets = [files] if one_view_each else [(file,) for file in with_suite_spelled_out(files)]
    summaries = [summarise(load(open_one(each, layout, data_dir)[0])) for each in datasets]
    if as_json:
        options.print_json(summaries if len(summaries) > 1 else summaries[0])
    else:
        click.echo("\n".join(as_text(summary_table(summary)) for summary in summaries))
