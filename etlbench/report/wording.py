"""The names and footnotes that several tables and figures share."""

import json
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from etlbench.analysis.label_use import (
    order_helps,
    shaped_the_defaults,
)
from etlbench.analysis.selection import Sweep, best_of, papers_entry
from etlbench.datasets.source import MODIFIED
from etlbench.experiment.records.record import DataFacts, Record
from etlbench.methods.registry import BUILT_IN, known_method
from etlbench.metrics import METRICS
from etlbench.report import marks
from etlbench.report.render.table import MISSING, Cell, Row

if TYPE_CHECKING:
    from etlbench.analysis.comparison import Comparison

IN_ORDER = {
    "file": "with the samples in file order",
    "shuffled": "with the samples shuffled",
    "within-class": "with the samples shuffled within classes",
}
COST_NOTE = "Cost: N samples, M views, C clusters, K iterations, d features, rank r."
SETTLED_NOTE = "Stopped once the result had settled (stop: settled): {}."
NOT_THE_PAPERS = (
    "This edition is not known to hold the paper's features, so differences are no verdict."
)


def conditions(comparison: "Comparison") -> str:
    """The end of a title."""
    tuned = {"transfer": "tuned on the other data sets, ", "labels": "tuned by the labels, "}
    return tuned.get(comparison.tune, "") + IN_ORDER[comparison.order]


def row_label(method: str, label: str) -> str:
    return label if known_method(method).group else f"{label} (not from the paper)"


def shared_label(records: Sequence[Record]) -> str:
    """For a row or a title that stands for several runs of a method, of which some are sampled."""
    labels = {record.label for record in records}
    known = BUILT_IN.get(records[0].method)
    return known.label if known and len(labels) > 1 else records[-1].label


def sweep_title(sweep: Sweep) -> str:
    first = sweep.records[0]
    order = "" if first.order == "file" else f", {first.order} order"
    return f"{shared_label(sweep.records)} on {sweep.study.title}{order}"


def yes_or_no(flag: object) -> str:
    return "yes" if flag else "no"


def show_scores(scores: Mapping[str, float]) -> str:
    return "  ".join(f"{name} {scores[metric]:.3f}" for metric, name in METRICS.items())


def show_value(value: Any) -> str:
    """As a config spells it."""
    if value is None or isinstance(value, bool):
        return json.dumps(value)
    return f"{value:g}" if isinstance(value, float) else str(value)


def show_params(params: dict[str, Any]) -> str:
    return ", ".join(
        f"{key}={show_value(value)}" for key, value in params.items() if value is not None
    )


def show_seconds(seconds: float) -> str:
    return f"{seconds:.2f}" if seconds < 10 else f"{seconds:.1f}"


def show_ratio(ratio: float) -> str:
    """To two digits, as timings vary by more than that."""
    return f"{float(f'{ratio:.2g}'):g}"


def score_cell(record: Record, metric: str, with_std: bool = True, bold: bool = False) -> Cell:
    text = f"{record.mean(metric):z.3f}" + (f" ±{record.std(metric):.3f}" if with_std else "")
    return Cell(text, bold, marks.signs(record, marks.OF_SCORES))


def seconds_cell(record: Record) -> Cell:
    if record.is_reused:
        return MISSING
    return Cell(show_seconds(record.seconds), mark=marks.signs(record, marks.OF_SECONDS))


def score_row(record: Record, rivals: Collection[Record], with_std: bool) -> Row:
    """Its six scores, in bold where no other run shows a higher one. A collapse is never best."""

    def is_best(metric: str) -> bool:
        best = best_of(rivals, metric) or record
        return not record.collapsed and round(record.mean(metric), 3) == round(best.mean(metric), 3)

    return [score_cell(record, metric, with_std, is_best(metric)) for metric in METRICS]


def protocol_note(records: Sequence[Record]) -> str:
    seeds = " or ".join(map(str, sorted({record.seeds for record in records})))
    is_greedy = any(record.kmeans == "greedy" for record in records)
    greedy = " of greedy k-means++, not the paper's" if is_greedy else ""
    return f"Means over {seeds} k-means seeds{greedy}; ± is their standard deviation."


def label_use(records: Sequence[Record]) -> list[str]:
    """Where the labels made a choice."""
    views = [f"{r.label} (view {r.chosen_view})" for r in records if r.chosen_view]
    tuned = [r.label for r in records if r.tuned]
    designed = [r for r in records if r.known.designed_on]
    plain = [
        r.label for r in records if tuned and not (r.tuned or r.borrowed_from or r in designed)
    ]
    return [
        *_listing("The labels chose the parameters of {}.", tuned),
        *_listing(
            "The labels of this data set, among others, chose the defaults of {}.",
            (r.label for r in designed if shaped_the_defaults(r)),
        ),
        *_listing(
            "The labels of other data sets chose the defaults of {}.",
            (r.label for r in designed if not shaped_the_defaults(r)),
        ),
        *borrowings(records),
        *_listing("Not tuned: {}.", plain),
        *_listing("The labels chose the view of {}.", views),
    ]


def borrowings(records: Sequence[Record]) -> list[str]:
    sources = dict.fromkeys(record.borrowed_from for record in records if record.borrowed_from)
    labels = {s: ", ".join(r.label for r in records if r.borrowed_from == s) for s in sources}
    return [f"With the setting that won on {source}: {labels[source]}." for source in sources]


def missing_notes(data: DataFacts) -> list[str]:
    done = {
        None: "each pair of samples was compared in the views that hold both",
        "drop": "they were left out (missing: drop)",
        "mean": "their gaps were filled with the views' means (missing: mean)",
    }
    notes = []
    if incomplete := data.extra("incomplete"):
        notes.append(f"{incomplete} samples lack some view; {done[data.extra('missing')]}.")
    if unlabelled := data.extra("unlabelled"):
        notes.append(f"{unlabelled} samples have no label: they were clustered, and not scored.")
    return notes


def caveats(records: Sequence[Record]) -> list[str]:
    """What a reader must know about these runs on one data set."""
    return [
        *(missing_notes(records[0].data) if records else []),
        *label_use(records),
        *_listing(
            "The file is sorted by class, and that order helps {}: see `etlbench audit`.",
            (r.label for r in records if order_helps(r)),
        ),
        *_listing(
            "Stopped at the iteration limit: {}.", (r.label for r in records if not r.converged)
        ),
        *_listing(SETTLED_NOTE, (r.label for r in records if r.stop == "settled" and r.converged)),
        *_listing(
            "Run to the end (stop: tol): {}.",
            (r.label for r in records if r.stop == "tol" and r.converged),
        ),
        *marked(records, marks.SAMPLED),
        *_listing(marks.REUSED.meaning[:-1] + ": {}.", (r.label for r in records if r.is_reused)),
        *([f"* {marks.COLLAPSED.meaning}"] if any(r.collapsed for r in records) else []),
    ]


def departures(records: Sequence[Record]) -> list[str]:
    """Where runs on one of the paper's data sets have other features or another λ than it had."""
    if not (entry := records and papers_entry(records[0].data)):
        return []
    name = records[0].data.edition.removesuffix(MODIFIED)
    is_rebuilt = any(e.folder or e.images for e in entry.editions if e.name == name)
    notes = ["The features are rebuilt from the pictures, and are not the paper's."] * is_rebuilt
    for record in records:
        if record.known.is_proposed and record.params["lambda"] != entry.papers_lambda:
            lam = show_value(record.params["lambda"])
            notes.append(f"ETLMSC's λ is {lam}, not the paper's {entry.papers_lambda:g}.")
    return notes


def marked(records: Sequence[Record], mark: marks.Mark) -> list[str]:
    """The mark's legend, with the methods that carry it."""
    sentence = f"{mark.sign} {mark.meaning.removesuffix('.')}: {{}}."
    return _listing(sentence, (record.label for record in records if mark.applies(record)))


def _listing(sentence: str, labels: Iterable[str]) -> list[str]:
    names = ", ".join(dict.fromkeys(labels))
    return [sentence.format(names)] if names else []
