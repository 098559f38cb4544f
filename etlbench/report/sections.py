"""What the report holds, in order: the paper's tables and figures, comparisons, details."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field

from etlbench.analysis.audit import audited_methods
from etlbench.analysis.comparison import Comparison
from etlbench.analysis.coverage import Coverage
from etlbench.analysis.selection import Study, Sweep
from etlbench.experiment.records.record import COMPARE, Failure, Record
from etlbench.report.figures import results as figures
from etlbench.report.figures.canvas import Plot
from etlbench.report.figures.rank_diagram import rank_diagram
from etlbench.report.figures.sweeps import AXIS_NAMES, panels_plot, sweep_plot
from etlbench.report.figures.tuning import tuning_plots
from etlbench.report.render.table import Table
from etlbench.report.tables import paper, provenance
from etlbench.report.tables.audit import audit_table
from etlbench.report.tables.comparison import comparison_table, pairs_table, seconds_table
from etlbench.report.tables.run import failure_table, marked_table, variation_table
from etlbench.report.tables.sweep import sweep_table
from etlbench.report.tables.tuning import settings_table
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


def sections(
    studies: list[Study],
    covered: list[Coverage],
    comparisons: list[Comparison],
    failures: list[Failure],
    formats: Collection[str],
) -> list[Section]:
    """Only the page has the figures in its folds, and CSV has none."""
    draw, draw_folds = bool(set(formats) - {"csv"}), "html" in formats
    shown = [one.study for one in covered if one.study]
    rest = [study for study in studies if study not in shown]
    tables = [paper.dataset_table("datasets", shown), *paper.paper_tables(covered)]
    traces = _traces(rest) if draw_folds else []
    about = [
        paper.dataset_table("datasets-other" if shown else "datasets", rest),
        provenance.parameter_table(studies),
        provenance.provenance_table(studies),
    ]
    name = "convergence-other" if shown else "convergence"
    details = [
        *(_details(study, study in shown, draw_folds) for study in studies),
        Section("Convergence", plots=[figures.convergence_plot(name, traces)] if traces else []),
        Section("Data sets, parameters and provenance", about),
    ]
    found = [
        Section("The paper's tables", tables),
        Section("The paper's figures", plots=[*_papers_figures(shown)] if draw else []),
        Section("Other runs" if shown else "Runs", [*_other_runs(studies)]),
        _comparisons(comparisons, draw, draw_folds),
        Section("Convergence of plug-ins", plots=[*_objectives(studies)] if draw else []),
        Section("Runs that failed", [failure_table(failures)]),
        Section("Details", folds=details),
    ]
    return [*filter(None, found)]


def _papers_figures(studies: list[Study]) -> Iterator[Plot]:
    sweeps = [sweep for study in studies for sweep in study.sweeps() if _is_the_papers(sweep)]
    for key in AXIS_NAMES:
        if own := [sweep for sweep in sweeps if sweep.keys == [key]]:
            yield panels_plot(own)
    if traces := _traces(studies):
        yield figures.convergence_plot("convergence", traces)
    if mapped := _with_heat_map(studies):
        yield figures.transition_plot("transitions", mapped)
    for study in studies:
        if confused := _with_confusion(study):
            yield figures.confusion_plot(study, confused)


def _is_the_papers(sweep: Sweep) -> bool:
    first, is_curve = sweep.records[0], len(sweep.records) >= CURVE_POINTS
    is_varied = len(sweep.keys) == 1 and sweep.keys[0] in AXIS_NAMES
    is_numeric = is_varied and not any(
        isinstance(r.param(sweep.keys[0]), str) for r in sweep.records
    )
    return is_curve and is_numeric and first.known.is_proposed and first.order == "file"


def _objectives(studies: list[Study]) -> Iterator[Plot]:
    main = {"run", COMPARE}
    return figures.objective_plots(r for s in studies for r in s.records if main & set(r.uses))


def _traces(studies: list[Study]) -> list[tuple[Study, Record]]:
    return [(s, r) for s in studies for r in s.main().values() if r.error_bounds]


def _with_heat_map(studies: list[Study]) -> list[tuple[Study, Record]]:
    runs = [(study, record) for study in studies for record in study.main().values()]
    return [(study, r) for study, r in runs if r.known.shows_transitions and r.heat_map]


def _other_runs(studies: list[Study]) -> Iterator[Table]:
    for study in studies:
        for order, records in study.runs().items():
            if not (study.is_the_papers and order == "file"):
                name = study.stem("results", "" if order == "file" else order)
                yield marked_table(name, f"{study.title}, {IN_ORDER[order]}", records)


def _comparisons(comparisons: list[Comparison], draw: bool, draw_folds: bool) -> Section:
    """The first order's are in view, and that is the shuffled one if it was run."""

    def section(title: str, own: Sequence[Comparison], folds: list[Section]) -> Section:
        tests = Section("Tests of each pair", [*map(pairs_table, own)])
        settings = Section("The chosen settings", [*map(settings_table, own)])
        times = Section("Seconds on each data set", [*map(seconds_table, own)])
        diagrams = []
        if draw if own is first else draw_folds:
            diagrams = [*tuning_plots(own), *(rank_diagram(c, c.tests) for c in own if c.tests)]
        return Section(
            title, [*map(comparison_table, own)], diagrams, [settings, tests, times, *folds]
        )

    orders = dict.fromkeys(comparison.order for comparison in comparisons)
    first, *others = [[c for c in comparisons if c.order == order] for order in orders] or [[]]
    folds = [section(f"The same {IN_ORDER[own[0].order]}", own, []) for own in others]
    return section("Methods compared", first, folds)


def _details(study: Study, is_shown: bool, draw: bool) -> Section:
    """If it `is_shown`, the paper's figures of it stand in the open, and not here."""
    audits, sweeps = audited_methods(study), study.sweeps()
    beside = [*study.main().values()] if study.is_the_papers else []
    tables = [
        marked_table(study.stem("comparison"), f"{study.title} beside the paper", beside),
        variation_table(study),
        *([audit_table(study, audits)] if audits else []),
    ]
    plots = [figures.audit_plot(study, audits)] if draw and audits else []
    for sweep in sweeps if draw else []:
        if len(sweep.records) >= CURVE_POINTS and not (is_shown and _is_the_papers(sweep)):
            plots.append(sweep_plot(sweep))
    if draw and not is_shown:
        if confused := _with_confusion(study):
            plots.append(figures.confusion_plot(study, confused))
        if mapped := _with_heat_map([study]):
            plots.append(figures.transition_plot(study.stem("transitions"), mapped))
    folds = [Section("The sweeps' tables", [*map(sweep_table, sweeps)])]
    return Section(study.title, tables, plots, folds)


def _with_confusion(study: Study) -> list[Record]:
    """The paper's methods on its data; elsewhere, the best."""
    records = [record for record in next(iter(study.runs().values()), []) if record.confusion]
    as_in_paper = [
        record for record in records if study.is_the_papers and record.known.shows_confusion
    ]
    return as_in_paper or sorted(records, key=lambda record: -record.mean("nmi"))[:BEST_CONFUSIONS]
