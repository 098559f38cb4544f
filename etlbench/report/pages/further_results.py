"""The second page: comparisons, audits, other methods and other data. It may be the only one."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from etlbench.analysis.audit import audits_of
from etlbench.analysis.contents import ReportContents
from etlbench.analysis.curves import Curves, curves_in
from etlbench.analysis.data_results import DataResults, papers_entry
from etlbench.analysis.ranking import Ranking
from etlbench.errors import some_of
from etlbench.experiment.results.experiment import Experiment
from etlbench.experiment.results.named import NamedExperiment
from etlbench.experiment.results.record import Record
from etlbench.report.figures import results as figures
from etlbench.report.figures.canvas import Plot
from etlbench.report.figures.curves import curve_plots
from etlbench.report.figures.maps import maps_plots
from etlbench.report.figures.rank_diagram import rank_diagram
from etlbench.report.figures.sweeps import sweep_plot
from etlbench.report.figures.tuning import tuning_plots
from etlbench.report.findings import other_findings
from etlbench.report.outputs.experiments import named_outputs
from etlbench.report.pages.section import (
    Page,
    Section,
    WantedFigures,
    about,
    curves_of,
    heat_maps,
    sweep_tables,
    traces,
)
from etlbench.report.render.table import Table
from etlbench.report.tables.all_metrics import all_metrics_table
from etlbench.report.tables.audit import audit_table
from etlbench.report.tables.commands import commands_table, study_tables
from etlbench.report.tables.comparison import comparison_table, pairs_table, seconds_table
from etlbench.report.tables.curves import curve_tables, growth_tables
from etlbench.report.tables.paper import dataset_table
from etlbench.report.tables.run import failure_table, marked_table, variation_table
from etlbench.report.tables.tuning import settings_table

#: The confusion matrices shown of a data set.
BEST_CONFUSIONS = 3


def further_results_page(
    others: ReportContents, everything: ReportContents, draw: WantedFigures
) -> Page:
    """`others` is the part of `everything` that the first page does not have."""
    is_alone, unnamed = others is everything, others.without_named()
    objectives = list(figures.objective_plots(unnamed.experiments)) if draw.always_shown else []
    details = [_details(data_set, draw) for data_set in unnamed.data_sets]
    if draw.in_collapsible_sections and (errors := traces(unnamed.data_sets)):
        plot = figures.convergence_plot("convergence", errors)
        details.append(Section("Convergence", plots=[plot]))
    name = "datasets" if is_alone else "datasets-beyond"
    details.append(about(others, dataset_table(name, others.data_sets)))
    if is_alone:
        details.append(Section("Commands", [commands_table(everything)]))
    of_named = [ranking for ranking in others.rankings if ranking.experiment.name]
    return Page(
        "Measured results" if is_alone else "Beyond the paper: other methods, orders and data",
        len(others.records),
        has_published=any(map(_has_published, others.experiments)),
        findings=other_findings(others, with_order=is_alone),
        sections=[
            Section("The experiments", study_tables(everything, papers=is_alone)),
            *(_named(named, others.folder, draw) for named in others.named),
            Section(
                "What tuning is worth", plots=[*tuning_plots(of_named)] if draw.always_shown else []
            ),
            _comparisons(unnamed.rankings, draw),
            Section("Maps of the embeddings", plots=_maps(unnamed, draw)),
            _varied(curves_in(unnamed.experiments), draw),
            Section("Runs", list(_runs(unnamed, everything.without_named()))),
            Section("Objectives and losses", plots=objectives),
            Section("Runs that failed", [failure_table(others.failures)]),
            Section("Details", collapsible_sections=details),
        ],
    )


def _has_published(experiment: Experiment) -> bool:
    """Return whether its table on this page may stand beside the paper's figures."""
    return experiment.kind == "run" and bool(papers_entry(experiment.results[0].data))


def _named(named: NamedExperiment, folder: Path, draw: WantedFigures) -> Section:
    """Return a named experiment's section. It has what the experiment's own files have."""
    outputs = named_outputs(named, folder)
    tables = outputs.tables + outputs.details
    for table in tables[:1]:
        table.number = named.name
    plots = outputs.plots if draw.always_shown else []
    return Section(named.name, tables[:1], plots, [Section("Further tables", tables[1:])])


def _runs(others: ReportContents, everything: ReportContents) -> Iterator[Table]:
    """On the paper's data, other methods stand among the paper's."""
    for data_set in others.data_sets:
        for arrangement in data_set.arrangements():
            name = data_set.stem("results", arrangement.name)
            title = f"{data_set.title}, {arrangement.phrase}"
            yield marked_table(name, title, everything.whole(data_set).table(arrangement))


def _comparisons(rankings: list[Ranking], draw: WantedFigures) -> Section:
    """Those of the first order are in view, and that is the shuffled one if it was run."""
    by_order: dict[str, list[Ranking]] = {}
    for ranking in rankings:
        by_order.setdefault(ranking.arrangement.phrase, []).append(ranking)
    first, *others = list(by_order) or [""]
    section = _compared("Methods compared", by_order.get(first, []), draw=draw.always_shown)
    for phrase in others:
        section.collapsible_sections.append(
            _compared(f"The same {phrase}", by_order[phrase], draw=draw.in_collapsible_sections)
        )
    return section


def _maps(contents: ReportContents, draw: WantedFigures) -> list[Plot]:
    """Return the maps of the comparisons that were run with --keep."""
    firsts = [one for one in contents.rankings if one.metric == one.experiment.metrics[0]]
    if not draw.always_shown:
        return []
    return [plot for ranking in firsts for plot in maps_plots(ranking, contents.folder)]


def _compared(title: str, rankings: Sequence[Ranking], *, draw: bool) -> Section:
    # The settings and the seconds are the same for each of an experiment's metrics.
    firsts = [ranking for ranking in rankings if ranking.metric == ranking.experiment.metrics[0]]
    collapsible_sections = [
        Section("The chosen settings", _tables(settings_table, firsts)),
        Section("Tests of each pair", _tables(pairs_table, rankings)),
        Section("Seconds on each data set", _tables(seconds_table, firsts)),
    ]
    plots: list[Plot] = []
    if draw:
        plots += tuning_plots(rankings)
        plots += [rank_diagram(ranking, ranking.tests) for ranking in rankings if ranking.tests]
    tables = _tables(comparison_table, rankings)
    for first in firsts:
        by_metric = [ranking for ranking in rankings if ranking.experiment is first.experiment]
        if len(by_metric) > 1:
            tables.append(all_metrics_table(by_metric))
    return Section(title, tables, plots, collapsible_sections)


def _tables(table_of: Callable[[Ranking], Table], rankings: Sequence[Ranking]) -> list[Table]:
    """One for each ranking. A title that would repeat an earlier one's gets its data sets."""
    tables: list[Table] = []
    for ranking in rankings:
        table = table_of(ranking)
        if any(table.title == earlier.title for earlier in tables):
            table.title += f", on {some_of(ranking.titles, 3)}"
        tables.append(table)
    return tables


def _varied(all_curves: Sequence[Curves], draw: WantedFigures) -> Section:
    in_view, folded = [], []
    plots: list[Plot] = []
    for curves in all_curves:
        first, *others = curve_tables(curves)
        in_view.append(first)
        folded += others
        if curves.metric == curves.experiment.metrics[0]:
            in_view += growth_tables(curves)
        if draw.always_shown:
            plots += curve_plots(curves)
    collapsible_sections = [Section("The tables of each data set", folded)]
    return Section("Damaged views, and fewer samples", in_view, plots, collapsible_sections)


def _details(data_set: DataResults, draw: WantedFigures) -> Section:
    tables = [variation_table(data_set)]
    tables += [
        audit_table(data_set, audit, suffix) for suffix, audit in audits_of(data_set).items()
    ]
    plots = list(_detail_plots(data_set)) if draw.in_collapsible_sections else []
    return Section(data_set.title, tables, plots, [sweep_tables(data_set)])


def _detail_plots(data_set: DataResults) -> Iterator[Plot]:
    for suffix, audit in audits_of(data_set).items():
        yield figures.audit_plot(data_set, audit, suffix)
    yield from map(sweep_plot, curves_of(data_set))
    if not data_set.is_the_papers and (best := _best_with_confusion(data_set)):
        yield figures.confusion_plot(data_set, best)
    if records := heat_maps(data_set):
        yield figures.transition_plot(data_set, records)


def _best_with_confusion(data_set: DataResults) -> list[Record]:
    arrangements = data_set.arrangements()
    runs = data_set.main(arrangements[0]).values() if arrangements else []
    records = [run.record for run in runs if run.record.confusion]
    return sorted(records, key=lambda record: -record.mean("nmi"))[:BEST_CONFUSIONS]
