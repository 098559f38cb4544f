"""The self-contained HTML page that describes a user's clusters."""

import base64
import io
from pathlib import Path
from typing import Any

import numpy as np
from scipy.optimize import linear_sum_assignment

from etlbench.clustering import answer, drawing, tables
from etlbench.clustering.answer import UNSURE
from etlbench.clustering.features import Contrast, distinguishing_features
from etlbench.clustering.fit import Clustering
from etlbench.clustering.transforms import transform_notes
from etlbench.datasets.notes import Caution
from etlbench.errors import some_of
from etlbench.numerics.linalg.arrays import Array
from etlbench.report.render.colours import colour
from etlbench.report.render.html import render
from etlbench.runtime.threads import thread_map

#: The largest number of thumbnails for one cluster, and roughly the largest for the whole page.
THUMBNAILS, ALL_THUMBNAILS = 8, 400
#: With more clusters or classes than this, they are not listed at the top or under the map.
LISTED = 20
#: The heat map takes as many of each cluster's features as fit in about this many rows.
HEAT_MAP_ROWS = 30


def cluster_page(result: Clustering) -> str:
    """Return a self-contained HTML page that plots the samples and describes the clusters."""
    data, mapped = result.data, result.diagnostics.mapped
    names = data.ids or [f"sample {row + 1}" for row in range(data.n_samples)]
    coordinates, contrasts = (
        drawing.on_the_map(result.diagnostics.places),
        distinguishing_features(result),
    )
    clusters = np.unique(result.clusters)
    cards = [
        _card(result, names, coordinates, cluster, contrasts[index]) | {"colour": colour(index)}
        for index, cluster in enumerate(clusters)
    ]
    font = 20 if len(cards) <= 30 else 11
    spots = drawing.number_places(np.array([card["centre"] for card in cards]), coordinates, font)
    return render(
        __package__,
        "clusters.html.j2",
        name=data.name if len(result.source.spec.path) < 2 else some_of(data.view_names, 2),
        n_samples=data.n_samples,
        how_many=answer.how_many(result),
        trust=answer.how_far_to_trust(result),
        against_classes=answer.against_classes(result),
        warnings=result.warnings,
        listed=LISTED,
        cards=[card | {"spot": spot} for card, spot in zip(cards, spots, strict=True)],
        font=font,
        radius=4.5 if len(coordinates) < 400 else 2.6,
        n_mapped=len(mapped),
        classes=_classes(result, coordinates),
        class_table=tables.class_table(result),
        heat_map=_heat_map(result, contrasts),
        has_pictures=bool(result.source.pictures),
        has_counts=any(transform.name == "counts" for transform in result.transforms),
        method=[
            *filter(
                None,
                [
                    f"Clustered by etlbench with {result.setting.label}.",
                    tables.choice(result),
                    tables.against_labels(result),
                ],
            )
        ],
        tables=[
            tables.cluster_table(result),
            tables.view_table(result),
            *([tables.count_table(result.proposal)] if result.proposal else []),
        ],
        transforms=transform_notes(data, result.transforms),
        reading=[note for note in data.notes if not isinstance(note, Caution)],
    )


def _card(
    result: Clustering,
    names: list[str],
    coordinates: Array,
    cluster: int,
    contrasts: list[Contrast],
) -> dict[str, Any]:
    """Return the values with which the HTML template describes cluster number `cluster`.

    They include the cluster's plotted points, typical samples and distinctive features. `names` has
    the samples' names, and `coordinates` has the positions of the plotted samples. `contrasts` has
    the features that distinguish this cluster.
    """
    diagnostics, pictures = result.diagnostics, result.source.pictures
    members = np.flatnonzero(result.clusters == cluster)
    is_member = result.clusters[diagnostics.mapped] == cluster
    rows, points = diagnostics.mapped[is_member], coordinates[is_member]
    centre = drawing.most_central(points)
    # The typical samples have the highest confidence. Among those, the samples nearest to the
    # cluster's centre on the map come first.
    apart = np.linalg.norm(points - centre, axis=1)
    typical = rows[np.lexsort((apart, -diagnostics.confidence[rows].round(1)))]
    shown = [
        names[row] for row in typical[: min(THUMBNAILS, ALL_THUMBNAILS // len(result.sizes) + 1)]
    ]
    remarks = [] if pictures else [f"Typical: {', '.join(shown[:4])}."]
    if doubtful := [names[row] for row in members[diagnostics.confidence[members] < UNSURE]]:
        remarks.append(f"Between clusters: {some_of(doubtful, 3)}.")
    paths = (
        [pictures.folder / pictures.paths[pictures.ids.index(n)] for n in shown] if pictures else []
    )
    return {
        "cluster": cluster,
        "size": len(members),
        "sentence": answer.what_sets_apart(result, cluster, contrasts),
        "centre": centre,
        "points": [
            (x, y, diagnostics.confidence[row] >= UNSURE, _point_title(result, names[row], row))
            for row, (x, y) in zip(rows, points.tolist(), strict=True)
        ],
        "thumbnails": list(zip(shown, thread_map(_thumbnail, paths), strict=False)),
        "features": tables.contrast_table(contrasts, len(result.views) > 1),
        "remarks": remarks,
    }


def _classes(result: Clustering, coordinates: Array) -> list[tuple[str, str, list[list[float]]]]:
    """Return each true class's name, colour and (x, y) points, for a scatter plot of the samples.

    `coordinates` has the positions of the plotted samples. Without labels, the list is empty.
    """
    if (labels := result.data.labels) is None:
        return []
    names, mapped_labels = (
        dict(enumerate(result.data.class_names)),
        labels[result.diagnostics.mapped],
    )
    # Each class has the colour of the cluster that it is matched with.
    clusters = np.unique(result.clusters, return_inverse=True)[1]
    counts = np.zeros((len(names), max(len(names), clusters.max() + 1)))
    np.add.at(counts, (labels[labels >= 0], clusters[labels >= 0]), 1)
    matched = linear_sum_assignment(counts, maximize=True)[1]
    return [
        (
            names.get(c, "no label"),
            colour(matched[c]) if c >= 0 else "#ccc",
            coordinates[mapped_labels == c].tolist(),
        )
        for c in np.unique(mapped_labels).tolist()
    ]


def _heat_map(result: Clustering, contrasts: list[list[Contrast]]) -> list[tuple[str, Any]]:
    """Return the rows of a heat map that shows the mean of each feature in each cluster.

    A row is a feature's name and a (text, colour) pair for each cluster. `contrasts` lists the most
    distinctive features of each cluster, from which the rows are chosen.
    """
    each = max(HEAT_MAP_ROWS // len(contrasts), 1)
    rows = {(c.view, c.feature): c for of_cluster in contrasts for c in of_cluster[:each]}
    return [
        (answer.feature_title(result, c), [(f"{v:+z.1f}", drawing.heat(v)) for v in c.profile])
        for c in sorted(rows.values(), key=lambda c: int(np.argmax(c.profile)))
    ]


def _point_title(result: Clustering, name: str, row: int) -> str:
    """Return a sample's tooltip in the scatter plot: its name, cluster, confidence and class.

    `row` is the sample's index.
    """
    labels = result.data.labels
    known = (
        ""
        if labels is None or labels[row] < 0
        else f", class {result.data.class_names[labels[row]]}"
    )
    confidence = result.diagnostics.confidence[row]
    return f"{name}: cluster {result.clusters[row]}, confidence {confidence:.2f}{known}"


def _thumbnail(path: Path) -> str:
    """Return a small JPEG of a picture in base64, or "" if the picture cannot be read."""
    from etlbench.datasets.images.picture import Unreadable, open_picture

    try:
        image = open_picture(path).rgb
    except Unreadable:  # the file has changed since it was read; the page shows its name
        return ""
    image.thumbnail((192, 96))
    image.save(content := io.BytesIO(), "jpeg", quality=75)
    return base64.b64encode(content.getvalue()).decode()
