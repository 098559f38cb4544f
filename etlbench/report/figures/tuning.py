"""The figure that shows how much each method gains from tuning."""

from collections.abc import Iterator, Sequence

import numpy as np

from etlbench.analysis.ranking import Ranking, conclusive
from etlbench.metrics import METRICS
from etlbench.report.figures.canvas import COLOURS, Plot, canvas, finish, plain
from etlbench.report.tables.comparison import marked_labels

_STYLES = {
    "none": ("default", {"marker": "s", "color": COLOURS[6]}),
    "transfer": ("tuned on the other data sets", {"marker": "o", "color": COLOURS[0]}),
    "labels": ("best, chosen by the labels", {"marker": "D", "color": COLOURS[2]}),
}


def tuning_plots(rankings: Sequence[Ranking]) -> Iterator[Plot]:
    """Yield figures that compare each method's mean score under different ways of tuning.

    Comparisons share a figure if they have the same data sets, order and metric. A figure needs at
    least two ways of tuning, where using the defaults counts as one way.
    """
    alike: dict[tuple[object, ...], dict[str, Ranking]] = {}
    for ranking in conclusive(rankings):
        if ranking.settings_from:  # another experiment chose the settings
            continue
        subject = (ranking.arrangement, frozenset(ranking.data_sets), ranking.metric)
        alike.setdefault(subject, {}).setdefault(ranking.tune, ranking)
    yield from (_plot(list(ways.values())) for ways in alike.values() if len(ways) > 1)


def _plot(ways: list[Ranking]) -> Plot:
    """Return a dot plot of each method's mean score, with a marker for each way of tuning.

    `ways` has one comparison for each way, such as the defaults or tuning with the true labels.
    """
    first, metric = ways[0], METRICS[ways[0].metric].title
    means = {way.tune: dict(zip(way.methods, way.mean_scores, strict=True)) for way in ways}
    rising = np.argsort(first.mean_scores, kind="stable")
    methods, labels = [first.methods[i] for i in rising], marked_labels(first)
    title = f"Mean {metric} on {len(first.data_sets)} data sets, {first.arrangement.phrase}"
    figure, (axes,) = canvas(
        title, height=0.5 + 0.17 * len(methods), is_wide=max(map(len, labels)) > 20
    )
    for size, (tune, (name, style)) in zip((7, 5, 3), _STYLES.items(), strict=True):
        if tune in means:  # the markers get smaller, so that no marker hides another
            scores = [means[tune].get(method, np.nan) for method in methods]
            axes.plot(
                scores, range(len(methods)), linestyle="", markersize=size, label=name, **style
            )
    axes.set_yticks(range(len(methods)), [plain(labels[i]) for i in rising])
    axes.set(xlabel=f"mean {metric}")
    finish(figure)
    stem = "tuning" if first.experiment.name else first.stem_for("tuning", with_tune=False)
    return Plot(stem, f"{title}: what tuning is worth to each method.", figure)
