"""The tables and figures of a comparison."""

from dataclasses import replace
from pathlib import Path

from etlbench.analysis.curves import curves_in
from etlbench.analysis.ranking import Ranking
from etlbench.experiment.results.experiment import Experiment
from etlbench.report.outputs.files import Outputs
from etlbench.report.tables.all_metrics import all_metrics_table
from etlbench.report.tables.comparison import (
    comparison_csv,
    comparison_table,
    pairs_table,
    seconds_table,
)
from etlbench.report.tables.curves import curve_tables, growth_tables
from etlbench.report.tables.tuning import settings_table


def comparison_outputs(experiment: Experiment, folder: Path | None) -> Outputs:
    """Return the tables and plots of a comparison of methods.

    `folder` holds the embeddings that the option --keep saved for plotting. If `folder` is None,
    the embeddings are not plotted.
    """
    outputs = Outputs()
    if experiment.kind == "vary":
        ranking = _add_curves(outputs, experiment)
    else:
        ranking = _add_rankings(outputs, experiment, folder)
    outputs.in_latex = {table.name for table in outputs.tables}
    if (settings := settings_table(ranking)).rows:
        outputs.printed.append(replace(settings, notes=[]))  # the table above has those notes
        outputs.details.append(settings)
    return outputs


def _add_rankings(outputs: Outputs, experiment: Experiment, folder: Path | None) -> Ranking:
    """Add a comparison's tables of scores, significance tests and running times to `outputs`.

    Plots of the ranks, and of any embeddings saved in `folder`, are added too. Return the ranking
    of the methods by the experiment's first metric.
    """
    rankings = [Ranking(experiment, metric) for metric in experiment.metrics]
    first = rankings[0]
    if len(rankings) > 1:
        outputs.tables.append(all_metrics_table(rankings))
    for ranking in rankings:
        table = comparison_table(ranking)
        outputs.printed.append(table)
        outputs.tables.append(table)
        outputs.csv[table.name] = comparison_csv(ranking)
        if ranking.tests:
            from etlbench.report.figures.rank_diagram import rank_diagram

            outputs.details.append(pairs_table(ranking))
            outputs.plots.append(rank_diagram(ranking, ranking.tests))
        endings = ("tests.md", "tests.csv", "ranks.png", "ranks.pdf")
        outputs.outdated += [f"{table.name}-{ending}" for ending in endings]
    outputs.details.append(seconds_table(first))
    if folder and any(result.outcomes[0].kept for result in experiment.results):
        from etlbench.report.figures.maps import maps_plots

        outputs.plots += maps_plots(first, folder)
    return first


def _add_curves(outputs: Outputs, experiment: Experiment) -> Ranking:
    """Add the tables and figures of `compare --vary` to `outputs`.

    They show the scores at each level of deliberate damage to the data, such as added noise. Return
    the ranking of the methods at the highest level, by the first metric.
    """
    from etlbench.report.figures.curves import curve_plots

    by_metric = curves_in([experiment])
    for curves in by_metric:
        outputs.tables += curve_tables(curves)
        outputs.plots += curve_plots(curves)
    outputs.tables += growth_tables(by_metric[0])
    outputs.printed += outputs.tables
    return by_metric[0].highest
