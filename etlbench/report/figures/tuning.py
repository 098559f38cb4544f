"""What tuning is worth to each method."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from etlbench.analysis.comparison import Comparison
from etlbench.metrics import ALL_METRICS
from etlbench.report.figures.canvas import COLOURS, Plot, canvas, finish, plain
from etlbench.report.tables.comparison import marked_labels
from etlbench.report.wording import IN_ORDER

_STYLES = {
    "none": ("default", {"marker": "s", "color": COLOURS[6]}),
    "transfer": ("tuned on the other data sets", {"marker": "o", "color": COLOURS[0]}),
    "labels": ("best, chosen by the labels", {"marker": "D", "color": COLOURS[2]}),
}


def tuning_plots(comparisons: Sequence[Comparison]) -> Iterator[Plot]:
    """One for each set of data sets and order that was compared in more than one way."""
    alike: dict[tuple[str, frozenset[object]], list[Comparison]] = {}
    for one in comparisons:
        alike.setdefault((one.order, frozenset(one.data_sets)), []).append(one)
    yield from (_plot(ways) for ways in alike.values() if len(ways) > 1)


def _plot(ways: list[Comparison]) -> Plot:
    first, metric = ways[0], ALL_METRICS[ways[0].metric]
    means = {way.tune: dict(zip(way.methods, way.mean_scores, strict=True)) for way in ways}
    rising = np.argsort(first.mean_scores, kind="stable")
    methods, labels = [first.methods[i] for i in rising], marked_labels(first)
    title = f"Mean {metric} on {len(first.data_sets)} data sets, {IN_ORDER[first.order]}"
    figure, (axes,) = canvas(title, width=7.6, height=1.5 + 0.28 * len(methods))
    for size, (tune, (name, style)) in zip((9, 7, 4), _STYLES.items(), strict=True):
        if tune in means:  # each is smaller than the last, so that none hides another
            scores = [means[tune].get(method, np.nan) for method in methods]
            axes.plot(
                scores, range(len(methods)), linestyle="", markersize=size, label=name, **style
            )
    axes.set_yticks(range(len(methods)), [plain(labels[i]) for i in rising], fontsize=9)
    axes.set(xlabel=f"mean {metric}")
    finish(figure, 3)
    stem = replace(first, tune="none").stem_for("tuning")
    return Plot(stem, f"{title}: what tuning is worth to each method.", figure)
