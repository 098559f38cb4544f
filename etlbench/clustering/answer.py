"""The opening sentences of the page about the clusters, for a reader who knows no method."""

import numpy as np

from etlbench.clustering.features import Contrast
from etlbench.clustering.fit import Clustering
from etlbench.clustering.stability import STABLE, UNSTABLE
from etlbench.datasets.notes import counted
from etlbench.errors import some_of
from etlbench.metrics import score

#: A sample whose confidence is below this value is said to lie between clusters.
UNSURE = 0.6


def how_many(result: Clustering) -> str:
    """Return sentences on the number and sizes of the clusters, and how the number was chosen."""
    sizes, proposal = result.sizes, result.proposal
    spread = f"{min(sizes)} to {max(sizes)}" if min(sizes) < max(sizes) else f"{sizes[0]}"
    made = f"The samples were put into {counted(len(sizes), 'cluster')} of {spread} samples."
    if not proposal:
        return f"{made} That is the number that was asked for."
    others = " or ".join(str(count.k) for count in proposal.counts[1:3]) or "another"
    return (
        f"{made} "
        + {
            "clear": "The data points clearly to that number.",
            "weak": f"The data points only weakly to that number: {others} may fit as well.",
            "none": "That number is a guess, as the data suggests no particular number.",
        }[proposal.evidence]
    )


def how_far_to_trust(result: Clustering) -> tuple[str, str]:
    """Return a short sentence on how reliable the clusters are, and a text with the reasons."""
    diagnostics = result.diagnostics
    if result.confounders:
        return (
            "They may be an artefact.",
            f"They coincide with the column {some_of(result.confounders, 3)}, so they may only "
            "repeat that column.",
        )
    if diagnostics.stability is None or diagnostics.separation is None:
        return (
            "They could not be tested.",
            "The test needs at least two clusters with several distinct samples.",
        )
    if diagnostics.separation.is_like_noise:
        return "Do not rely on them.", "Random data with no groups in it splits about as well."
    clusters = np.unique(result.clusters)
    doubtful = [str(cluster) for cluster in clusters[diagnostics.stability < STABLE]]
    unsure = int((diagnostics.confidence < UNSURE).sum())
    reasons = "They are better separated than groups in random data. "
    if doubtful:
        verdict = (
            "Rely on them in part."
            if diagnostics.stability.max() >= UNSTABLE
            else "Take them only as a rough guide."
        )
        which = (
            f"Cluster {doubtful[0]} changes"
            if len(doubtful) == 1
            else f"Clusters {some_of(doubtful, 8)} change"
        )
        which = "All of them change" if len(doubtful) == len(clusters) else which
        reasons += f"{which} when the analysis is repeated on a part of the samples. "
    else:
        verdict = "They look reliable."
        reasons += (
            "Each comes out much the same when the analysis is repeated on a part of the samples. "
        )
    between = f"{counted(unsure, 'sample lies', 'samples lie')}" if unsure else "No sample lies"
    return verdict, f"{reasons}{between} between clusters."


def against_classes(result: Clustering) -> str | None:
    """Return sentences that say what share of the samples is in its cluster's commonest class.

    Return None if the data has no true class labels.
    """
    if (labels := result.data.labels) is None:
        return None
    purity = score(labels, result.clusters, ["purity"])["purity"]
    return (
        f"{purity:.0%} of the labelled samples are of their cluster's "
        "commonest class. The labels played no part in the clustering."
    )


def what_sets_apart(result: Clustering, cluster: int, contrasts: list[Contrast]) -> str:
    """Return sentences that name a cluster's most distinctive features and its commonest class.

    `cluster` is the cluster's number. Each item of `contrasts` compares one feature inside and
    outside the cluster, with the largest difference first. At most three features are named.
    """
    data, parts, sentences = result.data, [], []
    for word, sign in [("higher", 1), ("lower", -1)]:
        if names := [feature_title(result, c) for c in contrasts[:3] if c.effect * sign > 0]:
            parts.append(f"{word} {', '.join(names)}")
    if parts:
        sentences.append(f"It has {'; and '.join(parts)}.")
    elif not (result.source.pictures or data.kernels):
        sentences.append("No feature sets it apart.")
    if data.labels is not None:
        counts = np.bincount(data.labels[(result.clusters == cluster) & (data.labels >= 0)])
        if counts.any():
            name, share = data.class_names[counts.argmax()], counts.max() / counts.sum()
            sentences.append(f"Commonest class: {name} ({share:.0%}).")
    return " ".join(sentences)


def feature_title(result: Clustering, contrast: Contrast) -> str:
    """Return the display name of the feature that `contrast` describes.

    If the name could belong to several views, the view is added, as in "feature 3 (colour)".
    """
    is_bare = contrast.feature.removeprefix("feature ").isdecimal()
    names = result.data.feature_names.values()
    is_ambiguous = is_bare or sum(contrast.feature in of_view for of_view in names) > 1
    if is_ambiguous and len(result.views) > 1:
        return f"{contrast.feature} ({contrast.view})"
    return contrast.feature
