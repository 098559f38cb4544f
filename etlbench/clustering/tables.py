"""The sentences and tables that describe a user's clusters, for the terminal and the page."""

import numpy as np

from etlbench.analysis.label_use import was_designed_on
from etlbench.clustering.choose_k import Proposal
from etlbench.clustering.features import Contrast
from etlbench.clustering.fit import Clustering
from etlbench.metrics import score
from etlbench.report.render.table import MISSING, Cell, Table, cells
from etlbench.report.wording import show_scores


def choice(result: Clustering) -> str | None:
    """What `auto` chose."""
    used = [c for c in result.candidates if c.share >= 0.05]
    if len(result.candidates) == 1:
        return f"Auto took {used[0].name} alone, as it falls clearly into that many clusters."
    shares = "; ".join(f"{candidate.name} ({candidate.share:.0%})" for candidate in used)
    return f"Auto chose, without labels: {shares}." if used else None


def scores(result: Clustering) -> dict[str, float]:
    labels = result.data.labels
    return {} if labels is None else score(labels, result.clusters)


def against_labels(result: Clustering) -> str | None:
    data = result.data
    if not (found := scores(result)):
        return None
    scored = f", on the {data.n_samples - data.unlabelled} that have one" * bool(data.unlabelled)
    is_known = was_designed_on(result.setting.method, data.name, data.edition)
    helped = "  (These labels helped to choose the method's defaults.)" * is_known
    return f"Against the labels in {data.label_name}{scored}:  {show_scores(found)}{helped}"


def count_table(proposal: Proposal) -> Table:
    rows = [
        [
            Cell(str(count.k), place == 0),
            *cells(f"{count.margin:z.3f}", f"{count.eigengap_ratio:.1f}"),
        ]
        for place, count in enumerate(proposal.counts)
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
    stable, data = result.diagnostics.stability, result.data
    header, rows = ["Cluster", "Samples", "Confidence", "Stability"], []
    for place, cluster in enumerate(np.unique(result.clusters)):
        members = result.clusters == cluster
        row = cells(cluster, members.sum(), f"{result.diagnostics.confidence[members].mean():.2f}")
        row.append(Cell(f"{stable.clusters[place]:.2f}") if stable else MISSING)
        if data.labels is not None:
            counts = np.bincount(data.labels[members & (data.labels >= 0)], minlength=1)
            share = counts.max() / max(counts.sum(), 1)
            row.append(
                Cell(f"{data.class_names[counts.argmax()]} ({share:.0%})") if share else MISSING
            )
        rows.append(row)
    notes = ["Confidence: the share of a sample's neighbours that are in its cluster, on average."]
    if stable:
        notes.append(
            "Stability: the overlap with a cluster that `auto` finds in a random part of the "
            f"samples; below 0.6 is unstable. As a whole it is {stable.whole:.2f}, and "
            f"{stable.of_null:.2f} for data without clusters."
        )
    header += ["Commonest class"] * (data.labels is not None)
    return Table("clusters", "Clusters", header, [rows], notes)


def view_table(result: Clustering) -> Table:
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
    notes = ["Agreement: how far the view's own neighbours share a cluster, from 0 (chance) to 1."]
    if result.diagnostics.views[0].weight is None:
        notes.append(f"{result.setting.label} reports no weights.")
    return Table("views", "Views", ["View", "Features", "Weight", "Agreement"], [rows], notes)


def contrast_table(contrasts: list[Contrast], has_views: bool) -> Table:
    rows = [
        cells(
            contrast.feature + f" ({contrast.view})" * has_views,
            *_told_apart(contrast.inside, contrast.outside),
            f"{contrast.effect:+.1f}",
        )
        for contrast in contrasts
    ]
    return Table("features", "", ["Feature", "Here", "Others", "Effect"], [rows])


def _told_apart(first: float, second: float) -> list[str]:
    """With as many digits as show their difference."""
    digits = int(np.clip(np.log10(max(abs(first), abs(second)) / abs(first - second)) + 2, 3, 12))
    return [f"{float(f'{value:.{digits}g}'):.12g}" for value in (first, second)]
