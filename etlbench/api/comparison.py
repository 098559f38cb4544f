"""The class of the result that `compare` returns."""

from typing import Any

import pandas as pd

from etlbench.analysis.curves import curves_in
from etlbench.analysis.ranking import Ranking, rankings
from etlbench.analysis.summary import summary_of
from etlbench.experiment.results.experiment import Experiment
from etlbench.report.caveats import with_legend
from etlbench.report.render.formats import as_markdown
from etlbench.report.render.html import render
from etlbench.report.render.latex import as_fragment
from etlbench.report.render.table import Table
from etlbench.report.tables.all_metrics import all_metrics_table
from etlbench.report.tables.comparison import comparison_table
from etlbench.report.tables.curves import curve_tables, growth_tables


class Comparison:
    """The result of `compare`: the score of each method on each data set.

    `scores` is a DataFrame of methods × data sets, and `runs` has a row for each run. A notebook
    displays this object as a table with notes.
    """

    def __init__(self, experiment: Experiment, caption: str | None = None) -> None:
        """Build the scores and tables of an experiment. `caption` titles the first table."""
        self._experiment = experiment
        if experiment.kind == "vary":
            self.scores, tables = _varied(experiment)
        else:
            self.scores, tables = _plain(experiment)
        tables[0].title = caption or tables[0].title
        self._tables = [with_legend(table) for table in tables]
        self.runs = pd.DataFrame(experiment.rows())

    def to_dict(self) -> dict[str, Any]:
        """Return what `etlbench compare --json` prints, with ranks, tests and chosen settings."""
        return summary_of(self._experiment)

    def to_latex(self) -> str:
        """Return the comparison's table of scores as LaTeX (booktabs style), with its caption."""
        return "\n".join(map(as_fragment, self._tables))

    def to_markdown(self) -> str:
        """Return the comparison's table of scores as Markdown, with the notes below the table."""
        return "\n".join(map(as_markdown, self._tables))

    def _repr_html_(self) -> str:
        """Return the comparison's tables as HTML, which a notebook displays."""
        return "".join(
            render("etlbench.report.render", "table.html.j2", table=table) for table in self._tables
        )

    def __repr__(self) -> str:
        data_sets = len({result.data for result in self._experiment.results})
        metric = self._experiment.metrics[0]
        return f"<Comparison of {len(self.scores)} methods on {data_sets} data sets, by {metric}>"


def _scores(ranking: Ranking) -> pd.DataFrame:
    """Return the mean scores as a DataFrame of methods × data sets."""
    return pd.DataFrame(ranking.means, ranking.labels, ranking.titles)


def _plain(experiment: Experiment) -> tuple[pd.DataFrame, list[Table]]:
    """Return the scores and the printable table of an ordinary comparison (one without `--vary`).

    The scores are a DataFrame of methods × data sets, in the first metric. The list has one table.
    """
    by_metric = rankings([experiment])
    table = all_metrics_table(by_metric) if len(by_metric) > 1 else comparison_table(by_metric[0])
    return _scores(by_metric[0]), [table]


def _varied(experiment: Experiment) -> tuple[pd.DataFrame, list[Table]]:
    """Return the scores and printable tables of a comparison at several levels of, say, noise.

    The scores are in the first metric, with a row for each method and a column for each data set
    and level of `--vary`.
    """
    by_metric = curves_in([experiment])
    first = by_metric[0]
    by_level = {level: _scores(ranking) for level, ranking in first.by_level.items()}
    scores = pd.concat(by_level, axis=1, names=[first.kind, "dataset"]).swaplevel(axis=1)
    tables = [table for curves in by_metric for table in curve_tables(curves)]
    return scores[first.highest.titles], [*tables, *growth_tables(first)]
