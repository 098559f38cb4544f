import logging
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from etlbench.cli import options
from etlbench.errors import InputError

if TYPE_CHECKING:
    from etlbench.clustering.fit import Clustering

log = logging.getLogger(__name__)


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
@options.layout
@options.data_dir
@click.option(
    "--out",
    type=click.Path(dir_okay=False, path_type=Path),
    default="clusters.csv",
    show_default=True,
    help="The CSV file to write. The other files go beside it.",
)
@options.as_json
def cluster(
    files: tuple[str, ...],
    n_clusters: int | None,
    method: str | None,
    assignments: tuple[str, ...],
    seed: int,
    data_dir: Path | None,
    out: Path,
    as_json: bool,
    **layout: Any,
) -> None:
    """Cluster a data file, a table per view or a folder of pictures, and describe the clusters.

    Writes a cluster for each sample, and a page that shows them. Labels, if the data has any, serve
    only for scores. A config may stand for the files.

    \b
    Examples:
      etlbench cluster leaves.mat
      etlbench cluster shape.csv texture.csv -k 12 --out groups.csv
    """
    from etlbench.cli.files import open_files
    from etlbench.cli.output import print_json
    from etlbench.clustering import fit as clustering
    from etlbench.clustering.output import _summary, _write_by_id
    from etlbench.clustering.page import cluster_page
    from etlbench.datasets.loading import load
    from etlbench.datasets.notes import show_notes
    from etlbench.files.atomic import is_stream, write_text
    from etlbench.fitting.setting import Setting, apply_assignments
    from etlbench.methods.registry import find_method

    chosen = find_method(method or "auto")
    source, settings = open_files(files, layout, data_dir)
    settings = apply_assignments(settings, assignments)
    if not method and "knn" in settings and "auto" not in settings:
        chosen = find_method("knn")  # parameters for it, with no --method, have always meant it
    for name in apply_assignments({}, assignments).keys() - {chosen.name}:
        log.warning(
            "--set %s.… has no effect, as the method is %s. Add --method.", name, chosen.name
        )
    inputs = [*source.spec.path, *filter(None, [source.spec.labels_file]), *map(Path, files)]
    by_id = out.with_name(f"{out.stem}-by-id{out.suffix}")
    page = out.with_name(f"{out.stem}{'-page' * (out.suffix.lower() == '.html')}.html")
    for written in (out, by_id, page):
        if written.resolve() in [path.resolve() for path in inputs]:
            raise InputError(
                f"{written} is one of the inputs, and would be overwritten. Choose another --out."
            )
    data = load(source)
    show_notes(data.notes)
    setting = settings.get(chosen.name, Setting(chosen))
    try:
        result = clustering.cluster(data, source, setting, n_clusters, seed)
    except clustering.ClusteringFailed as error:
        raise click.ClickException(str(error)) from None
    write_text(out, "".join(f"{value}\n" for value in ["cluster", *result.clusters]))
    if has_page := not is_stream(out):
        _write_by_id(result, by_id)
        write_text(page, cluster_page(result, source.pictures))
    if as_json:
        print_json(_summary(result) | {"out": str(out), "page": str(page) if has_page else None})
    else:
        _describe(result, out, page if has_page else None)


def _describe(result: "Clustering", out: Path, page: Path | None) -> None:
    from etlbench.clustering import tables as cluster_tables
    from etlbench.report.render.terminal import UNLIMITED, as_text, wrapped

    if result.proposal:
        click.echo(as_text(cluster_tables.count_table(result.proposal)))
    sizes = ", ".join(map(str, result.sizes))
    lines = [
        cluster_tables.choice(result),
        f"Wrote {out}: {result.data.n_samples} samples in clusters of {sizes}.",
        cluster_tables.against_labels(result),
        f"Open {page} to see them." if page else None,
    ]
    click.echo("\n".join(wrapped(line, UNLIMITED) for line in lines if line))
