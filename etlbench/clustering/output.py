"""The files and the JSON that describe a clustering."""

import logging
from pathlib import Path
from typing import Any

from etlbench.clustering.fit import Clustering

log = logging.getLogger(__name__)


def _write_by_id(result: "Clustering", path: Path) -> None:
    from etlbench.files.atomic import write_text
    from etlbench.report.render.formats import csv_text

    if ids := result.data.ids:
        confidence = (f"{value:.3f}" for value in result.survey.confidence)
        rows = zip(ids, result.clusters, confidence, strict=True)
        write_text(path, csv_text([("id", "cluster", "confidence"), *rows]))
        log.info("Wrote %s, which has each sample's id, cluster and confidence.", path)
    elif path.is_file() and b"id,cluster" in path.read_bytes()[:13]:
        path.unlink()
        log.info("Removed %s, which held an earlier run's clusters: this data has no ids.", path)


def _summary(result: "Clustering") -> dict[str, Any]:
    from etlbench.clustering.tables import scores

    data, steady, proposal = result.data, result.survey.stability, result.proposal
    views = zip(data.view_names, result.survey.views, strict=True)
    return scores(result) | {
        "method": result.setting.method.name,
        "label": result.setting.label,
        "n_samples": data.n_samples,
        "n_clusters": len(result.sizes),
        "sizes": result.sizes,
        "missing": data.missing,
        "stability": steady.clusters.tolist() if steady else None,
        "views": [{"name": name, **facts._asdict()} for name, facts in views],
        "candidates": [candidate._asdict() for candidate in result.candidates],
        "counts": [count._asdict() for count in proposal.counts] if proposal else [],
        "evidence": proposal.evidence if proposal else None,
        "warnings": result.warnings,
    }
