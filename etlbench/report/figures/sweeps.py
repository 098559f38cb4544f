"""The figures of sweeps, which show the scores against the swept parameters."""

from collections.abc import Sequence
from textwrap import fill
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.patches import Rectangle

from etlbench.analysis.sweep import Sweep, in_order
from etlbench.datasets.catalogue.entries import catalogue
from etlbench.metrics import METRICS
from etlbench.report.figures.canvas import COLOURS, Plot, canvas, finish, plain
from etlbench.report.wording import listed, shared_label, show_value, sweep_title

AXIS_NAMES = {"lambda": "λ", "sigma_ratio": "σ ratio"}
HEAT_MAP_KEY = "Boxed: the best, chosen by the labels. ×: collapsed."


def sweep_plot(sweep: Sweep) -> Plot:
    """Return a plot of the scores of a sweep, which tries several values of some parameters.

    A sweep over two parameters gives a heat map. Any other sweep gives curves.
    """
    if len(sweep.keys) == 2:
        return _heat_map(sweep)
    figure, (axes,) = canvas(sweep_title(sweep))
    swept = _draw(axes, sweep)
    finish(figure)
    return Plot(sweep.stem, f"{sweep_title(sweep)}: scores against {swept}.", figure)


def panels_plot(sweeps: Sequence[Sweep]) -> Plot:
    """Return a figure of the scores against one parameter, with a panel for each data set.

    The figure is like the paper's Figs. 5 and 6. All sweeps must vary the same parameter of one
    method, either λ or the σ ratio. A dotted line marks the paper's value.
    """
    (key,), label = sweeps[0].keys, shared_label([sweep.points[0] for sweep in sweeps])
    title = f"{label}'s scores against {AXIS_NAMES[key]}"
    figure, panels = canvas(title, len(sweeps), 2.0, columns=3 if len(sweeps) < 7 else 4)
    for axes, sweep in zip(panels, sweeps, strict=True):
        _draw(axes, sweep)
        axes.set_title(plain(sweep.data_set.title))
        usual = catalogue()[sweep.data_set.data.name].papers_lambda if key == "lambda" else 1
        axes.axvline(usual, color="0.5", linestyle=":", label="the paper's value")
    finish(figure)
    return Plot(f"scores-against-{key}", f"{title}, with the samples in file order.", figure)


def sweeps_plot(name: str, sweeps: Sequence[Sweep]) -> Plot:
    """Return one figure with a panel for each sweep, showing the scores against the parameters."""
    keys = dict.fromkeys(AXIS_NAMES.get(key, key) for sweep in sweeps for key in sweep.keys)
    title = f"Scores against {listed(list(keys))}"
    has_heat_map = any(len(sweep.keys) == 2 for sweep in sweeps)
    figure, panels = canvas(title, len(sweeps), 2.1, columns=2 if has_heat_map else 3)
    for axes, sweep in zip(panels, sweeps, strict=True):
        if len(sweep.keys) == 2:
            _draw_heat_map(axes, sweep)
        else:
            _draw(axes, sweep)
        axes.set_title(plain(fill(f"{shared_label(sweep.points)} on {sweep.data_set.title}", 30)))
    if any(len(sweep.keys) != 2 for sweep in sweeps):
        finish(figure)
    caption = f"{title}, {sweeps[0].points[0].arrangement.phrase}."
    if has_heat_map:
        caption += f" {HEAT_MAP_KEY}"
    return Plot(name, caption, figure)


def _heat_map(sweep: Sweep) -> Plot:
    """Return a figure with the heat map of a sweep over two parameters."""
    rows, columns = (_axis_values(sweep, key) for key in sweep.keys)
    title, height = f"{sweep_title(sweep)}\n{HEAT_MAP_KEY}", 0.9 + 0.24 * len(rows)
    figure, (axes,) = canvas(title, height=height, is_wide=len(columns) > 7)
    _draw_heat_map(axes, sweep)
    names = " and ".join(AXIS_NAMES.get(key, key) for key in sweep.keys)
    caption = f"{sweep_title(sweep)}: {METRICS[sweep.metric].title} against {names}. {HEAT_MAP_KEY}"
    return Plot(sweep.stem, caption, figure)


def _draw_heat_map(axes: Any, sweep: Sweep) -> None:
    """Draw the mean scores of a sweep over two parameters as a grid, and box the best score."""
    rows, columns = (_axis_values(sweep, key) for key in sweep.keys)
    names = [AXIS_NAMES.get(key, key) for key in sweep.keys]
    scores = np.full((len(rows), len(columns)), np.nan)
    points = {}
    for point in sweep.points:
        first, second = (show_value(point.param(key)) for key in sweep.keys)
        points[rows.index(first), columns.index(second)] = point
    for position, point in points.items():
        scores[position] = np.nan if point.collapsed else point.mean(sweep.metric)
    colours = colormaps["viridis"].with_extremes(bad="0.9")
    edges = [np.arange(len(values) + 1) - 0.5 for values in (columns, rows)]
    image = axes.pcolormesh(*edges, scores, cmap=colours)
    for (row, column), point in points.items():
        is_dark = not point.collapsed and image.norm(scores[row, column]) < 0.6
        text = "×" if point.collapsed else f"{scores[row, column]:.2f}"
        axes.text(column, row, text, ha="center", va="center", color="w" if is_dark else "k")
        if point is sweep.best:
            outline: dict[str, Any] = {
                "fill": False,
                "ec": COLOURS[2],
                "lw": 2.5,
                "clip_on": False,
                "zorder": 5,
            }
            axes.add_patch(Rectangle((column - 0.5, row - 0.5), 1, 1, **outline))
    slanted = {"rotation": 45, "ha": "right"} if max(map(len, columns)) > 6 else {}
    axes.set_xticks(range(len(columns)), list(map(plain, columns)), **slanted)
    axes.set_yticks(range(len(rows)), list(map(plain, rows)))
    axes.set(ylabel=plain(names[0]), xlabel=plain(names[1]))
    axes.figure.colorbar(image, ax=axes, label=f"mean {METRICS[sweep.metric].title}")


def _axis_values(sweep: Sweep, key: str) -> list[str]:
    """Return the sorted, distinct values that a sweep tried for the parameter `key`, as text."""
    values = sorted((point.param(key) for point in sweep.points), key=in_order)
    return list(dict.fromkeys(map(show_value, values)))


def _draw(axes: Any, sweep: Sweep) -> str:
    """Draw a sweep's scores against the swept values, and return the label of the x axis."""
    points = sweep.points
    values = [[point.param(key) for key in sweep.keys] for point in points]
    numeric = len(sweep.keys) == 1 and all(isinstance(value[0], int | float) for value in values)
    x = np.array(values, float).ravel() if numeric else np.arange(len(values))
    if numeric and x.min() > 0 and x.max() > 8 * x.min():
        axes.set_xscale("log")
    if not numeric or x.max() < 100 * x.min():
        names = [plain(", ".join(map(show_value, value))) for value in values]
        slanted = {"rotation": 45, "ha": "right"} if sum(map(len, names)) > 24 else {}
        axes.set_xticks(x, names, **slanted)
        axes.minorticks_off()
    if not numeric:
        axes.set_xlim(-0.5, len(x) - 0.5)
    for metric, colour in zip(dict.fromkeys(("nmi", "acc", sweep.metric)), COLOURS, strict=False):
        means, stds = np.array([(r.mean(metric), r.std(metric)) for r in points]).T
        style = "o-" if numeric else "o"
        axes.errorbar(
            x,
            means,
            stds,
            fmt=style,
            color=colour,
            markersize=3,
            linewidth=1,
            label=METRICS[metric].title,
        )
    scores = np.array([point.mean(sweep.metric) for point in points])
    if (collapsed := np.array([point.collapsed for point in points])).any():
        axes.plot(x[collapsed], scores[collapsed], "kx", markersize=6, zorder=3, label="collapsed")
    if sweep.best:
        at = points.index(sweep.best)
        axes.plot(
            x[at], scores[at], "ko", fillstyle="none", markersize=8, label="best, chosen by labels"
        )
    swept = ", ".join(AXIS_NAMES.get(key, key) for key in sweep.keys)
    axes.set(xlabel=plain(swept), ylabel="score (mean ± sd)", ylim=(-0.04, 1.05))
    return swept
