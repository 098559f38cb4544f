"""The command `etlbench cluster`, which clusters a user's own data."""

import logging
from pathlib import Path
from typing import Any

import click

from etlbench.cli import options


@click.command(short_help="Cluster your own data, and write the labels and a page.")
@click.argument("files", nargs=-1, required=True, metavar="FILE...")
@click.option(
    "-k",
    "n_clusters",
    type=click.IntRange(1),
    metavar="N",
    help="The number of clusters.  [default: proposed from the data]",
)
@click.option("--method", metavar="NAME", help="The method.  [default: auto]")
@options.assignments
@click.option(
    "--seed", type=click.IntRange(0, 2**32 - 1), default=0, metavar="N", help="The seed of k-means."
)
@click.option(
    "--preprocess",
    multiple=True,
    metavar="[VIEW=]NAME",
    help="How to transform all views, or one view: none, l2, zscore, log, counts or detect. "
    "Repeatable.  [default: detect, for auto and knn]",
)
@options.layout
@options.data_dir
@click.option(
    "--out",
    type=click.Path(dir_okay=False, path_type=Path),
    default="clusters.csv",
    show_default=True,
    help="The CSV file to write. The other files go beside it.",
)
@click.option("--verbose", "-v", is_flag=True, help="Say everything about how the data was read.")
@options.as_json
def cluster(
    files: tuple[str, ...],
    n_clusters: int | None,
    method: str | None,
    assignments: tuple[str, ...],
    seed: int,
    preprocess: tuple[str, ...],
    verbose: bool,
    data_dir: Path | None,
    out: Path,
    as_json: bool,
    **layout: Any,
) -> None:
    """Cluster your own data, and describe the clusters.

    FILE is a data file, one table for each view, a folder of pictures, or a config. The command
    writes each sample's cluster to a CSV file, and an HTML page that shows the clusters. If the
    data has labels, they are used only to score the clusters.

    \b
    Examples:
      etlbench cluster examples/sets/digits-1.npz
      etlbench cluster examples/pixels.csv examples/outline.csv -k 4 --out groups.csv
    """
    from etlbench.api.inputs import open_one
    from etlbench.clustering import fit, output
    from etlbench.datasets.notes import Caution, show_notes
    from etlbench.methods.registry import find_method

    if verbose:
        logging.getLogger("etlbench").setLevel(logging.DEBUG)
    named = find_method(method) if method else None
    source, configured = open_one(files, layout, data_dir)
    setting = fit.choose_setting(named, configured, assignments)
    outputs = output.plan_outputs(out, source, files)
    try:
        result = fit.cluster(source, setting, n_clusters, seed, preprocess)
    except fit.ClusteringFailed as error:
        raise click.ClickException(str(error)) from None
    output.write(result, outputs)
    if as_json:
        options.print_json(output.as_json(result, outputs))
    else:
        click.echo(output.describe(result, outputs))
    show_notes(map(Caution, result.warnings))
