"""One self-contained page about a user's clusters."""

import base64
import colorsys
import io
from pathlib import Path
from typing import Any

import numpy as np

from etlbench.clustering import tables
from etlbench.clustering.features import Contrast, distinguishing_features
from etlbench.clustering.fit import Clustering
from etlbench.errors import some_of
from etlbench.numerics.linalg.arrays import Array
from etlbench.report.render.html import render
from etlbench.runtime.threads import thread_map

#: Okabe and Ito's first, which colour-blind readers can tell apart.
COLOURS = ["#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9", "#7F3C8D", "#555555"]
COLOURS += ["#8C564B", "#A6B800", "#17306B", "#E7298A"]
MAP_SIDE = 600
UNSURE = 0.6
#: For each cluster, and at most on the page.
THUMBNAILS, ALL_THUMBNAILS = 8, 400


def cluster_page(result: Clustering) -> str:
    data, diagnostics, pictures = result.data, result.diagnostics, result.source.pictures
    found = np.unique(result.clusters)
    has_features = not (pictures or data.kernels)
    by_cluster = (
        distinguishing_features(data, result.clusters) if has_features else [[] for _ in found]
    )
    names = data.ids or [f"sample {row + 1}" for row in range(data.n_samples)]
    files = {} if not pictures else dict(zip(pictures.ids, pictures.paths, strict=True))
    places = (
        diagnostics.places - (diagnostics.places.min(axis=0) + diagnostics.places.max(axis=0)) / 2
    )
    places = (MAP_SIDE / 2 * (1 + places / (abs(places).max() or 1))).round(1)

    def card(place: int, cluster: int, own: list[Contrast]) -> dict[str, Any]:
        members = np.flatnonzero(result.clusters == cluster)
        is_own = result.clusters[diagnostics.mapped] == cluster
        centre = _most_central(places[is_own])
        # Of the surest, those that lie nearest the cluster's middle on the map.
        apart = np.linalg.norm(places[is_own] - centre, axis=1)
        rows = diagnostics.mapped[is_own]
        typical = rows[np.lexsort((apart, -diagnostics.confidence[rows].round(1)))]
        shown = [names[row] for row in typical[: min(THUMBNAILS, ALL_THUMBNAILS // len(found) + 1)]]
        remarks = ["No feature sets it apart."] * (has_features and not own)
        remarks += [] if pictures else [f"Typical: {', '.join(shown[:4])}."]
        doubtful = members[diagnostics.confidence[members] < UNSURE]
        remarks += [f"Unsure: {some_of([names[row] for row in doubtful], 3)}."] * bool(
            len(doubtful)
        )
        paths = [pictures.folder / files[name] for name in shown] if pictures else []
        return {
            "cluster": cluster,
            "size": len(members),
            "colour": _colour(place),
            "centre": centre.tolist(),
            "points": [
                (x, y, diagnostics.confidence[row] >= UNSURE, _point_title(result, names[row], row))
                for row, (x, y) in zip(rows, places[is_own].tolist(), strict=True)
            ],
            "thumbnails": [*zip(shown, thread_map(_thumbnail, paths), strict=False)],
            "features": tables.contrast_table(own, len(data.views) > 1),
            "remarks": remarks,
        }

    part = len(diagnostics.mapped) < data.n_samples
    summary = [f"Clustered by etlbench with {result.setting.label}.", tables.choice(result)]
    return render(
        __package__,
        "clusters.html.j2",
        name=data.name,
        n_samples=data.n_samples,
        summary=[" ".join(filter(None, summary)), *filter(None, [tables.against_labels(result)])],
        warnings=result.warnings,
        radius=4.5 if len(places) < 400 else 2.6,
        map_caption=f"{len(diagnostics.mapped)} of the samples. "
        * part
        + "Neighbours lie close; larger distances mean little. The clusters played no part in the "
        f"layout. A hollow point has a confidence below {UNSURE}. Point at one for its name.",
        tables=[
            tables.cluster_table(result),
            tables.view_table(result),
            *([tables.count_table(result.proposal)] if result.proposal else []),
        ],
        cards=[*map(card, range(len(found)), found.tolist(), by_cluster)],
        cards_caption="Typical pictures of each."
        if pictures
        else "Kernels have no features to show."
        if data.kernels
        else "Means in the cluster and in the others, and their difference in standard deviations. "
        "The clusters were made from these features, so a difference is no test of significance.",
        reading=data.notes,
    )


def _point_title(result: Clustering, name: str, row: int) -> str:
    labels = result.data.labels
    known = (
        ""
        if labels is None or labels[row] < 0
        else f", class {result.data.class_names[labels[row]]}"
    )
    confidence = result.diagnostics.confidence[row]
    return f"{name}: cluster {result.clusters[row]}, confidence {confidence:.2f}{known}"


def _most_central(points: Array) -> Array:
    """One of them, as their mean may lie in a gap."""
    return points[np.linalg.norm(points - np.median(points, axis=0), axis=1).argmin()]


def _colour(place: int) -> str:
    if place < len(COLOURS):
        return COLOURS[place]
    red, green, blue = colorsys.hls_to_rgb(place * 0.381966 % 1, (0.3, 0.45, 0.6)[place % 3], 0.7)
    return f"#{int(255 * red):02x}{int(255 * green):02x}{int(255 * blue):02x}"


def _thumbnail(path: Path) -> str:
    from etlbench.datasets.images.picture import Unreadable, open_picture

    try:
        image = open_picture(path).rgb
    except Unreadable:  # it has changed since its views were computed; the page shows its name
        return ""
    image.thumbnail((192, 96))
    image.save(content := io.BytesIO(), "jpeg", quality=75)
    return base64.b64encode(content.getvalue()).decode()
