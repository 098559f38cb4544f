"""Sample pictures of the data sets."""

from collections.abc import Mapping, Sequence

from matplotlib.figure import Figure

from etlbench.numerics.linalg.arrays import Array
from etlbench.report.figures.canvas import LABEL_POINTS, PAGE_INCHES, Plot
from etlbench.report.wording import listed


def samples_plot(samples: Mapping[str, Sequence[Array]]) -> Plot:
    """Return a figure with a row of sample pictures for each data set.

    `samples` maps a data set's title to its pictures. The panels are positioned directly, because
    Matplotlib's automatic layout is slow for so many panels.
    """
    columns, rows = max(map(len, samples.values())), len(samples)
    figure = Figure((PAGE_INCHES, (PAGE_INCHES / columns + 0.25) * rows))
    for row, (title, pictures) in enumerate(samples.items()):
        bottom = 1 - (row + 1) / rows
        figure.text(0.005, bottom + 0.82 / rows, title, fontsize=LABEL_POINTS)
        for column, picture in enumerate(pictures):
            axes = figure.add_axes(
                ((column + 0.03) / columns, bottom + 0.02 / rows, 0.94 / columns, 0.75 / rows)
            )
            axes.imshow(picture, cmap="gray", interpolation="none")
            axes.set_axis_off()
    return Plot("samples", f"Samples of {listed(list(samples))}, each of another class.", figure)
