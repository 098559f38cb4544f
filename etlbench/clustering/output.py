"""The output of the `cluster` command: files, JSON, and lines for the terminal."""

import logging
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

from etlbench.clustering import tables
from etlbench.clustering.fit import Clustering
from etlbench.clustering.page import cluster_page
from etlbench.datasets.source import Source
from etlbench.files.atomic import is_stream, refuse_to_overwrite, write_text
from etlbench.report.render.formats import csv_text
from etlbench.report.render.terminal import UNLIMITED, as_text, wrapped

log = logging.getLogger(__name__)


class ClusterOutputs(NamedTuple):
    """The paths of the files that the `cluster` command writes."""

    #: The file with the cluster of each sample, in the input's order.
    labels: Path
    #: The CSV file with each sample's id, cluster and confidence. Written only if there are ids.
    by_id: Path
    #: The HTML page. None if `labels` is a pipe or a device: no other file is then written.
    page: Path | None


def plan_outputs(out: Path, source: Source, arguments: Iterable[str]) -> ClusterOutputs:
    """Return the paths of all files that the `cluster` command will write.

    `out` is the file for each sample's cluster, and the other files are named after it. Raise
    InputError if an output would overwrite an input file of `source`, or a file named in the
    command-line `arguments`.
    """
    by_id = out.with_name(f"{out.stem}-by-id{out.suffix}")
    page_stem = f"{out.stem}-page" if out.suffix.lower() == ".html" else out.stem
    page = out.with_name(f"{page_stem}.html")
    inputs = [*source.spec.path, *filter(None, [source.spec.labels_file]), *map(Path, arguments)]
    refuse_to_overwrite([out, by_id, page], inputs)
    return ClusterOutputs(out, by_id, None if is_stream(out) else page)


def write(result: Clustering, outputs: ClusterOutputs) -> None:
    """Write each sample's cluster to a file, and write an HTML page that describes the clusters.

    If the samples have ids, a CSV file of ids and clusters is written too. If `outputs.page` is
    None, only the first file is written.
    """
    write_text(outputs.labels, "".join(f"{value}\n" for value in ["cluster", *result.clusters]))
    if outputs.page:
        _write_by_id(result, outputs.by_id)
        write_text(outputs.page, cluster_page(result))


def _write_by_id(result: Clustering, path: Path) -> None:
    """Write each sample's id, cluster and confidence as CSV.

    The confidence is the share of a sample's neighbours that are in its cluster. If the data has no
    ids, nothing is written, and an earlier run's CSV file at `path` is deleted.
    """
    if ids := result.data.ids:
        confidence = (f"{value:.3f}" for value in result.diagnostics.confidence)
        rows = zip(ids, result.clusters, confidence, strict=True)
        write_text(path, csv_text([("id", "cluster", "confidence"), *rows]))
    elif path.is_file() and b"id,cluster" in path.read_bytes()[:13]:
        path.unlink()
        log.info("Removed %s, which held an earlier run's clusters: this data has no ids.", path)


def as_json(result: Clustering, outputs: ClusterOutputs) -> dict[str, Any]:
    """Return the dictionary that `etlbench cluster --json` prints.

    It holds the method, cluster sizes, scores, diagnostics, warnings and output paths.
    """
    return facts(result) | {"out": str(outputs.labels), "page": outputs.page and str(outputs.page)}


def facts(result: Clustering) -> dict[str, Any]:
    """Return the method, cluster sizes, scores, diagnostics and warnings, as a dict for JSON."""
    data, stability, proposal = result.data, result.diagnostics.stability, result.proposal
    counts = proposal.counts if proposal else []
    separation = result.diagnostics.separation
    views = zip(data.view_names, result.diagnostics.views, result.transforms, strict=True)
    return tables.scores(result) | {
        "method": result.setting.method.base_name,
        "label": result.setting.label,
        "n_samples": data.n_samples,
        "n_clusters": len(result.sizes),
        "sizes": result.sizes,
        "missing": data.missing,
        "stability": None if stability is None else stability.tolist(),
        "separation": separation and separation.ratio,
        "views": [
            {"name": name, **view._asdict(), "preprocess": done.name} for name, view, done in views
        ],
        "candidates": [candidate._asdict() for candidate in result.candidates],
        "counts": [dict(zip(("k", "lead", "gap"), count, strict=True)) for count in counts],
        "evidence": proposal.evidence if proposal else None,
        "confounders": result.confounders,
        "warnings": result.warnings,
    }


def describe(result: Clustering, outputs: ClusterOutputs) -> str:
    """Return the summary for the terminal: the cluster sizes, any scores, and the files written."""
    sizes = ", ".join(map(str, result.sizes))
    beside = f" and {outputs.by_id}" if outputs.page and result.data.ids else ""
    log.debug("%s", tables.choice(result) or f"The method is {result.setting.label}.")
    lines = [
        f"Wrote {outputs.labels}{beside}: {result.data.n_samples} samples in clusters of {sizes}.",
        tables.against_labels(result),
        f"Open {outputs.page} to see them." if outputs.page else None,
    ]
    if proposal := result.proposal:
        log.debug("%s", as_text(table := tables.count_table(proposal)))
        others = ", ".join(str(count.k) for count in proposal.counts[1:])
        lines.insert(0, f"{table.title}. Runners-up: {others}." if others else f"{table.title}.")
    return "\n".join(wrapped(line, UNLIMITED) for line in lines if line)
