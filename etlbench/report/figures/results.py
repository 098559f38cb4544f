"""The figures of runs and audits."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import cycle
from textwrap import fill
from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator

from etlbench.analysis.audit import AuditedMethod
from etlbench.analysis.data_results import DataResults, title_of
from etlbench.analysis.paper_runs import verdict_on
from etlbench.analysis.published import published_for
from etlbench.datasets.notes import counted
from etlbench.experiment.results.experiment import Experiment
from etlbench.experiment.results.record import Record
from etlbench.experiment.results.result import DataKey, Result
from etlbench.files.names import file_stem
from etlbench.methods.registry import BUILT_IN, PAPER_METHODS
from etlbench.report.caveats import CODE_CHANGED
from etlbench.report.figures.canvas import COLOURS, Plot, canvas, finish, plain
from etlbench.report.render.table import one_line
from etlbench.report.tables.audit import audit_label, stage_names

#: The most class names that fit beside a confusion matrix.
MOST_NAMED = 23
#: The marker of each method in the overview, and the most outliers that get a name beside their
#: point.
MARKERS, NAMED_OUTLIERS = "osD^vPX<>*", 3


def audit_plot(data_set: DataResults, audit: Sequence[AuditedMethod], suffix: str = "") -> Plot:
    """Return a bar chart of each audited method's NMI in each order of the samples.

    An audit runs each method on the samples in file order and shuffled. `suffix` is added to the
    figure's file name.
    """
    figure, (axes,) = canvas(f"Sample order on {data_set.title}", is_wide=len(audit) > 3)
    _draw_audit(axes, audit, stage_names(audit))
    finish(figure)
    caption = f"NMI on {data_set.title} in each order of the samples."
    return Plot(data_set.stem("audit", suffix), caption, figure)


def audits_plot(name: str, audits: Mapping[str, Sequence[AuditedMethod]]) -> Plot:
    """Return a figure with a bar chart of NMI in each sample order, for each of several audits.

    `audits` maps a data set's title to the methods that were audited on that data set.
    """
    columns = 2 if max(map(len, audits.values())) <= 4 else 1
    figure, panels = canvas("Sample order", len(audits), 1.9, columns, is_wide=True)
    names = stage_names([audited for audit in audits.values() for audited in audit])
    for axes, (title, audit) in zip(panels, audits.items(), strict=True):
        _draw_audit(axes, audit, names)
        axes.set_title(plain(title))
    finish(figure)
    return Plot(name, "NMI in each order of the samples.", figure)


def _draw_audit(axes: Any, audit: Sequence[AuditedMethod], names: Sequence[str]) -> None:
    """Draw a group of NMI bars for each method, with a bar for each order of the samples.

    `names` has the legend's text for each bar of a group, such as "Shuffled".
    """
    for stage, (name, colour) in enumerate(zip(names, COLOURS, strict=False)):
        bars = []
        for index, audited in enumerate(audit):
            result, middle = audited.stages[stage], (sum(map(bool, audited.stages)) - 1) / 2
            if result and not result.failure:
                offset = 0.18 * (stage - middle)
                bars.append((index + offset, result.mean("nmi"), result.std("nmi")))
        if bars:
            x, means, stds = np.array(bars).T
            drawn = axes.bar(x, means, 0.17, yerr=stds, color=colour, label=name)
            axes.bar_label(drawn, fmt="%.2f", rotation=90, padding=2)
    axes.set_xticks(range(len(audit)), [plain(fill(audit_label(audited), 12)) for audited in audit])
    axes.set(ylabel="NMI (mean ± sd)", ylim=(0, 1.2))


def convergence_plot(name: str, runs: Sequence[tuple[DataResults, Record]]) -> Plot:
    """Return a figure of ETLMSC's error at each iteration, with a line for each run.

    If a run did not record the exact error, an upper bound is drawn as a dashed line.
    """
    figure, (axes,) = canvas("ETLMSC's error at each iteration")
    for data_set, record in runs:
        errors = record.exact_errors or record.error_bounds
        kind, style = ("", "-") if record.exact_errors else (", upper bound", "--")
        sampled = ", sampled" if record.is_sampled else ""
        label = plain(f" {data_set.title}{sampled}{kind}")
        axes.semilogy(range(1, len(errors) + 1), np.maximum(errors, 1e-12), style, label=label)
    axes.set(xlabel="iteration", ylabel="error")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    finish(figure)
    caption = (
        "ETLMSC's error at each iteration. A dashed line is an upper bound of the paper's error."
    )
    return Plot(name, caption, figure)


def objective_plots(experiments: Iterable[Experiment]) -> Iterator[Plot]:
    """Yield a plot of the objective function against the iteration, for each method.

    Methods that did not record their objective get no plot. A plot has a panel for each data set.
    Runs that were started by different etlbench commands get separate plots.
    """
    curves: dict[tuple[str, str, str], dict[tuple[DataKey, str], Result]] = {}
    for experiment in experiments:
        if experiment.kind in ("run", "compare"):
            for result in experiment.results:
                if result.records and result.record.named_curves:
                    figure_key = (experiment.name or "", experiment.made_by, result.method)
                    curves.setdefault(figure_key, {})[result.data, experiment.suffix] = result
    for (name, _, method), by_data in curves.items():
        records = [result.record for result in by_data.values()]
        what = "convergence" if records[0].curves else "objective"
        title = f"{records[0].label}'s {what} at each iteration"
        figure, panels = canvas(title, len(records), 2.1 if len(records) < 3 else 1.6, columns=4)
        names = list(dict.fromkeys(name for record in records for name in record.curves))
        for axes, record in zip(panels, records, strict=True):
            _draw_curves(axes, record, names)
        finish(figure)
        caption = f"{title}, for the first seed."
        if any(result.code_has_changed for result in by_data.values()):
            caption += f" {CODE_CHANGED.meaning}"
        stem = file_stem(name, "convergence-of", records[0].label if name else method)
        yield Plot(stem, caption, figure)


def _draw_curves(axes: Any, record: Record, names: Sequence[str]) -> None:
    """Draw the curves that a run recorded, such as its objective, against the iteration.

    `names` lists the curve names of the whole figure. A name's index in that list sets the curve's
    colour and line style, so that all panels match.
    """
    for name, curve in record.named_curves.items():
        index = names.index(name) if record.curves else 0
        style = {"color": COLOURS[index % len(COLOURS)], "linestyle": ["-", "--", ":"][index % 3]}
        label = plain(f" {one_line(name)}") if record.curves else None
        axes.plot(range(1, len(curve) + 1), curve, linewidth=1.2, label=label, **style)
    values = np.concatenate(list(record.named_curves.values()))
    # A residual may be exactly zero in some iterations, which a log axis leaves out.
    if values.min() >= 0 and values.max() > 100 * values[values > 0].min(initial=np.inf):
        axes.set_yscale("log", nonpositive="mask")
    axes.set_title(plain(title_of(record.data)))
    axes.set(xlabel="iteration", ylabel="value" if record.curves else "objective")
    axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))


def confusion_plot(data_set: DataResults, records: Sequence[Record]) -> Plot:
    """Return a figure with the confusion matrix of each record, side by side.

    Each row of a matrix shows how the samples of one class are shared among the clusters.
    """
    confusions = [record.typical_confusion for record in records]
    classes = max((confusion.classes for confusion in confusions), key=len)
    side = max(len(confusion.counts) for confusion in confusions)
    names = [plain(shortened(one_line(name))) for name in classes]
    names = names or [str(index + 1) for index in range(side)]
    title = f"Confusion matrices on {data_set.title}"
    step = -(-side // (MOST_NAMED if len(records) == 2 else MOST_NAMED * 2 // 3))
    figure, panels = canvas(title, len(records), 3.0 if len(records) == 2 else 2.4)
    for axes, record, confusion in zip(panels, records, confusions, strict=True):
        counts = np.array(confusion.counts)
        shares = counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)
        image = axes.imshow(shares, "Blues", vmin=0, vmax=1, interpolation="none")
        seed = "median seed" if confusion.classes else "first seed"
        accuracy = record.scores["acc"][confusion.seed]
        axes.set_title(f"{_panel_name(record)}\nACC {accuracy:.3f}, {seed}")
        shown = names[: len(counts)] if axes is panels[0] else []
        axes.set_yticks(range(0, len(shown), step), shown[::step])
        axes.set(xlabel="matched cluster", xticks=[])
    panels[0].set_ylabel("class")
    figure.colorbar(image, ax=panels, label="share of the class", shrink=0.7)
    starts = {record.label: record.kmeans_starts for record in records if not record.assigns_labels}
    caption = f"{title}."
    if len(set(starts.values())) > 1:
        each = "; ".join(f"{count} for {label}" for label, count in starts.items())
        caption += f" The k-means starts are unequal, which favours those with more: {each}."
    elif starts:
        caption += f" Each method has {counted(max(starts.values()), 'k-means start')}."
    return Plot(data_set.stem("confusion"), caption, figure)


def overview_plot(runs: Sequence[tuple[DataResults, Result]]) -> Plot:
    """Return a scatter plot of each run's measured NMI against its published NMI.

    The marker shows the method, and the colour shows the data set. The marker is hollow if the run
    did not use the paper's features and settings.
    """
    figure, (axes,) = canvas("NMI of each method, measured against published", height=3.1)
    axes.axline((0, 0), slope=1, color="0.6", linewidth=1)
    colours = dict(zip(dict.fromkeys(data_set.title for data_set, _ in runs), cycle(COLOURS)))
    markers = dict(zip(PAPER_METHODS, MARKERS, strict=True))
    points = []
    for data_set, run in runs:
        x, y, colour = published_for(run.record)["nmi"], run.mean("nmi"), colours[data_set.title]
        face = colour if verdict_on(run, "nmi") else "none"
        axes.plot(x, y, markers[run.method], ms=4, mec=colour, mfc=face, mew=0.8)
        points.append((abs(x - y), x, y, run.known.short_label))
    named: list[tuple[float, float]] = []
    for distance, x, y, label in sorted(points, reverse=True):
        is_apart = all(
            abs(y - other_y) > 0.05 or abs(x - other_x) > 0.2 for other_x, other_y in named
        )
        if distance > 0.1 and is_apart and len(named) < NAMED_OUTLIERS:
            named.append((x, y))
            offset = (0, 5) if y > x else (0, -10)
            axes.annotate(label, (x, y), offset, textcoords="offset points", ha="center")
    for method in (method for method in markers if any(run.method == method for _, run in runs)):
        axes.plot([], [], markers[method], ms=4, color="0.3", label=BUILT_IN[method].short_label)
    for title, colour in colours.items():
        axes.plot([], [], color=colour, linewidth=4, label=plain(title))
    axes.set(xlabel="published NMI", ylabel="measured NMI", xlim=(0, 1.02), ylim=(0, 1.02))
    finish(figure)
    caption = (
        "Each method's measured NMI against its published one. Filled: the paper's features and "
        "settings. Hollow: others, which give no verdict."
    )
    return Plot("overview", caption, figure)


def transition_plot(data_set: DataResults, records: Sequence[Record]) -> Plot:
    """Return a figure with a heat map of the transition matrix that each run learned."""
    title = f"Learned transition matrices on {data_set.title}"
    figure, panels = canvas(title, len(records), 2.6, columns=3)
    for axes, record in zip(panels, records, strict=True):
        heat = record.heat_map
        assert heat is not None
        levels = np.frombuffer(heat.level_bytes(), np.uint8).reshape(heat.side, heat.side)
        axes.imshow(levels, vmin=0, vmax=255, interpolation="none")
        axes.set_title(_panel_name(record))
        axes.set_xlabel(f"{heat.low:.2e} to {heat.high:.2e}")
        axes.set(xticks=[], yticks=[])
    caption = (
        f"{title}, samples × samples, averaged over blocks. Below each are the "
        "values of dark blue and of yellow; the extreme 2% are clipped."
    )
    return Plot(data_set.stem("transitions"), caption, figure)


def shortened(name: str) -> str:
    """Return a name cut to at most 20 characters, ending in "…" if it was cut."""
    return name if len(name) <= 20 else f"{name[:19]}…"


def _panel_name(record: Record) -> str:
    """Return the method's name as a panel's title, with "(collapsed)" if it found no clusters."""
    return plain(record.label) + (" (collapsed)" if record.collapsed else "")
