"""The figures, drawn from records."""

from collections.abc import Sequence

import numpy as np
from matplotlib.ticker import MaxNLocator

from etlbench.experiment.records.record import Record
from etlbench.report.audit_table import STAGES, Audited, pooled
from etlbench.report.picture import COLOURS, Picture, canvas, finish, plain
from etlbench.report.selection import Study, Sweep
from etlbench.report.wording import show_value

AXIS_NAMES = {"lambda": "λ", "sigma_ratio": "σ ratio"}


def sweep_picture(sweep: Sweep) -> Picture:
    records = sweep.records
    figure, (axes,) = canvas(sweep.title)
    values = [[record.params.get(key) for key in sweep.keys] for record in records]
    numeric = len(sweep.keys) == 1 and all(isinstance(value[0], int | float) for value in values)
    x = np.array(values, float).ravel() if numeric else np.arange(len(values))
    if numeric and x.min() > 0 and x.max() > 8 * x.min():
        axes.set_xscale("log")
    if not numeric or x.max() < 100 * x.min():
        names = [plain(", ".join(map(show_value, value))) for value in values]
        slanted = {"rotation": 45, "ha": "right"} if sum(map(len, names)) > 45 else {}
        axes.set_xticks(x, names, **slanted)
        axes.minorticks_off()
    if not numeric:
        axes.set_xlim(-0.5, len(x) - 0.5)
    for metric, colour in zip(("nmi", "acc"), COLOURS, strict=False):
        means, spreads = np.array([(r.mean(metric), r.spread(metric)) for r in records]).T
        style = "o-" if numeric else "o"
        axes.errorbar(
            x, means, spreads, fmt=style, color=colour, markersize=4, label=metric.upper()
        )
    nmi = np.array([record.mean("nmi") for record in records])
    if (collapsed := np.array([record.collapsed for record in records])).any():
        axes.plot(x[collapsed], nmi[collapsed], "kx", markersize=9, zorder=3, label="collapsed")
    if sweep.best:
        at = records.index(sweep.best)
        axes.plot(
            x[at], nmi[at], "ko", fillstyle="none", markersize=11, label="best, chosen by labels"
        )
    swept = ", ".join(AXIS_NAMES.get(key, key) for key in sweep.keys)
    axes.set(xlabel=plain(swept), ylabel="score (mean ± sd)", ylim=(-0.04, 1.05))
    finish(axes, 4)
    return Picture(sweep.stem, f"{sweep.title}: scores against {swept}.", figure)


def audit_picture(study: Study, audits: Sequence[Audited]) -> Picture:
    figure, (axes,) = canvas(f"Sample order on {study.title}", width=max(6.4, 1.5 * len(audits)))
    for place, (stage, colour) in enumerate(zip(STAGES, COLOURS, strict=True)):
        bars = [
            (
                i + (place - (sum(map(bool, audit.stages)) - 1) / 2) * 0.21,
                *pooled(audit.stages[place], "nmi"),
            )
            for i, audit in enumerate(audits)
            if audit.stages[place]
        ]
        if bars:
            x, means, spreads = np.array(bars).T
            drawn = axes.bar(x, means, 0.2, yerr=spreads, color=colour, label=stage)
            axes.bar_label(drawn, fmt="%.2f", fontsize=7)
    axes.set_xticks(range(len(audits)), [plain(audit.label) for audit in audits], fontsize=9)
    axes.set(ylabel="NMI (mean ± sd)", ylim=(0, 1.08))
    finish(axes, 2)
    return Picture(
        study.stem("audit"), f"NMI on {study.title} in each order of the samples.", figure
    )


def convergence_picture(runs: Sequence[tuple[Study, Record]]) -> Picture:
    figure, (axes,) = canvas("ETLMSC's error at each iteration", width=8.5)
    for study, record in runs:
        errors = record.exact_errors or record.error_bounds
        kind, style = ("exact error", "-") if record.exact_errors else ("upper bound", "--")
        label = plain(f" {study.title}{', sampled' * record.is_sampled}: {kind}")
        axes.semilogy(range(1, len(errors) + 1), np.maximum(errors, 1e-12), style, label=label)
    axes.set(xlabel="iteration", ylabel="error")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    finish(axes, 2)
    caption = (
        "Convergence: the paper's error for runs made with --trace, else the fast solver's bound."
    )
    return Picture("convergence", caption, figure)


def confusion_picture(study: Study, records: Sequence[Record]) -> Picture:
    figure, panels = canvas(f"Confusion matrices on {study.title}", len(records), 3.4)
    for axes, record in zip(panels, records, strict=True):
        counts = np.array(record.confusion)
        shares = counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)
        edges = (0.5, len(counts) + 0.5)
        image = axes.imshow(
            shares, "Blues", vmin=0, vmax=1, extent=(*edges, *edges[::-1]), interpolation="none"
        )
        axes.set_title(f"{_panel_name(record)}, ACC {record.scores['acc'][0]:.3f}", fontsize=10)
        axes.set(xlabel="matched cluster", ylabel="class")
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_locator(MaxNLocator(6, integer=True))
    figure.colorbar(image, ax=panels, label="share of the class", shrink=0.7)
    caption = f"Confusion matrices on {study.title}, for the first k-means seed."
    return Picture(study.stem("confusion"), caption, figure)


def transition_picture(study: Study, records: Sequence[Record]) -> Picture:
    figure, panels = canvas(f"Learned transition matrices on {study.title}", len(records), 4.4)
    n = study.data.n_samples
    for axes, record in zip(panels, records, strict=True):
        heat = record.heat_map
        assert heat is not None
        levels = np.frombuffer(heat.level_bytes(), np.uint8).reshape(heat.side, heat.side)
        values = heat.low + levels / 255 * (heat.high - heat.low)
        image = axes.imshow(values, extent=(0, n, n, 0), interpolation="none")
        axes.set_title(_panel_name(record), fontsize=10)
        axes.set(xlabel="sample", ylabel="sample")
        figure.colorbar(image, ax=axes, shrink=0.7, format="%.1e")
    caption = (
        f"Transition matrices on {study.title}, averaged over blocks; the extreme 2% are clipped."
    )
    return Picture(study.stem("transitions"), caption, figure)


def _panel_name(record: Record) -> str:
    return plain(record.label) + (" (collapsed)" if record.collapsed else "")
