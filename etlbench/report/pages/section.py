"""A page, and the sections that both pages have."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from etlbench.analysis.contents import ReportContents
from etlbench.analysis.data_results import DataResults
from etlbench.analysis.sweep import Sweep, sweeps_of
from etlbench.datasets.notes import counted
from etlbench.experiment.results.record import Record
from etlbench.report.figures.canvas import Plot
from etlbench.report.findings import Finding
from etlbench.report.render.table import Table
from etlbench.report.tables import provenance
from etlbench.report.tables.sweep import sweep_table

#: Fewer points than this are no curve, and their table says it all.
CURVE_POINTS = 3


class WantedFigures(NamedTuple):
    """Which figures are wanted. Only HTML has those in folds, and CSV has none."""

    always_shown: bool
    in_collapsible_sections: bool


@dataclass
class Section:
    """It leaves out whatever is empty, and is itself left out if it is."""

    title: str
    tables: list[Table] = field(default_factory=list)
    plots: list[Plot] = field(default_factory=list)
    #: What the page shows only on a click.
    collapsible_sections: list["Section"] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.tables = [table for table in self.tables if table.rows]
        self.collapsible_sections = [
            collapsible for collapsible in self.collapsible_sections if collapsible
        ]

    def __bool__(self) -> bool:
        return bool(self.tables or self.plots or self.collapsible_sections)

    def walk(self) -> Iterator["Section"]:
        yield self
        for collapsible in self.collapsible_sections:
            yield from collapsible.walk()


@dataclass
class Page:
    title: str
    #: The number of its records, and whether it shows published figures beside them.
    n_records: int
    has_published: bool
    findings: list[Finding]
    sections: list[Section]
    #: What stands straight after the findings, and what beside them.
    opening: list[Section] = field(default_factory=list)
    overview: Plot | None = None

    def __post_init__(self) -> None:
        self.sections = [section for section in self.sections if section]

    @property
    def introduction(self) -> str:
        made = f"Made by etlbench from {counted(self.n_records, 'stored record')}."
        if not self.has_published:
            return f"{made} Every figure was measured."
        return (
            f"{made} Every figure was measured, except those marked as published: Wu, Lin and Zha, "
            "IEEE Transactions on Image Processing, 2019."
        )

    @property
    def tables(self) -> list[Table]:
        return [table for section in self._nested() for table in section.tables]

    @property
    def plots(self) -> list[Plot]:
        plots = [plot for section in self._nested() for plot in section.plots]
        return [self.overview, *plots] if self.overview else plots

    def _nested(self) -> list[Section]:
        return [part for section in self.opening + self.sections for part in section.walk()]


def in_print(sections: Sequence[Section]) -> Iterator[Table | Plot]:
    """For Markdown and LaTeX: every table, and the figures that the page does not fold away."""
    for section in sections:
        yield from section.tables
        yield from section.plots
        for collapsible in section.collapsible_sections:
            yield from (table for part in collapsible.walk() for table in part.tables)


def curves_of(data_set: DataResults) -> list[Sweep]:
    return [sweep for sweep in sweeps_of(data_set) if len(sweep.points) >= CURVE_POINTS]


def sweep_tables(data_set: DataResults) -> Section:
    return Section("The sweeps' tables", [sweep_table(sweep) for sweep in sweeps_of(data_set)])


def traces(data_sets: Sequence[DataResults]) -> list[tuple[DataResults, Record]]:
    """The main runs that have ETLMSC's error at each iteration."""
    runs = [(data_set, run.record) for data_set in data_sets for run in data_set.main().values()]
    return [(data_set, record) for data_set, record in runs if record.error_bounds]


def heat_maps(data_set: DataResults) -> list[Record]:
    records = (run.record for run in data_set.main().values())
    return [record for record in records if record.known.shows_transitions and record.heat_map]


def about(contents: ReportContents, data_table: Table) -> Section:
    tables = [
        data_table,
        provenance.parameter_table(contents.data_sets),
        provenance.provenance_table(contents.data_sets, contents.records),
    ]
    return Section("Data sets, parameters and provenance", tables)
