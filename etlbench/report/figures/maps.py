"""Each method's embedding, drawn in the plane and coloured by class."""

from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np

from etlbench.analysis.ranking import Ranking
from etlbench.datasets.dataset import UNLABELLED
from etlbench.experiment.results.kept import KeptArrays
from etlbench.files.names import file_stem
from etlbench.metrics import METRICS
from etlbench.numerics.fusion.coordinates import principal_coordinates
from etlbench.numerics.graph.layout import force_layout
from etlbench.numerics.graph.neighbours import nearest_neighbours
from etlbench.numerics.graph.sparse_graphs import neighbour_graph
from etlbench.numerics.linalg.arrays import Array
from etlbench.report.figures.canvas import Plot, canvas, finish, plain
from etlbench.report.figures.results import shortened
from etlbench.report.render.colours import colour
from etlbench.report.render.table import one_line

MOST_SAMPLES, NEIGHBOURS = 2000, 15
#: More classes than this get no legend.
MOST_NAMED = 20


def maps_plots(ranking: Ranking, folder: Path) -> Iterator[Plot]:
    """Yield a figure for each data set of a comparison, with each method's embedding in 2-D.

    An embedding is the set of points on which k-means is run. If a method ran on several shuffles
    of the samples, the first is shown. `folder` holds the embeddings that the option --keep saved.
    A data set without a saved embedding gets no figure.
    """
    for index, title in enumerate(ranking.titles):
        runs = {}
        for label, row in zip(ranking.labels, ranking.grid, strict=True):
            first = row[index].outcomes[0]
            if first.record and first.kept:
                score = first.record.scores[ranking.metric][0]
                kept = KeptArrays.load(folder / first.kept)
                if kept and kept.embedding is not None:
                    runs[f"{label}\n{METRICS[ranking.metric].title} {score:.3f}"] = kept
        if runs:
            experiment = ranking.experiment
            name = file_stem("maps", title, ranking.arrangement.order, experiment.tune or "")
            if experiment.name:
                name = file_stem(experiment.name, "maps", title)
            yield _plot(name, title, runs)


def _plot(name: str, title: str, runs: Mapping[str, KeptArrays]) -> Plot:
    """Return a figure with a scatter plot of each run's embedding of one data set.

    `name` is the figure's file name, and `title` is the data set's title. `runs` maps each panel's
    heading to the saved arrays of a run, which include the embedding.
    """
    title = f"Each method's embedding of {title}, coloured by class"
    figure, panels = canvas(title, len(runs), 2.0 if len(runs) > 2 else 3.0, columns=4)
    for axes, (heading, kept) in zip(panels, runs.items(), strict=True):
        assert kept.embedding is not None
        shown = np.random.default_rng(0).permutation(len(kept.classes))[:MOST_SAMPLES]
        points, classes = _in_the_plane(kept.embedding[shown]), kept.classes[shown]
        colours = ["0.8" if label == UNLABELLED else colour(label) for label in classes]
        axes.scatter(*points.T, float(np.clip(1500 / len(shown), 1.5, 8)), colours, linewidths=0)
        axes.set_title(plain(heading))
        axes.set(xticks=[], yticks=[])
        axes.spines[:].set_color("0.7")
    if len(kept.class_names) <= MOST_NAMED:
        for label, class_name in enumerate(kept.class_names):
            # The space keeps Matplotlib from hiding a name that starts with an underscore.
            shown_name = plain(f" {shortened(one_line(class_name))}")
            axes.scatter([], [], 20, colour(label), label=shown_name)
        finish(figure)
    caption = f"{title}. Neighbours lie together; distances between the groups mean nothing."
    return Plot(name, caption, figure)


def _in_the_plane(embedding: Array) -> Array:
    """Return 2-D coordinates for the rows of an embedding, in which neighbours lie together.

    Pass the rows in random order. Ties between equally near neighbours are broken by row order, so
    rows that are sorted by class would make the classes look better separated.
    """
    centred = embedding - embedding.mean(axis=0)
    graph = neighbour_graph(nearest_neighbours([centred], min(NEIGHBOURS, len(centred) - 1)))
    return force_layout(graph, principal_coordinates(centred, 2))
