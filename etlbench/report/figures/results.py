"""The figures of runs and audits."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator

from etlbench.analysis.audit import Audited
from etlbench.analysis.data_results import DataResults, title_of
from etlbench.analysis.paper_runs import verdict_on
from etlbench.analysis.published import published_for
from etlbench.datasets.notes import counted
from etlbench.experiment.results.experiment import Experiment
from etlbench.experiment.results.record import Record
from etlbench.experiment.results.result import DataKey, Result
from etlbench.files.names import file_stem
from etlbench.report.caveats import CODE_CHANGED
from etlbench.report.figures.canvas import COLOURS, Plot, canvas, finish, plain
from etlbench.report.render.table import one_line
from etlbench.report.tables.audit import audit_label, stage_names

#: The least side of a matrix's picture.
PANEL_INCHES = 2.8


def audit_plot(data_set: DataResults, audit: Sequence[Audited], suffix: str = "") -> Plot:
    figure, (axes,) = canvas(f"Sample order on {data_set.title}", width=max(6.4, 1.5 * len(audit)))
    _draw_audit(axes, audit, stage_names(audit))
    finish(figure, 2)
    caption = f"NMI on {data_set.title} in each order of the samples."
    return Plot(data_set.stem("audit", suffix), caption, figure)


def audits_plot(name: str, audits: Mapping[str, Sequence[Audited]]) -> Plot:
    """Return one figure with a panel for each audit. `audits` is by the data sets' titles."""
    width = max(4.5, 1.2 * max(map(len, audits.values())))
    figure, panels = canvas("Sample order", len(audits), width, 3, columns=2)
    names = stage_names([audited for audit in audits.values() for audited in audit])
    for axes, (title, audit) in zip(panels, audits.items(), strict=True):
        _draw_audit(axes, audit, names)
        axes.set_title(plain(title), fontsize=10)
    finish(figure, 2)
    return Plot(name, "NMI in each order of the samples.", figure)


def _draw_audit(axes: Any, audit: Sequence[Audited], names: Sequence[str]) -> None:
    """Draw a group of bars for each method. `names` are those of the stages."""
    for stage, (name, colour) in enumerate(zip(names, COLOURS, strict=False)):
        bars = []
        for place, audited in enumerate(audit):
            result, middle = audited.stages[stage], (sum(map(bool, audited.stages)) - 1) / 2
            if result and not result.failure:
                offset = 0.18 * (stage - middle)
                bars.append((place + offset, result.mean("nmi"), result.std("nmi")))
        if bars:
            x, means, stds = np.array(bars).T
            drawn = axes.bar(x, means, 0.17, yerr=stds, color=colour, label=name)
            axes.bar_label(drawn, fmt="%.2f", fontsize=7, rotation=90, padding=2)
    axes.set_xticks(range(len(audit)), [plain(audit_label(one)) for one in audit], fontsize=9)
    axes.set(ylabel="NMI (mean ± sd)", ylim=(0, 1.2))


def convergence_plot(name: str, runs: Sequence[tuple[DataResults, Record]]) -> Plot:
    figure, (axes,) = canvas("ETLMSC's error at each iteration", width=8.5)
    for data_set, record in runs:
        errors = record.exact_errors or record.error_bounds
        kind, style = ("exact error", "-") if record.exact_errors else ("upper bound", "--")
        sampled = ", sampled" if record.is_sampled else ""
        label = plain(f" {data_set.title}{sampled}: {kind}")
        axes.semilogy(range(1, len(errors) + 1), np.maximum(errors, 1e-12), style, label=label)
    axes.set(xlabel="iteration", ylabel="error")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    finish(figure, 2)
    caption = (
        "Convergence: the paper's error for runs made with --trace, else the fast solver's bound."
    )
    return Plot(name, caption, figure)


def objective_plots(experiments: Iterable[Experiment]) -> Iterator[Plot]:
    """Yield a figure for each method that exposes its objective, with a panel for each data set.

    The curves of one figure are all from one command.
    """
    curves: dict[tuple[str, str, str], dict[tuple[DataKey, str], Result]] = {}
    for experiment in experiments:
        if experiment.kind in ("run", "compare"):
            for result in experiment.results:
                if result.records and result.record.objective:
                    figure_key = (experiment.name or "", experiment.made_by, result.method)
                    curves.setdefault(figure_key, {})[result.data, experiment.suffix] = result
    for (name, _, method), by_data in curves.items():
        records = [result.record for result in by_data.values()]
        title = f"{records[0].label}'s objective at each iteration"
        figure, panels = canvas(title, len(records), 3.2, 2.5, columns=4)
        for axes, record in zip(panels, records, strict=True):
            history = record.objective or []
            axes.plot(range(1, len(history) + 1), history, color=COLOURS[0])
            axes.set_title(plain(title_of(record.data)), fontsize=10)
            axes.set(xlabel="iteration", ylabel="objective")
            if 0 < 100 * min(history) < max(history):
                axes.set_yscale("log")
            axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
            axes.spines[["top", "right"]].set_visible(False)
        caption = f"{title}, for the first seed."
        if any(result.code_has_changed for result in by_data.values()):
            caption += f" {CODE_CHANGED.meaning}"
        stem = file_stem(name, "convergence-of", records[0].label if name else method)
        yield Plot(stem, caption, figure)


def confusion_plot(
    data_set: DataResults, records: Sequence[Record], inches: float = PANEL_INCHES
) -> Plot:
    confusions = [record.typical_confusion for record in records]
    classes = max((confusion.classes for confusion in confusions), key=len)
    side = max(len(confusion.counts) for confusion in confusions)
    names = [plain(shortened(one_line(name))) for name in classes] or [
        str(i + 1) for i in range(side)
    ]
    points = float(
        np.clip(500 / side, 4.5, 8 * inches / PANEL_INCHES)
    )  # of each name, which sets the panels' size
    size = max(inches, side * points * 1.1 / 72)
    margin = 0.5 + max(map(len, names)) * points / 120
    title = f"Confusion matrices on {data_set.title}"
    figure, panels = canvas(title, len(records), size + (margin + 0.9) / len(records), size + 1.2)
    for axes, record, confusion in zip(panels, records, confusions, strict=True):
        counts = np.array(confusion.counts)
        shares = counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)
        image = axes.imshow(shares, "Blues", vmin=0, vmax=1, interpolation="none")
        seed = "median seed" if confusion.classes else "first seed"
        accuracy = record.scores["acc"][confusion.seed]
        axes.set_title(f"{_panel_name(record)}\nACC {accuracy:.3f}, {seed}", fontsize=10)
        shown = names[: len(counts)] if axes is panels[0] else []
        axes.set_yticks(range(len(shown)), shown, fontsize=points)
        axes.set(xlabel="cluster, matched to the classes", xticks=[])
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
    figure, (axes,) = canvas(
        "NMI of each method, measured against published", width=5.6, height=4.9
    )
    axes.axline((0, 0), slope=1, color="0.6", linewidth=1)
    data_sets = {data_set.title: data_set for data_set, _ in runs}
    for data_set, colour, shape in zip(data_sets.values(), cycle(COLOURS), cycle("osD^vPX")):
        own = [run for other, run in runs if other is data_set]
        x, y = np.array([(published_for(run.record)["nmi"], run.mean("nmi")) for run in own]).T
        face = [colour if verdict_on(run, "nmi") else "none" for run in own]
        axes.scatter(
            x, y, 30, face, shape, edgecolors=colour, label=plain(data_set.title), zorder=3
        )
    axes.set(xlabel="published", ylabel="measured", xlim=(0, 1.02), ylim=(0, 1.02))
    finish(figure, 2)
    caption = "Filled: the paper's features and settings. Hollow: others, which give no verdict."
    return Plot("overview", caption, figure)


def transition_plot(
    data_set: DataResults, records: Sequence[Record], inches: float = PANEL_INCHES
) -> Plot:
    title = f"Learned transition matrices on {data_set.title}"
    figure, panels = canvas(title, len(records), inches, inches + 0.7)
    for axes, record in zip(panels, records, strict=True):
        heat = record.heat_map
        assert heat is not None
        levels = np.frombuffer(heat.level_bytes(), np.uint8).reshape(heat.side, heat.side)
        axes.imshow(levels, vmin=0, vmax=255, interpolation="none")
        axes.set_title(_panel_name(record), fontsize=10)
        axes.set_xlabel(f"{heat.low:.2e} to {heat.high:.2e}", fontsize=8)
        axes.set(xticks=[], yticks=[])
    caption = (
        f"{title}, samples × samples, averaged over blocks. Below each are the "
        "values of dark blue and of yellow; the extreme 2% are clipped."
    )
    return Plot(data_set.stem("transitions"), caption, figure)


def shortened(name: str) -> str:
    return name if len(name) <= 20 else f"{name[:19]}…"


def _panel_name(record: Record) -> str:
    return plain(record.label) + (" (collapsed)" if record.collapsed else "")
