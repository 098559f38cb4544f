"""The names and footnotes that several tables and figures share."""

from collections.abc import Iterable, Sequence
from typing import Any

from etlbench.datasets.catalogue import catalogue
from etlbench.datasets.source import OWN
from etlbench.experiment.record import DataFacts, Record
from etlbench.methods.registry import BUILT_IN
from etlbench.report.table import Cell

COLLAPSE_MARK = "*"
COLLAPSE_NOTE = (
    "* Collapsed: the learned affinity has too little structure, so the scores mean nothing."
)
NOT_THE_PAPERS = (
    "This edition is not known to hold the paper's features, so differences are no verdict."
)


def data_title(name: str, edition: str) -> str:
    known = catalogue().get(name)
    return (
        f"{name} (own data)" if edition == OWN else f"{known.title if known else name} ({edition})"
    )


def title_of(data: DataFacts) -> str:
    return data_title(data.name, data.edition)


def method_rank(method: str) -> tuple[int, int, str]:
    """Sorts the paper's methods into its ruled groups, and the others into one below them."""
    known = BUILT_IN.get(method)
    return (
        (known.group or 5, list(BUILT_IN).index(method), "")
        if known
        else (5, len(BUILT_IN), method)
    )


def row_label(method: str, label: str) -> str:
    return label if method_rank(method)[0] < 5 else f"{label} (not from the paper)"


def show_value(value: Any) -> str:
    return f"{value:g}" if isinstance(value, float) else "null" if value is None else str(value)


def show_params(params: dict[str, Any]) -> str:
    return ", ".join(
        f"{key}={show_value(value)}" for key, value in params.items() if value is not None
    )


def show_seconds(seconds: float) -> str:
    return f"{seconds:.2f}" if seconds < 10 else f"{seconds:.1f}"


def score_cell(record: Record, metric: str, spread: bool = True, bold: bool = False) -> Cell:
    text = f"{record.mean(metric):z.3f}" + (f" ±{record.spread(metric):.3f}" if spread else "")
    return Cell(text, bold, COLLAPSE_MARK if record.collapsed else "")


def protocol_note(records: Sequence[Record]) -> str:
    seeds = " or ".join(map(str, sorted({record.seeds for record in records})))
    is_greedy = any(record.kmeans == "greedy" for record in records)
    greedy = " of greedy k-means++, not the paper's" if is_greedy else ""
    return f"Means over {seeds} k-means seeds{greedy}; ± is their standard deviation."


def label_use(records: Sequence[Record]) -> list[str]:
    """Where the labels made a choice."""
    views = [f"{r.label} (view {r.chosen_view})" for r in records if r.chosen_view]
    tuned = [r.label for r in records if r.tuned]
    return [
        *_listing("The labels chose the parameters of {}.", tuned),
        *_listing("Not tuned: {}.", (r.label for r in records if tuned and not r.tuned)),
        *_listing("The labels chose the view of {}.", views),
    ]


def caveats(records: Sequence[Record]) -> list[str]:
    """What a reader must know about these runs on one data set."""
    in_class_order = [r for r in records if r.data.sorted_by_class and r.order != "shuffled"]
    return [
        *label_use(records),
        *_listing(
            "The file is sorted by class, and that order helps {}: see `etlbench audit`.",
            (r.label for r in in_class_order if r.order_dependent),
        ),
        *_listing(
            "Stopped at the iteration limit: {}.", (r.label for r in records if not r.converged)
        ),
        *([COLLAPSE_NOTE] if any(record.collapsed for record in records) else []),
    ]


def timing_caveats(records: Sequence[Record]) -> list[str]:
    crowded = (record.label for record in records if record.provenance.beside_other_runs)
    return _listing("Timed beside other runs: {}.", crowded)


def _listing(sentence: str, labels: Iterable[str]) -> list[str]:
    names = ", ".join(dict.fromkeys(labels))
    return [sentence.format(names)] if names else []
