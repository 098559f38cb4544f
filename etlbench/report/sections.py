"""What the report holds, and in which order: the paper's tables, comparisons, then the details."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from etlbench.analysis.audit import audited_methods
from etlbench.analysis.comparison import Comparison
from etlbench.analysis.selection import Study
from etlbench.experiment.records.record import Record
from etlbench.report.figures import results as figures
from etlbench.report.figures.canvas import Plot
from etlbench.report.figures.rank_diagram import rank_diagram
from etlbench.report.render.table import Table
from etlbench.report.tables import paper
from etlbench.report.tables.audit import audit_table
from etlbench.report.tables.comparison import comparison_table, pairs_table
from etlbench.report.tables.run import marked_table, variation_table
from etlbench.report.tables.sweep import sweep_table
from etlbench.report.wording import IN_ORDER

#: Fewer points than this are no curve, and their table says it all.
CURVE_POINTS = 3
#: The confusion matrices shown of data that is not the paper's.
BEST_CONFUSIONS = 3


@dataclass
class Section:
    title: str
    tables: list[Table] = field(default_factory=list)
    plots: list[Plot] = field(default_factory=list)
    #: What the page shows only on a click.
    folds: list["Section"] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.tables = [table for table in self.tables if table.rows]
        self.folds = [*filter(None, self.folds)]

    def __bool__(self) -> bool:
        return bool(self.tables or self.plots or self.folds)

    def walk(self) -> Iterator["Section"]:
        yield self
        for fold in self.folds:
            yield from fold.walk()


def sections(studies: list[Study], comparisons: list[Comparison], draw: bool) -> list[Section]:
    in_paper = [study for study in studies if study.is_the_papers and study.main()]
    traces = [(s, r) for s in studies for r in s.main().values() if r.error_bounds]
    convergence = [figures.convergence_plot(traces)] if traces and draw else []
    found = [
        Section(
            "The paper's tables",
            [*paper.result_tables(in_paper), paper.timing_table(in_paper)],
        ),
        Section("Other runs" if in_paper else "Runs", [*_other_runs(studies)]),
        _comparisons(comparisons, draw),
        Section(
            "Details",
            folds=[
                *(_details(study, draw) for study in studies),
                Section("Convergence", plots=convergence),
                Section(
                    "Data sets, parameters and provenance",
                    [
                        paper.dataset_table(studies),
                        paper.parameter_table(studies),
                        paper.provenance_table(studies),
                    ],
                ),
            ],
        ),
    ]
    return [*filter(None, found)]


def _other_runs(studies: list[Study]) -> Iterator[Table]:
    for study in studies:
        for order, records in study.runs().items():
            if not (study.is_the_papers and order == "file"):
                name = study.stem("results", "" if order == "file" else order)
                yield marked_table(name, f"{study.title}, {IN_ORDER[order]}", records)


def _comparisons(comparisons: list[Comparison], draw: bool) -> Section:
    """The first order's are in view, and that is the shuffled one if it was run."""

    def section(title: str, own: Sequence[Comparison], folds: list[Section]) -> Section:
        tests = Section("Tests of each pair", [*map(pairs_table, own)])
        diagrams = [rank_diagram(c, c.tests) for c in own if c.tests and draw]
        return Section(title, [*map(comparison_table, own)], diagrams, [tests, *folds])

    orders = dict.fromkeys(comparison.order for comparison in comparisons)
    first, *others = [[c for c in comparisons if c.order == order] for order in orders] or [[]]
    folds = [section(f"The same {IN_ORDER[own[0].order]}", own, []) for own in others]
    return section("Methods compared", first, folds)


def _details(study: Study, draw: bool) -> Section:
    main, audits, sweeps = [*study.main().values()], audited_methods(study), study.sweeps()
    beside = main if study.is_the_papers else []
    tables = [
        marked_table(study.stem("comparison"), f"{study.title} beside the paper", beside),
        variation_table(study),
        *([audit_table(study, audits)] if audits else []),
    ]
    plots = []
    if draw:
        plots += [figures.audit_plot(study, audits)] if audits else []
        plots += [figures.sweep_plot(s) for s in sweeps if len(s.records) >= CURVE_POINTS]
        if confused := _with_confusion(study):
            plots.append(figures.confusion_plot(study, confused))
        if mapped := [r for r in main if r.known.shows_transitions and r.heat_map]:
            plots.append(figures.transition_plot(study, mapped))
    folds = [Section("The sweeps' tables", [*map(sweep_table, sweeps)])]
    return Section(study.title, tables, plots, folds)


def _with_confusion(study: Study) -> list[Record]:
    """The paper's methods on its data; elsewhere, the best."""
    records = [record for record in next(iter(study.runs().values()), []) if record.confusion]
    as_in_paper = [
        record for record in records if study.is_the_papers and record.known.shows_confusion
    ]
    return as_in_paper or sorted(records, key=lambda record: -record.mean("nmi"))[:BEST_CONFUSIONS]
