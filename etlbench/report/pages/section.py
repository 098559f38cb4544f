"""The classes for a report's pages and sections, and the parts that both pages use."""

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

#: A sweep with fewer points than this gets only a table, and no figure.
CURVE_POINTS = 3


class WantedFigures(NamedTuple):
    """Whether to draw the figures that are always shown, and those in collapsible sections.

    Only the HTML report has figures in collapsible sections. The CSV format has no figures.
    """

    always_shown: bool
    in_collapsible_sections: bool


@dataclass
class Section:
    """A titled part of a report page, with tables, figures and collapsible subsections.

    Empty tables and subsections are dropped. A section with no content is false, and its page drops
    it.
    """

    title: str
    tables: list[Table] = field(default_factory=list)
    plots: list[Plot] = field(default_factory=list)
    #: The subsections that the HTML page shows only after a click.
    collapsible_sections: list["Section"] = field(default_factory=list)

    def __post_init__(self) -> None:
        """Drop the tables that have no rows, and the empty subsections."""
        self.tables = [table for table in self.tables if table.rows]
        self.collapsible_sections = [
            collapsible for collapsible in self.collapsible_sections if collapsible
        ]

    def __bool__(self) -> bool:
        """Return whether the section has any table, plot or subsection."""
        return bool(self.tables or self.plots or self.collapsible_sections)

    def walk(self) -> Iterator["Section"]:
        """Yield this section, and then all its collapsible subsections at every depth."""
        yield self
        for collapsible in self.collapsible_sections:
            yield from collapsible.walk()


@dataclass
class Page:
    """One page of the report, with its findings and sections, independent of the file format."""

    title: str
    #: The number of records behind the page, and whether the page also shows published numbers.
    n_records: int
    has_published: bool
    findings: list[Finding]
    sections: list[Section]
    #: The sections directly after the findings, and the figure beside the findings.
    opening: list[Section] = field(default_factory=list)
    overview: Plot | None = None

    def __post_init__(self) -> None:
        """Drop the empty sections."""
        self.sections = [section for section in self.sections if section]

    @property
    def introduction(self) -> str:
        """The page's opening sentences, which say how many stored runs the page is based on.

        They also say that every number was measured, unless it is marked as published.
        """
        made = f"Made by etlbench from {counted(self.n_records, 'stored record')}."
        if not self.has_published:
            return f"{made} Every figure was measured."
        return (
            f"{made} Every figure was measured, except those marked as published: Wu, Lin and Zha, "
            "IEEE Transactions on Image Processing, 2019."
        )

    @property
    def tables(self) -> list[Table]:
        """All tables of the page, including the tables in collapsible sections."""
        return [table for section in self._nested() for table in section.tables]

    @property
    def plots(self) -> list[Plot]:
        """All plots of the page, including the overview plot and those in collapsible sections."""
        plots = [plot for section in self._nested() for plot in section.plots]
        return [self.overview, *plots] if self.overview else plots

    def _nested(self) -> list[Section]:
        """Return all sections of the page and their subsections, as one flat list."""
        return [part for section in self.opening + self.sections for part in section.walk()]


def in_print(sections: Sequence[Section]) -> Iterator[Table | Plot]:
    """Yield the tables and plots of `sections` that belong in the Markdown and LaTeX reports.

    Those reports show every table, but no plot from a collapsible section.
    """
    for section in sections:
        yield from section.tables
        yield from section.plots
        for collapsible in section.collapsible_sections:
            yield from (table for part in collapsible.walk() for table in part.tables)


def curves_of(data_set: DataResults) -> list[Sweep]:
    """Return the data set's parameter sweeps that tried enough values to be drawn as a curve."""
    return [sweep for sweep in sweeps_of(data_set) if len(sweep.points) >= CURVE_POINTS]


def sweep_tables(data_set: DataResults) -> Section:
    """Return a section with a table for each sweep on the data set."""
    return Section("The sweeps' tables", [sweep_table(sweep) for sweep in sweeps_of(data_set)])


def traces(data_sets: Sequence[DataResults]) -> list[tuple[DataResults, Record]]:
    """Return (data set, record) for each run that stored ETLMSC's error at every iteration.

    Only each method's main run counts, and not its runs with other settings.
    """
    runs = [(data_set, run.record) for data_set in data_sets for run in data_set.main().values()]
    return [(data_set, record) for data_set, record in runs if record.error_bounds]


def heat_maps(data_set: DataResults) -> list[Record]:
    """Return the records of a data set's runs whose learned transition matrix can be plotted.

    Only each method's main run counts, and only for the methods whose matrix the report shows.
    """
    records = (run.record for run in data_set.main().values())
    return [record for record in records if record.known.shows_transitions and record.heat_map]


def about(contents: ReportContents, data_table: Table) -> Section:
    """Return the section that describes a page's data sets, parameters, software and machines.

    `data_table` is the table of the data sets, which comes first.
    """
    tables = [
        data_table,
        provenance.parameter_table(contents.data_sets),
        provenance.provenance_table(contents.data_sets, contents.records),
    ]
    return Section("Data sets, parameters and provenance", tables)
