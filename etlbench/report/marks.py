"""The signs that stand beside figures, and their one legend."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from etlbench.analysis.label_use import (
    labels_helped,
    order_helps,
)
from etlbench.experiment.records.record import Record
from etlbench.report.render.table import Table


class Mark(NamedTuple):
    sign: str
    applies: Callable[[Record], object]
    meaning: str


LABELS = Mark(
    "¶",
    labels_helped,
    "This data set's labels chose the method's parameters, its view or its defaults.",
)
ORDER = Mark(
    "°",
    order_helps,
    "The method depends on the order of the samples, and they are sorted by class, which helps it.",
)
BORROWED = Mark(
    "◊",
    lambda record: record.borrowed_from,
    "No grid was searched on this edition: the method has the setting that won on a similar one.",
)
COLLAPSED = Mark(
    "*",
    lambda record: record.collapsed,
    "Collapsed: the learned affinity has too little structure, so the scores mean nothing.",
)
SAMPLED = Mark(
    "§",
    lambda record: record.is_sampled,
    "An approximation from a random sample of the columns, not the paper's method.",
)
LIMIT = Mark("!", lambda record: not record.converged, "Stopped at the iteration limit.")
VARIED = Mark(
    "#",
    lambda record: "variation" in record.uses and "run" not in record.uses,
    "Run with other settings than the config's.",
)
CONTENDED = Mark(
    "†",
    lambda record: record.provenance.beside_other_runs and not record.is_reused,
    "Timed beside other runs.",
)
SETTLED = Mark(
    "‡",
    lambda record: record.stop == "settled",
    "Timed until settled (stop: settled), where the paper's times are to a tolerance.",
)
REUSED = Mark(
    "~",
    lambda record: record.is_reused,
    "Reused from the results that etlbench ships, so it has no seconds on this machine.",
)
#: The marks that go beside every score, those that go once in a run's row, and those of its time.
OF_SCORES = [COLLAPSED, SAMPLED]
OF_RUNS = [LABELS, BORROWED, ORDER, LIMIT, VARIED, REUSED]
OF_SECONDS = [CONTENDED, SETTLED, SAMPLED]


def signs(record: Record, marks: Iterable[Mark]) -> str:
    return "".join(mark.sign for mark in marks if mark.applies(record))


def legend(tables: Iterable[Table]) -> list[str]:
    """A line for each sign that a table uses, and that its own notes do not explain."""
    used: set[str] = set()
    for table in tables:
        explained = {note[0] for note in table.notes if note[1:2] == " "}
        used |= {sign for row in table.rows for cell in row for sign in cell.mark} - explained
    marks = dict.fromkeys([*OF_RUNS, *OF_SCORES, *OF_SECONDS])
    return [f"{mark.sign} {mark.meaning}" for mark in marks if mark.sign in used]
