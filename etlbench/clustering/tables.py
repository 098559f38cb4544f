"""The sentences and tables that describe a user's clusters, for the terminal and the page."""

import numpy as np

from etlbench.analysis.label_use import was_designed_on
from etlbench.clustering.choose_k import Proposal
from etlbench.clustering.features import Contrast
from etlbench.clustering.fit import Clustering
from etlbench.clustering.stability import STABLE, UNSTABLE
from etlbench.metrics import score
from etlbench.report.render.table import MISSING, Cell, Table, cells
from etlbench.report.wording import show_scores


def choice(result: Clustering) -> str | None:
    """Return a sentence that names the embeddings which the method `auto` chose to combine.

    An embedding gives each sample a point, on which k-means is run. Other methods give None.
    """
    used = [c for c in result.candidates if c.share >= 0.05]
    if len(result.candidates) == 1:
        return f"Auto took {used[0].name} alone, as it falls clearly into that many clusters."
    shares = "; ".join(f"{candidate.name} ({candidate.share:.0%})" for candidate in used)
    return f"Auto chose, without labels: {shares}." if used else None


def scores(result: Clustering) -> dict[str, float]:
    """Score the clusters against the true labels, and return a dict from metric to score.

    The dict is empty if the data has no labels.
    """
    labels = result.data.labels
    return {} if labels is None else score(labels, result.clusters)


def against_labels(result: Clustering) -> str | None:
    """Return a line that gives the clusters' scores against the labels, or None without labels."""
    data = result.data
    if not (found := scores(result)):
        return None
    scored = helped = ""
    if data.unlabelled:
        scored = f", on the {data.n_samples - data.unlabelled} samples that have a label"
    if was_designed_on(result.setting.method, data.name, data.edition):
        helped = "  (These labels helped to choose the method's defaults.)"
    return f"Against the labels in {data.label_name}{scored}:  {show_scores(found)}{helped}"


def count_table(proposal: Proposal) -> Table:
    """Return a table of the best candidates for the number of clusters, with their evidence.

    The row of the chosen number is marked in bold.
    """
    rows = [
        [
            Cell(str(count.k), rank == 0),
            *cells(f"{count.margin:z.3f}", f"{count.eigengap_ratio:.1f}"),
        ]
        for rank, count in enumerate(proposal.counts)
    ]
    notes = [
        "Margin: how far the graph Laplacian's eigenvalue k lies below that of data without "
        "clusters, plus the eigengap after it. Eigengap ratio: eigenvalue k + 1 over eigenvalue k; "
        "5 is clear. `-k N` sets another number."
    ]
    evidence = "no" if proposal.evidence == "none" else proposal.evidence
    title = f"The number of clusters: {proposal.counts[0].k}, on {evidence} evidence"
    return Table("counts", title, ["Clusters", "Margin", "Eigengap ratio"], [rows], notes, [], 0)


def cluster_table(result: Clustering) -> Table:
    """Return a table with the size, the mean confidence and the stability of each cluster.

    Confidence is the share of a sample's neighbours that are in its cluster. Stability says how
    well the cluster reappears when a subsample is clustered.
    """
    diagnostics, rows = result.diagnostics, []
    for index, cluster in enumerate(np.unique(result.clusters)):
        members = result.clusters == cluster
        row = cells(cluster, members.sum(), f"{diagnostics.confidence[members].mean():.2f}")
        rows.append(
            [
                *row,
                MISSING
                if diagnostics.stability is None
                else Cell(f"{diagnostics.stability[index]:.2f}"),
            ]
        )
    notes = ["Confidence: the share of a sample's neighbours that are in its cluster, on average."]
    if diagnostics.stability is not None:
        notes.append(
            "Stability: the overlap with the closest cluster that `auto` finds in a random part of "
            f"the samples. A cluster is stable at {STABLE} or more, and unstable below {UNSTABLE}."
        )
    if diagnostics.separation:
        notes.append(
            f"Separation: {diagnostics.separation.ratio:.2f}. Splitting random data with the same "
            "correlations cuts that many times more links between neighbours. Noise may reach "
            f"{diagnostics.separation.needed:.2f}."
        )
    return Table(
        "clusters", "Clusters", ["Cluster", "Samples", "Confidence", "Stability"], [rows], notes
    )


def class_table(result: Clustering) -> Table | None:
    """Return a table that counts the samples of each class (rows) in each cluster (columns).

    The largest count in each row is bold. Return None if there are no labels.
    """
    if (labels := result.data.labels) is None:
        return None
    clusters, cluster_of = np.unique(result.clusters, return_inverse=True)
    rows = []
    for label in np.unique(labels):
        counts = np.bincount(cluster_of[labels == label], minlength=len(clusters))
        name = result.data.class_names[label] if label >= 0 else "(no label)"
        row = [Cell(str(count or "·"), count == counts.max()) for count in counts]
        rows.append((counts.argmax(), [Cell(name), *row]))
    ordered = [row for _, row in sorted(rows, key=lambda pair: pair[0])]
    header, spans = ["Class", *map(str, clusters)], [("", 1), ("Cluster", len(clusters))]
    return Table("classes", "Classes × clusters", header, [ordered], spans=spans, is_whole=True)


def view_table(result: Clustering) -> Table:
    """Return a table of each view's number of features, weight and agreement with the clusters."""
    data = result.data
    rows = [
        [
            *cells(name, features),
            MISSING if facts.weight is None else Cell(f"{facts.weight:.0%}"),
            MISSING if facts.agreement is None else Cell(f"{facts.agreement:z.2f}"),
        ]
        for name, features, facts in zip(
            data.view_names, data.dims, result.diagnostics.views, strict=True
        )
    ]
    notes = [
        "Agreement: how often a sample's neighbours in this view are in the sample's cluster, from "
        "0 (as often as by chance) to 1 (always)."
    ]
    if result.diagnostics.views[0].weight is None:
        notes.append(f"{result.setting.label} reports no weights.")
    return Table("views", "Views", ["View", "Features", "Weight", "Agreement"], [rows], notes)


def contrast_table(contrasts: list[Contrast], has_views: bool) -> Table:
    """Return a table of the features that distinguish one cluster from the other clusters.

    A row gives a feature's means inside and outside the cluster, and their difference in standard
    deviations. With `has_views`, each feature's name is followed by its view's name.
    """
    rows = [
        cells(
            f"{contrast.feature} ({contrast.view})" if has_views else contrast.feature,
            *_with_enough_digits(contrast.inside, contrast.outside),
            f"{contrast.effect:+.1f}",
        )
        for contrast in contrasts
    ]
    return Table("features", "", ["Feature", "Here", "Others", "Effect"], [rows])


def _with_enough_digits(first: float, second: float) -> list[str]:
    """Return both numbers as text, with enough digits (3 to 12) to show their difference."""
    ratio = max(abs(first), abs(second)) / abs(first - second) if first != second else 1
    digits = int(np.clip(np.log10(ratio) + 2, 3, 12))
    return [f"{float(f'{value:.{digits}g}'):.12g}" for value in (first, second)]
