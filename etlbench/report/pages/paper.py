"""The report's first page: the paper's tables and figures, measured again and numbered alike."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from etlbench.analysis.claims import JudgedClaim
from etlbench.analysis.contents import ReportContents
from etlbench.analysis.data_results import DataResults
from etlbench.analysis.paper_runs import PaperRuns
from etlbench.analysis.published import beside_the_paper
from etlbench.analysis.sweep import Sweep
from etlbench.datasets.catalogue.entries import IN_FIGURE_4, IN_FIGURE_8
from etlbench.methods.registry import BUILT_IN
from etlbench.numerics.linalg.arrays import Array
from etlbench.report import claims
from etlbench.report.figures import results as figures
from etlbench.report.figures.canvas import Plot
from etlbench.report.figures.samples import samples_plot
from etlbench.report.figures.sweeps import panels_plot, sweep_plot
from etlbench.report.findings import papers_findings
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
from etlbench.report.tables import like_for_like, paper
from etlbench.report.tables.commands import commands_table, study_tables
from etlbench.report.tables.coverage import coverage_table
from etlbench.report.tables.run import failure_table, marked_table, variation_table

TITLE = "Essential Tensor Learning for Multi-view Spectral Clustering, measured"
CURVES = {"lambda": "Fig. 5", "sigma_ratio": "Fig. 6"}


def papers_page(
    papers: ReportContents,
    everything: ReportContents,
    judged: Sequence[JudgedClaim],
    draw: WantedFigures,
    samples: Mapping[str, Sequence[Array]],
) -> Page:
    """Return the report's page that reproduces the paper's tables and figures.

    `everything` is the contents of the whole report, and `papers` is the part that belongs on this
    page. The page needs both, because the runs on shuffled samples also count for the claims.
    `samples` maps a data set's title to its sample pictures.
    """
    shown = _shown(papers)
    whole = [everything.whole(data_set) for data_set in shown]
    rest = [data_set for data_set in papers.data_sets if data_set not in shown]
    verdicts = [claims.verdict_table(judged, everything.folder), coverage_table(papers.coverage)]
    rules = Section("The claims' rules", [claims.rule_table()])
    opening = [
        Section(
            "At a glance", [*verdicts, claims.figures_table(judged)], collapsible_sections=[rules]
        )
    ]

    tables = [replace(paper.dataset_table("datasets", shown), number="Table II")]
    tables += [*paper.result_tables(papers.coverage), *like_for_like.equal_starts_tables(whole)]
    tables += paper.timing_tables(papers.coverage, like_for_like.tolerance_timing_table(shown))
    plots = list(_figures(shown, samples)) if draw.always_shown else []

    details = [
        _details(data_set, draw, is_shown=data_set in shown) for data_set in papers.data_sets
    ]
    if draw.in_collapsible_sections and (others := traces(rest)):
        plot = figures.convergence_plot("convergence-other", others)
        details.append(Section("Convergence on the other editions", plots=[plot]))
    details.append(about(papers, paper.dataset_table("datasets-other", rest)))

    commands = [*study_tables(everything, others=False), commands_table(everything)]
    details.append(Section("Studies and commands", commands))

    comparable = beside_the_paper(papers.data_sets)
    return Page(
        TITLE,
        len(papers.records),
        has_published=True,
        opening=opening,
        findings=papers_findings(papers.data_sets, everything.data_sets, judged),
        overview=figures.overview_plot(comparable)
        if comparable and draw.in_collapsible_sections
        else None,
        sections=[
            Section("The paper's tables", tables),
            Section("The paper's figures", plots=plots),
            Section("Runs that failed", [failure_table(papers.failures)]),
            Section("Details", collapsible_sections=details),
        ],
    )


def _shown(papers: ReportContents) -> list[DataResults]:
    """Return, for each of the paper's data sets, the results that the main tables show.

    A data set may have results on several editions (files of features), but only one is shown. A
    data set without results is left out.
    """
    return [covered.data_set for covered in papers.coverage if covered.data_set]


def _figures(shown: list[DataResults], samples: Mapping[str, Sequence[Array]]) -> Iterator[Plot]:
    """Yield our versions of the paper's Figs. 3 to 8, leaving out any figure that has no data.

    `shown` has each data set's results, and `samples` maps a data set's title to example pictures.
    """
    if samples:
        yield replace(samples_plot(samples), number="Fig. 3")
    for data_set in shown:
        if data_set.data.name == IN_FIGURE_4 and (plot := _confusion_plot(data_set)):
            yield replace(plot, number="Fig. 4")
    curves = [sweep for data_set in shown for sweep in curves_of(data_set) if _is_the_papers(sweep)]
    for key, number in CURVES.items():
        if panels := [sweep for sweep in curves if sweep.keys == (key,)]:
            yield replace(panels_plot(panels), number=number)
    if errors := traces(shown):
        yield replace(figures.convergence_plot("convergence", errors), number="Fig. 7")
    for data_set in shown:
        if data_set.data.name == IN_FIGURE_8 and (records := heat_maps(data_set)):
            plot = figures.transition_plot(data_set, records)
            yield replace(plot, name="transitions", number="Fig. 8")


def _is_the_papers(sweep: Sweep) -> bool:
    """Return whether the sweep varies only ETLMSC's λ or σ, as the paper's Figs. 5 and 6 do."""
    if len(sweep.keys) > 1 or sweep.keys[0] not in CURVES:
        return False
    is_numeric = not any(isinstance(point.param(sweep.keys[0]), str) for point in sweep.points)
    return is_numeric and sweep.points[0].known.is_proposed


def _confusion_plot(data_set: DataResults) -> Plot | None:
    """Return the figure of the confusion matrices of the methods in the paper's Fig. 4.

    Runs with equal numbers of k-means starts are preferred. Return None if no run of these methods
    has a confusion matrix.
    """
    methods = [name for name, method in BUILT_IN.items() if method.shows_confusion]
    runs = PaperRuns(data_set).in_file_order(methods)
    if not (runs and all(run.record.confusion for run in runs.values())):
        runs = data_set.main()
    records = (run.record for run in runs.values())
    pictured = [record for record in records if record.known.shows_confusion and record.confusion]
    return figures.confusion_plot(data_set, pictured) if pictured else None


def _details(data_set: DataResults, draw: WantedFigures, *, is_shown: bool) -> Section:
    """Return the report section with the extra tables and plots for one data set's results.

    `is_shown` says that these results also appear in the page's main tables and plots, which the
    section then does not repeat. `draw` says whether to include plots.
    """
    title = f"{data_set.title} beside the paper"
    tables = [
        marked_table(data_set.stem("comparison"), title, data_set.table()),
        variation_table(data_set, like_for_like.shown_here(data_set) if is_shown else []),
    ]
    plots = []
    if draw.in_collapsible_sections:
        curves = curves_of(data_set)
        plots = [sweep_plot(sweep) for sweep in curves if not (is_shown and _is_the_papers(sweep))]
        if not (is_shown and data_set.data.name == IN_FIGURE_4) and (
            plot := _confusion_plot(data_set)
        ):
            plots.append(plot)
        if not (is_shown and data_set.data.name == IN_FIGURE_8) and (
            records := heat_maps(data_set)
        ):
            plots.append(figures.transition_plot(data_set, records))
    return Section(data_set.title, tables, plots, [sweep_tables(data_set)])
