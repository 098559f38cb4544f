"""The figures of `compare --vary`: scores and seconds against the level of damage to the data."""

from collections.abc import Iterator
from itertools import cycle
from typing import Any

import numpy as np

from etlbench.analysis.curves import Curves, growth_exponent, seconds_if_complete, spread_over_draws
from etlbench.experiment.damage import DRAWS, show_level
from etlbench.metrics import METRICS
from etlbench.report import caveats
from etlbench.report.figures.canvas import Plot, canvas, finish, plain
from etlbench.report.render.colours import colour
from etlbench.report.tables.comparison import marked_labels
from etlbench.report.tables.curves import LEVELS
from etlbench.report.wording import conditions

MARKERS = "osD^vPX"


def curve_plots(curves: Curves) -> Iterator[Plot]:
    """Yield the plots of a `compare --vary` experiment, which damages the data on purpose.

    The first plot shows one metric's scores against the level of damage, such as the strength of
    noise. If the number of samples was varied, plots of the running time follow, but only when
    `curves` is for the experiment's first metric.
    """
    yield _score_plot(curves)
    if curves.kind == "samples" and curves.metric == curves.experiment.metrics[0]:
        yield from (_growth_plot(curves, index) for index in range(len(curves.highest.titles)))


def _score_plot(curves: Curves) -> Plot:
    """Return a plot of each method's score against the level of damage, such as added noise.

    The plot has a panel for each data set.
    """
    ranking, metric = curves.highest, METRICS[curves.metric].title
    title = f"{metric} against {LEVELS[curves.kind]}, {conditions(ranking)}"
    count = len(ranking.titles)
    figure, panels = canvas(title, count, 2.3 if count == 1 else 2.0, columns=3)
    names = [
        f"{name}, gaps filled" if any(map(caveats.FILLED.applies, row)) else name
        for name, row in zip(marked_labels(ranking), ranking.grid, strict=True)
    ]
    for index, axes in enumerate(panels):
        for name, row, style in zip(names, curves.grid(index), _styles(), strict=False):
            means = [np.nan if result.problem else result.mean(curves.metric) for result in row]
            spreads = [spread_over_draws(result, curves.metric) or 0 for result in row]
            axes.errorbar(curves.levels, means, spreads, label=plain(f" {name}"), **style)
        axes.set_title(plain(ranking.titles[index]))
        axes.set(ylabel=metric, ylim=(min(axes.get_ylim()[0], 0), 1.02))
        _show_levels(axes, curves)
    finish(figure)
    caption = (
        f"{title}. Bars are standard deviations over the {DRAWS} draws. A method has no point "
        "where it failed or collapsed."
    )
    return Plot(curves.stem(curves.metric), caption, figure)


def _growth_plot(curves: Curves, data_index: int) -> Plot:
    """Return a figure of seconds against the number of samples, on the data set with this index."""
    ranking = curves.highest
    title = f"Seconds on {ranking.titles[data_index]} against {LEVELS['samples']}"
    figure, (axes,) = canvas(title)
    for label, row, style in zip(ranking.labels, curves.grid(data_index), _styles(), strict=False):
        exponent = growth_exponent(row)
        name = plain(f" {label}") + ("" if exponent is None else f", exponent {exponent:z.1f}")
        seconds = [seconds_if_complete(result) or np.nan for result in row]
        axes.plot(curves.levels, seconds, label=name, **style)
    if any(np.isfinite(line.get_ydata()).any() for line in axes.lines):  # reused runs are untimed
        axes.set_yscale("log")
    axes.set_ylabel("seconds of one fit")
    _show_levels(axes, curves)
    finish(figure)
    name = curves.stem_at(data_index, "seconds")
    return Plot(name, f"{title}, with each method's fitted exponent.", figure)


def _styles() -> Iterator[dict[str, Any]]:
    """Yield an endless series of Matplotlib line styles, one for each method."""
    for index, marker in enumerate(cycle(MARKERS)):
        yield {"color": colour(index), "marker": marker, "markersize": 3, "linewidth": 1}


def _show_levels(axes: Any, curves: Curves) -> None:
    """Label the x axis with the values that `--vary` tried, such as the strengths of noise.

    The axis gets a log scale if the values are numbers of samples.
    """
    if curves.kind == "samples":
        axes.set_xscale("log")
        axes.tick_params(axis="x", which="minor", bottom=False, labelbottom=False)
    axes.set_xticks(curves.levels, [show_level(level) for level in curves.levels])
    axes.set_xlabel(LEVELS[curves.kind].removeprefix("the "))
