import logging
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from etlbench.cli import options

if TYPE_CHECKING:
    from etlbench.analysis.ranking import Ranking
    from etlbench.cli.invocation import Invocation
    from etlbench.experiment.damage import Damage
    from etlbench.experiment.results.experiment import Experiment
    from etlbench.report.render.table import Table

log = logging.getLogger(__name__)


@click.command(short_help="Compare methods over many data sets, with ranks and tests.")
@options.configs(required=True)
@options.methods("a config's, else baselines")
@options.order("shuffled")
@options.permutations("for the methods that may depend on order")
@options.metric(
    "metrics", "What a table shows and ranks. Repeatable.", multiple=True, default=["nmi"]
)
@click.option(
    "--tune",
    type=click.Choice(["none", "transfer", "labels"], case_sensitive=False),
    default="none",
    show_default=True,
    help="Give each data set the setting that is best on the others, or by its own labels.",
)
@click.option(
    "--trials",
    type=click.IntRange(1, 10_000),
    metavar="N",
    help="The settings that each method may try, with --tune.  [default: 16]",
)
@click.option(
    "--vary",
    multiple=True,
    metavar="KIND=A,B,...",
    help="Repeat it at these levels of missing, unaligned or noise, or with so many samples.",
)
@options.keep
@options.computing
def compare(
    order: Any,
    permutations: int,
    metrics: tuple[str, ...],
    tune: Any,
    trials: int | None,
    vary: tuple[str, ...],
    **shared: Any,
) -> None:
    """Print one table of methods × data sets, and save it as Markdown, CSV and LaTeX.

    CONFIG is `suite`, a data set's name or a data file, on which every method has its defaults; or
    a YAML file, which brings its parameters. Only what is not stored yet is computed.

    \b
    Examples:
      etlbench compare suite --method knn --method gmc --method etlmsc
      etlbench compare suite --method baselines --method my_module:MyMethod --tune transfer --reuse
      etlbench compare msrc --method knn --method etlmsc --vary missing=0,0.3,0.6
    """
    from etlbench.analysis.summary import summary_of
    from etlbench.cli.invocation import Invocation
    from etlbench.experiment.arrangement import Arrangement
    from etlbench.fitting.failure import Status

    call, levels = Invocation(**shared), _levels(vary)
    search = None if tune == "none" else tune
    experiment = call.compare(Arrangement(order), permutations, metrics, search, trials, levels)
    ranking = _show_curves(experiment, call) if levels else _show_rankings(experiment, call)
    if search:
        _show_settings(ranking, call)
    else:
        log.info("Nothing was tuned. For a fairer table, add `--tune transfer`.")
    call.save_objectives([experiment])
    if call.as_json:
        options.print_json(summary_of(experiment))
    if len(ranking.methods) == 1:
        log.info("Add `--method baselines` to compare it with the usual methods.")
    has_failed = any(result.status == Status.FAILED for result in experiment.results)
    if has_failed or not any(result.records for result in experiment.results):
        raise SystemExit(1)


def _levels(vary: tuple[str, ...]) -> list["Damage"]:
    from etlbench.experiment.damage import damage_levels

    pairs = (text.partition("=") for text in vary)
    return damage_levels([(kind, levels.split(",")) for kind, _, levels in pairs])


def _show_rankings(experiment: "Experiment", call: "Invocation") -> "Ranking":
    """Print and save the table of each metric. Returns the first one's ranking."""
    from etlbench.analysis.ranking import Ranking
    from etlbench.report.caveats import with_legend
    from etlbench.report.tables.all_metrics import all_metrics_table
    from etlbench.report.tables.comparison import comparison_table, seconds_table

    rankings = [Ranking(experiment, metric) for metric in experiment.metrics]
    for ranking in rankings:
        table = with_legend(comparison_table(ranking))
        _print(table, call)
        _save(ranking, table, call.out)
    if len(rankings) > 1:
        _save_with_latex(all_metrics_table(rankings), call.out)
    _save_table(with_legend(seconds_table(rankings[0])), call.out)
    if call.keep:
        _save_maps(rankings[0], call.out)
    return rankings[0]


def _show_curves(experiment: "Experiment", call: "Invocation") -> "Ranking":
    """Print and save the tables and the figures. Returns the ranking at one of the levels."""
    from etlbench.analysis.curves import curves_in
    from etlbench.report.caveats import with_legend
    from etlbench.report.figures.curves import curve_plots
    from etlbench.report.tables.curves import curve_tables, growth_tables

    by_metric = curves_in([experiment])
    tables = [table for curves in by_metric for table in curve_tables(curves)]
    for table in map(with_legend, [*tables, *growth_tables(by_metric[0])]):
        _print(table, call)
        _save_with_latex(table, call.out)
    for curves in by_metric:
        for plot in curve_plots(curves):
            log.info("Saved %s and .pdf", plot.save(call.out))
    return by_metric[0].highest


def _show_settings(ranking: "Ranking", call: "Invocation") -> None:
    from etlbench.report.caveats import with_legend
    from etlbench.report.tables.tuning import settings_table

    settings = settings_table(ranking)
    _print(with_legend(replace(settings, notes=[])), call)
    _save_table(with_legend(settings), call.out)


def _print(table: "Table", call: "Invocation") -> None:
    from etlbench.report.render.terminal import as_text, with_visible_bold

    if not call.as_json:
        click.echo(as_text(with_visible_bold(table)))


def _save_table(table: "Table", out: Path) -> None:
    from etlbench.report.render.formats import save_table

    log.info("Saved %s and .csv", save_table(table, out))


def _save_with_latex(table: "Table", out: Path) -> None:
    from etlbench.files.atomic import write_text
    from etlbench.report.render.formats import save_table
    from etlbench.report.render.latex import as_fragment

    write_text(out / f"{table.name}.tex", as_fragment(table))
    log.info("Saved %s, .csv and .tex", save_table(table, out))


def _save_maps(ranking: "Ranking", out: Path) -> None:
    from etlbench.report.figures.maps import maps_plots

    for plot in maps_plots(ranking, out):
        log.info("Saved %s and .pdf", plot.save(out))


def _save(ranking: "Ranking", table: "Table", out: Path) -> None:
    from etlbench.files.atomic import write_text
    from etlbench.report.render.formats import as_markdown, save_table
    from etlbench.report.render.latex import as_fragment
    from etlbench.report.tables.comparison import comparison_csv, pairs_table

    write_text(out / f"{table.name}.md", as_markdown(table))
    write_text(out / f"{table.name}.csv", comparison_csv(ranking))
    write_text(out / f"{table.name}.tex", as_fragment(table))
    log.info("Saved %s, .csv and .tex", out / f"{table.name}.md")
    if ranking.tests:
        from etlbench.report.figures.rank_diagram import rank_diagram

        log.info("Saved %s and .csv", save_table(pairs_table(ranking), out))
        log.info("Saved %s and .pdf", rank_diagram(ranking, ranking.tests).save(out))
        return
    for ending in ("tests.md", "tests.csv", "ranks.png", "ranks.pdf"):  # of an earlier table
        (out / f"{table.name}-{ending}").unlink(missing_ok=True)
