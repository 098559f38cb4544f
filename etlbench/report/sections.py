"""What the report holds, in order: the paper's tables and figures, comparisons, details."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field

from etlbench.analysis.audit import audit_of
from etlbench.analysis.contents import Contents
from etlbench.analysis.ranking import Ranking
from etlbench.analysis.study import Study
from etlbench.analysis.sweep import Sweep, sweeps_of
from etlbench.experiment.results.record import Record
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
        self.folds = [fold for fold in self.folds if fold]

    def __bool__(self) -> bool:
        return bool(self.tables or self.plots or self.folds)

    def walk(self) -> Iterator["Section"]:
        yield self
        for fold in self.folds:
            yield from fold.walk()


def sections(contents: Contents, formats: Collection[str]) -> list[Section]:
    """Only the page has the figures in its folds, and CSV has none."""
    draw, draw_folds = bool(set(formats) - {"csv"}), "html" in formats
    studies = contents.studies
    shown = [covered.study for covered in contents.coverage if covered.study]
    rest = [study for study in studies if study not in shown]
    papers_tables = [paper.dataset_table("datasets", shown), *paper.paper_tables(contents.coverage)]
    objectives = list(figures.objective_plots(contents.experiments)) if draw else []

    details = [_details(study, is_shown=study in shown, draw=draw_folds) for study in studies]
    if draw_folds and (traces := _traces(rest)):
        name = "convergence-other" if shown else "convergence"
        details.append(Section("Convergence", plots=[figures.convergence_plot(name, traces)]))
    about = [
        paper.dataset_table("datasets-other" if shown else "datasets", rest),
        provenance.parameter_table(studies),
        provenance.provenance_table(studies, contents.records),
    ]
    details.append(Section("Data sets, parameters and provenance", about))

    every = [
        Section("The paper's tables", papers_tables),
        Section("The paper's figures", plots=list(_papers_figures(shown)) if draw else []),
        Section("Other runs" if shown else "Runs", list(_other_runs(studies))),
        _comparisons(contents.rankings, draw=draw, draw_folds=draw_folds),
        Section("Convergence of plug-ins", plots=objectives),
        Section("Runs that failed", [failure_table(contents.failures)]),
        Section("Details", folds=details),
    ]
    return [section for section in every if section]


def _papers_figures(studies: list[Study]) -> Iterator[Plot]:
    sweeps = [sweep for study in studies for sweep in sweeps_of(study) if _is_the_papers(sweep)]
    for key in AXIS_NAMES:
        if panels := [sweep for sweep in sweeps if sweep.keys == (key,)]:
            yield panels_plot(panels)
    if traces := _traces(studies):
        yield figures.convergence_plot("convergence", traces)
    if mapped := _with_heat_map(studies):
        yield figures.transition_plot("transitions", mapped)
    for study in studies:
        if confused := _with_confusion(study):
            yield figures.confusion_plot(study, confused)


def _is_the_papers(sweep: Sweep) -> bool:
    """Whether it is a curve of ETLMSC against λ or σ, in file order."""
    first, key = sweep.points[0], sweep.keys[0]
    if len(sweep.keys) > 1 or key not in AXIS_NAMES or len(sweep.points) < CURVE_POINTS:
        return False
    is_numeric = not any(isinstance(point.param(key), str) for point in sweep.points)
    return is_numeric and first.known.is_proposed and first.arrangement.is_original


def _main_records(studies: list[Study]) -> list[tuple[Study, Record]]:
    return [(study, run.record) for study in studies for run in study.main().values()]


def _traces(studies: list[Study]) -> list[tuple[Study, Record]]:
    return [(study, record) for study, record in _main_records(studies) if record.error_bounds]


def _with_heat_map(studies: list[Study]) -> list[tuple[Study, Record]]:
    runs = _main_records(studies)
    return [(study, r) for study, r in runs if r.known.shows_transitions and r.heat_map]


def _other_runs(studies: list[Study]) -> Iterator[Table]:
    for study in studies:
        for arrangement in study.arrangements():
            if not (study.is_the_papers and arrangement.is_original):
                name = study.stem("results", arrangement.name)
                title = f"{study.title}, {arrangement.phrase}"
                yield marked_table(name, title, study.table(arrangement))


def _comparisons(rankings: list[Ranking], *, draw: bool, draw_folds: bool) -> Section:
    """Those of the first order are in view, and that is the shuffled one if it was run."""
    by_order: dict[str, list[Ranking]] = {}
    for ranking in rankings:
        by_order.setdefault(ranking.arrangement.phrase, []).append(ranking)
    first, *others = list(by_order) or [""]
    section = _compared("Methods compared", by_order.get(first, []), draw=draw)
    for phrase in others:
        section.folds.append(_compared(f"The same {phrase}", by_order[phrase], draw=draw_folds))
    return section


def _compared(title: str, rankings: Sequence[Ranking], *, draw: bool) -> Section:
    # The settings and the seconds are the same for each of an experiment's metrics.
    firsts = [ranking for ranking in rankings if ranking.metric == ranking.experiment.metrics[0]]
    folds = [
        Section("The chosen settings", [settings_table(ranking) for ranking in firsts]),
        Section("Tests of each pair", [pairs_table(ranking) for ranking in rankings]),
        Section("Seconds on each data set", [seconds_table(ranking) for ranking in firsts]),
    ]
    plots: list[Plot] = []
    if draw:
        plots += tuning_plots(rankings)
        plots += [rank_diagram(ranking, ranking.tests) for ranking in rankings if ranking.tests]
    return Section(title, [comparison_table(ranking) for ranking in rankings], plots, folds)


def _details(study: Study, *, is_shown: bool, draw: bool) -> Section:
    """If it `is_shown`, the paper's figures of it stand in the open, and not here."""
    tables = []
    if study.is_the_papers and study.main():
        title = f"{study.title} beside the paper"
        tables.append(marked_table(study.stem("comparison"), title, study.table()))
    tables.append(variation_table(study))
    if audit := audit_of(study):
        tables.append(audit_table(study, audit))
    plots = list(_detail_plots(study, is_shown=is_shown)) if draw else []
    folds = [Section("The sweeps' tables", [sweep_table(sweep) for sweep in sweeps_of(study)])]
    return Section(study.title, tables, plots, folds)


def _detail_plots(study: Study, *, is_shown: bool) -> Iterator[Plot]:
    if audit := audit_of(study):
        yield figures.audit_plot(study, audit)
    for sweep in sweeps_of(study):
        if len(sweep.points) >= CURVE_POINTS and not (is_shown and _is_the_papers(sweep)):
            yield sweep_plot(sweep)
    if not is_shown:
        if confused := _with_confusion(study):
            yield figures.confusion_plot(study, confused)
        if mapped := _with_heat_map([study]):
            yield figures.transition_plot(study.stem("transitions"), mapped)


def _with_confusion(study: Study) -> list[Record]:
    """The paper's methods on its data; elsewhere, the best."""
    arrangements = study.arrangements()
    runs = study.main(arrangements[0]).values() if arrangements else []
    records = [run.record for run in runs if run.record.confusion]
    as_in_paper = [
        record for record in records if study.is_the_papers and record.known.shows_confusion
    ]
    return as_in_paper or sorted(records, key=lambda record: -record.mean("nmi"))[:BEST_CONFUSIONS]
