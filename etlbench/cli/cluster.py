import logging
from pathlib import Path
from typing import Any

import click

from etlbench.cli import options
from etlbench.errors import InputError

log = logging.getLogger(__name__)


@click.command(short_help="Cluster your own data, and write the labels.")
@click.argument("files", nargs=-1, required=True, metavar="FILE...")
@click.option(
    "-k",
    "n_clusters",
    type=click.IntRange(1),
    required=True,
    metavar="N",
    help="The number of clusters.",
)
@click.option("--method", default="knn", show_default=True, metavar="NAME", help="The method.")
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
    help="The CSV file to write.",
)
@options.as_json
def cluster(
    files: tuple[str, ...],
    n_clusters: int,
    method: str,
    assignments: tuple[str, ...],
    seed: int,
    data_dir: Path | None,
    out: Path,
    as_json: bool,
    **layout: Any,
) -> None:
    """Cluster one data file, or one CSV file per view, and write a cluster for each sample.

    Labels, if the data has any, serve only to print scores. A config may stand for the files.

    \b
    Examples:
      etlbench cluster leaves.mat -k 12
      etlbench cluster shape.csv texture.csv -k 12 --out groups.csv
    """
    import numpy as np

    from etlbench.atomic import is_stream, write_text
    from etlbench.cli import common
    from etlbench.datasets.loading import load
    from etlbench.datasets.notes import show_notes
    from etlbench.experiment import clustering
    from etlbench.experiment.config.configs import apply_assignments
    from etlbench.experiment.config.setting import Setting
    from etlbench.methods.registry import find_method
    from etlbench.metrics import score
    from etlbench.report.formats import csv_text
    from etlbench.report.terminal import wrapped
    from etlbench.report.wording import show_scores

    chosen = find_method(method)
    source, settings = common.open_files(files, layout, data_dir)
    setting = apply_assignments(settings, assignments).get(chosen.name, Setting(chosen))
    inputs = [*source.spec.path, *filter(None, [source.spec.labels_file]), *map(Path, files)]
    by_id = out.with_name(f"{out.stem}-by-id{out.suffix}")
    for written in (out, by_id):
        if written.resolve() in [path.resolve() for path in inputs]:
            raise InputError(
                f"{written} is one of the inputs, and would be overwritten. Choose another --out."
            )
    data = load(source)
    show_notes(data.notes)
    try:
        clusters = clustering.cluster(data, source, setting, n_clusters, seed)
    except clustering.ClusteringFailed as error:
        raise click.ClickException(str(error)) from None
    write_text(out, "".join(f"{value}\n" for value in ["cluster", *clusters]))
    if data.ids and not is_stream(out):
        write_text(by_id, csv_text([("id", "cluster"), *zip(data.ids, clusters, strict=True)]))
        log.info("Wrote %s, which has each sample's id beside its cluster.", by_id)
    elif not is_stream(out) and by_id.is_file() and b"id,cluster" in by_id.read_bytes()[:13]:
        by_id.unlink()
        log.info("Removed %s, which held an earlier run's clusters: this data has no ids.", by_id)

    sizes = np.unique(clusters, return_counts=True)[1].tolist()
    scores = {} if data.labels is None else score(data.labels, clusters)
    if as_json:
        common.print_json(
            {"method": chosen.name, "label": setting.label, "out": str(out)}
            | {"n_samples": len(clusters), "sizes": sizes, "missing": data.missing}
            | scores
        )
        return
    click.echo(f"Wrote {out}: {len(clusters)} samples in clusters of {', '.join(map(str, sizes))}.")
    if scores:
        scored = f", on the {data.n_samples - data.unlabelled} that have one" * bool(
            data.unlabelled
        )
        click.echo(
            wrapped(f"Against the labels in {data.label_name}{scored}:  {show_scores(scores)}")
        )
