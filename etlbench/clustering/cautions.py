"""The warnings that the user gets about the clusters that were found."""

from collections.abc import Iterator

import numpy as np

from etlbench.clustering.choose_k import Proposal
from etlbench.clustering.diagnostics import Diagnostics, ViewFacts
from etlbench.errors import some_of
from etlbench.numerics.fusion.candidates import has_tiny_cluster
from etlbench.numerics.linalg.arrays import Array

#: A partition of three clusters or more is degenerate if one holds this share of the samples.
GIANT = 0.9
_WEAK_EVIDENCE = {
    "weak": "The evidence for {} clusters is weak. Look at the runners-up, and set -k if you can.",
    "none": "No number of clusters fits the data much better than it fits noise, so {} is a guess.",
}


def cautions(
    clusters: Array, asked: int, proposal: Proposal | None, found: Diagnostics, names: list[str]
) -> Iterator[str]:
    """Yield a warning for each sign that the clusters may not be meaningful.

    The signs are weak evidence for the number of clusters, views that disagree, clusters that are
    empty, tiny or huge, and clusters that are no better separated than in random data. `clusters`
    holds each sample's cluster, and `asked` is the requested number of clusters. `proposal` says
    how that number was chosen, or is None if the user gave it. `found` holds the measures of
    quality, and `names` are the names of the views.
    """
    if proposal and proposal.evidence in _WEAK_EVIDENCE:
        yield _WEAK_EVIDENCE[proposal.evidence].format(asked)
    yield from _view_warnings(dict(zip(names, found.views, strict=True)))
    _, labels, sizes = np.unique(clusters, return_inverse=True, return_counts=True)
    if len(sizes) < asked:
        yield f"Only {len(sizes)} of the {asked} clusters have samples."
    is_giant = sizes.max() > GIANT * len(labels) and len(sizes) > 2
    if is_giant or has_tiny_cluster(labels, len(sizes)) or 1 == sizes.min() < sizes.mean() / 2:
        yield (
            f"The partition may be degenerate: its largest cluster has {sizes.max()} samples and "
            f"its smallest {sizes.min()}. Look for outliers, or try another -k."
        )
    if (separation := found.separation) and separation.is_like_noise:
        yield (
            "These clusters cannot be distinguished from those found in noise: their separation "
            f"is {separation.ratio:.2f}, and noise may reach {separation.needed:.2f}. The data "
            "may have no clusters, or another number of them."
        )


def confounding(columns: list[str]) -> Iterator[str]:
    """Yield a warning that the clusters merely repeat some data columns, such as a batch number.

    `columns` has the names of those columns. Nothing is yielded if the list is empty.
    """
    if columns:
        yield (
            f"The clusters coincide with the column {some_of(columns, 3)}, which has only a few "
            "values. If that is a batch or the like, they show how the data was collected: correct "
            "for it, or cluster each batch alone."
        )


def _view_warnings(views: dict[str, ViewFacts]) -> Iterator[str]:
    """Yield a warning if a view agrees with no other view, and name the views that dominate.

    The dominant views are the views that agree best with the clusters. `views` maps each view's
    name to its measures of agreement.
    """
    if not (unrelated := [name for name, facts in views.items() if not facts.is_related]):
        return
    best = max(facts.agreement or 0 for facts in views.values())
    followed = [name for name, facts in views.items() if (facts.agreement or 0) >= best / 2]
    others = [name for name in views if name not in followed]
    follow = f"The clusters follow {some_of(followed)}"
    if others:
        follow += f", and not {some_of(others)}"
    if len(unrelated) == len(views):
        yield (
            "The views do not agree with one another: samples that are alike in one are not alike "
            f"in another. {follow}. If they should agree, check that their samples are matched."
        )
    else:
        yield f"The other views do not agree with {some_of(unrelated)}. {follow}."
