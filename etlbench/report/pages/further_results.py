"""The report's second page: comparisons, audits, and results of other methods or on other data.

If the folder has none of the paper's experiments, this is the only page.
"""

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

#: On each data set, this many of the best runs get a confusion matrix.
BEST_CONFUSIONS = 3


def further_results_page(
    others: ReportContents, everything: ReportContents, draw: WantedFigures
) -> Page:
    """Return the report's page of the results that go beyond the paper.

    `everything` is the contents of the whole report, and `others` is the part that is not on the
    paper's page. `draw` says which figures to draw.
    """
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
    """Return whether this is an `etlbench run` experiment on a data set with published scores."""
    return experiment.kind == "run" and bool(papers_entry(experiment.results[0].data))


def _named(named: NamedExperiment, folder: Path, draw: WantedFigures) -> Section:
    """Return the report section for an experiment that was named by --name or in a study file.

    `folder` is the results folder, and `draw` says whether to include the plots.
    """
    outputs = named_outputs(named, folder)
    tables = outputs.tables + outputs.details
    for table in tables[:1]:
        table.number = named.name
    plots = outputs.plots if draw.always_shown else []
    return Section(named.name, tables[:1], plots, [Section("Further tables", tables[1:])])


def _runs(others: ReportContents, everything: ReportContents) -> Iterator[Table]:
    """Yield a table of `etlbench run` scores for each data set and each order of the samples.

    `others`, the results that go beyond the paper, decides which tables there are. The rows come
    from `everything`, the whole report, so that the paper's methods appear too.
    """
    for data_set in others.data_sets:
        for arrangement in data_set.arrangements():
            name = data_set.stem("results", arrangement.name)
            title = f"{data_set.title}, {arrangement.phrase}"
            yield marked_table(name, title, everything.whole(data_set).table(arrangement))


def _comparisons(rankings: list[Ranking], draw: WantedFigures) -> Section:
    """Return the report section with the tables and plots of the given comparisons of methods.

    The comparisons are grouped by the order of the samples. The first group, which is the shuffled
    order if that was run, is always visible. Each other group opens on a click.
    """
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
    """Return 2-D scatter plots of the embeddings that comparisons saved with the option --keep.

    The list is empty if `draw` asks for no plots.
    """
    firsts = [
        ranking for ranking in contents.rankings if ranking.metric == ranking.experiment.metrics[0]
    ]
    if not draw.always_shown:
        return []
    return [plot for ranking in firsts for plot in maps_plots(ranking, contents.folder)]


def _compared(title: str, rankings: Sequence[Ranking], *, draw: bool) -> Section:
    """Return a section with the comparisons' tables, and with their figures if `draw` is true."""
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
    """Return the table that `table_of` makes for each ranking.

    If a title repeats an earlier title, the names of the data sets are added to it.
    """
    tables: list[Table] = []
    for ranking in rankings:
        table = table_of(ranking)
        if any(table.title == earlier.title for earlier in tables):
            table.title += f", on {some_of(ranking.titles, 3)}"
        tables.append(table)
    return tables


def _varied(all_curves: Sequence[Curves], draw: WantedFigures) -> Section:
    """Return the section with the tables and figures of the `compare --vary` experiments."""
    shown, collapsible = [], []
    plots: list[Plot] = []
    for curves in all_curves:
        first, *others = curve_tables(curves)
        shown.append(first)
        collapsible += others
        if curves.metric == curves.experiment.metrics[0]:
            shown += growth_tables(curves)
        if draw.always_shown:
            plots += curve_plots(curves)
    collapsible_sections = [Section("The tables of each data set", collapsible)]
    return Section("Damaged views, and fewer samples", shown, plots, collapsible_sections)


def _details(data_set: DataResults, draw: WantedFigures) -> Section:
    """Return a report section with a data set's audits, sweeps and runs with unusual settings.

    `draw` says whether the section gets plots as well as tables.
    """
    tables = [variation_table(data_set)]
    tables += [
        audit_table(data_set, audit, suffix) for suffix, audit in audits_of(data_set).items()
    ]
    plots = list(_detail_plots(data_set)) if draw.in_collapsible_sections else []
    return Section(data_set.title, tables, plots, [sweep_tables(data_set)])


def _detail_plots(data_set: DataResults) -> Iterator[Plot]:
    """Yield a data set's figures of audits, sweeps, confusion matrices and transition matrices."""
    for suffix, audit in audits_of(data_set).items():
        yield figures.audit_plot(data_set, audit, suffix)
    yield from map(sweep_plot, curves_of(data_set))
    if not data_set.is_the_papers and (best := _best_with_confusion(data_set)):
        yield figures.confusion_plot(data_set, best)
    if records := heat_maps(data_set):
        yield figures.transition_plot(data_set, records)


def _best_with_confusion(data_set: DataResults) -> list[Record]:
    """Return a data set's runs with the highest NMI, among those that have a confusion matrix.

    At most `BEST_CONFUSIONS` runs are returned. All have the same order of the samples, which is
    file order if that was run.
    """
    arrangements = data_set.arrangements()
    runs = data_set.main(arrangements[0]).values() if arrangements else []
    records = [run.record for run in runs if run.record.confusion]
    return sorted(records, key=lambda record: -record.mean("nmi"))[:BEST_CONFUSIONS]
