"""The critical-difference diagram, which shows the methods' mean ranks in a comparison."""

import numpy as np

from etlbench.analysis.ranking import Ranking
from etlbench.analysis.significance import LEVEL, RankTests
from etlbench.metrics import METRICS
from etlbench.report.figures.canvas import COLOURS, Plot, canvas, plain
from etlbench.report.tables.comparison import marked_labels
from etlbench.report.wording import conditions


def rank_diagram(ranking: Ranking, tests: RankTests) -> Plot:
    """Return a critical-difference diagram, which places each method at its mean rank.

    A bar joins methods that the significance tests do not show to differ.
    """
    ranks, labels = ranking.mean_ranks, marked_labels(ranking)
    ranked = np.argsort(ranks, kind="stable").tolist()
    bars, count = _bars(tests, ranked), len(ranked)
    on_the_left, first_name = (count + 1) // 2, 1.2 + 0.5 * len(bars)
    depth = first_name + on_the_left - 0.4
    title = (
        f"Mean rank by {METRICS[ranking.metric].title} on {tests.n_data_sets} data sets, "
        f"{conditions(ranking)}"
    )
    others = "" if tests.control is None else f" from {ranking.labels[tests.control]}"
    legend = (
        f"A bar joins methods not shown to differ{others} (Holm-corrected Wilcoxon, p < {LEVEL})."
    )
    is_wide = count > 9 or max(map(len, labels)) > 14  # the names need the room
    figure, (axes,) = canvas(f"{title}\n{legend}", height=0.4 + 0.18 * depth, is_wide=is_wide)
    margin = 0.03 * count
    axes.set(xlim=(1 - margin, count + margin), ylim=(depth, 0), yticks=[])
    axes.set_xticks(range(1, count + 1))
    axes.xaxis.tick_top()
    axes.spines[["left", "right", "bottom"]].set_visible(False)
    axes.spines["top"].set_bounds(1, count)
    for position, method in enumerate(ranked):
        is_left = position < on_the_left
        x = 1 - margin if is_left else count + margin
        y = first_name + (position if is_left else count - 1 - position)
        axes.plot([ranks[method], ranks[method], x], [0, y, y], color="0.25", linewidth=0.9)
        name = plain(f" {labels[method]}  {ranks[method]:.2f} ")
        axes.text(x, y, name, ha="right" if is_left else "left", va="center")
    for row, methods in enumerate(bars):
        # The bar ends exactly at its last method. A longer bar would seem to include the next
        # method.
        joined = ranks[methods]
        height = np.full(len(joined), 0.6 + 0.5 * row)
        axes.plot(joined, height, "o-", color=COLOURS[0], linewidth=2.5, markersize=4, zorder=3)
    return Plot(ranking.stem_beside("ranks"), f"{title}. {legend}", figure)


def _bars(tests: RankTests, ranked: list[int]) -> list[list[int]]:
    """Return the groups of methods that do not differ significantly, as lists of indices.

    The rank diagram joins each group with a bar. `ranked` has the methods' indices, best first. If
    all methods were tested only against one control method, there is at most one group.
    """
    if tests.control is None:
        return [ranked[first : last + 1] for first, last in tests.cliques(ranked)]
    joined = [method for method in ranked if not tests.differ(tests.control, method)]
    return [joined] if len(joined) > 1 else []
