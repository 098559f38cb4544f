"""A comparison's table for a paper, with rows for each metric and a column for each method."""

from collections.abc import Sequence

import numpy as np

from etlbench.analysis.ranking import Ranking
from etlbench.metrics import METRICS
from etlbench.numerics.linalg.arrays import Array
from etlbench.report import caveats, wording
from etlbench.report.render.table import Cell, Row, Table
from etlbench.report.tables.comparison import (
    FAIRNESS,
    caveat_notes,
    control_cells,
    control_note,
    setting_notes,
    shared_signs,
    spread_note,
)

#: The most methods that always stay side by side. A table with more methods may be split by
#: columns.
MOST_ACROSS = 14


def all_metrics_table(rankings: Sequence[Ranking]) -> Table:
    """Return one table with a comparison's scores in all of its metrics, in percent.

    `rankings` has the comparison's ranking for each metric. The table is meant for a paper, so it
    leaves out what concerns only this machine, such as seconds.
    """
    first = rankings[0]
    metrics = wording.listed([METRICS[ranking.metric].title for ranking in rankings])
    marks = ["".join(caveat.sign for caveat in shared_signs(row, FAIRNESS)) for row in first.grid]
    names = [label + signs for label, signs in zip(first.labels, marks, strict=True)]
    legend = f"{spread_note(first)} Bold is best, and the second best is underlined."
    if first.control is not None:
        legend += f" {control_note(first)}"
    return Table(
        first.experiment.name or first.stem_for(*first.experiment.metrics),
        f"{metrics} in percent, {wording.conditions(first)}",
        ["Metric", "Data set", *names],
        [_block(ranking) for ranking in rankings],
        [" ".join([legend, *setting_notes(first)]), *caveat_notes(first, FAIRNESS)],
        text_columns=2,
        is_whole=len(names) <= MOST_ACROSS,
        header_marks=dict(zip(names, marks, strict=True)),
    )


def _block(ranking: Ranking) -> list[Row]:
    """Return the table rows for one metric, with a column for each method.

    There is a row for each data set, and a row for their mean if there are several. If the methods
    were tested against a control method, a last row gives its wins, ties and losses.
    """
    rows = [[Cell(title), *_scores(ranking, index)] for index, title in enumerate(ranking.titles)]
    if len(rows) > 1:
        rows.append([Cell("Mean"), *_means(ranking)])
    if ranking.control is not None:
        rows.append([Cell("W / T / L"), *control_cells(ranking)])
    metric = METRICS[ranking.metric].title
    return [[Cell("" if index else metric), *row] for index, row in enumerate(rows)]


def _scores(ranking: Ranking, data_index: int) -> Row:
    """Return a row with a cell for each method's score on the data set with this index."""
    row = []
    for results in ranking.grid:
        result = results[data_index]
        if result.problem:
            row.append(Cell(result.problem))
            continue
        text = _percent(result.mean(ranking.metric))
        if result.has_spread:
            text += f" ±{_percent(result.std(ranking.metric))}"
        at_the_name = shared_signs(results, FAIRNESS)
        signed = [caveat for caveat in FAIRNESS if caveat not in at_the_name]
        row.append(Cell(text, mark=caveats.signs(result, signed)))
    return _with_best_two(row, ranking.means[:, data_index])


def _means(ranking: Ranking) -> Row:
    """Return a row with a cell for each method's mean score over the data sets.

    A mean is marked with * if one of the method's runs had no valid score.
    """
    has_gap = ranking.is_incomplete
    row = [
        Cell(_percent(mean), mark="*" if is_partial else "")
        for mean, is_partial in zip(ranking.mean_scores, has_gap, strict=True)
    ]
    return _with_best_two(row, np.where(has_gap, np.nan, ranking.mean_scores))


def _with_best_two(row: Row, scores: Array) -> Row:
    """Return the row with the best score in bold and the second best underlined.

    Scores that are equal to three decimals share a rank. A NaN gets no rank.
    """
    printed = [round(float(score), 3) for score in scores]
    leading = sorted({score for score in printed if not np.isnan(score)}, reverse=True)
    return [
        cell._replace(bold=score in leading[:1], underlined=score in leading[1:2])
        for cell, score in zip(row, printed, strict=True)
    ]


def _percent(score: float) -> str:
    """Format a score as a percentage with one decimal, so that 0.977 gives "97.7"."""
    return f"{100 * round(float(score), 3):z.1f}"
