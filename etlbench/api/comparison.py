"""What `compare` returns."""

from typing import Any

import pandas as pd

from etlbench.analysis.ranking import Ranking, rankings, summary_of
from etlbench.report.caveats import legend
from etlbench.report.render.formats import as_markdown
from etlbench.report.render.html import render
from etlbench.report.render.latex import as_fragment
from etlbench.report.tables.all_metrics import all_metrics_table
from etlbench.report.tables.comparison import comparison_table


class Comparison:
    """Methods × data sets. In a notebook it displays as a table, with its marks and notes."""

    def __init__(self, ranking: Ranking) -> None:
        self._ranking, experiment = ranking, ranking.experiment
        if len(experiment.metrics) > 1:
            self._table = all_metrics_table(rankings([experiment]))
        else:
            self._table = comparison_table(ranking)
        self._table.notes += legend([self._table])
        self.scores = pd.DataFrame(ranking.means, ranking.labels, ranking.titles)
        self.runs = pd.DataFrame(ranking.experiment.rows())

    def to_dict(self) -> dict[str, Any]:
        """What `etlbench compare --json` prints: also ranks, tests and the chosen settings."""
        return summary_of(self._ranking.experiment)

    def to_latex(self) -> str:
        """A booktabs table with its caption."""
        return as_fragment(self._table)

    def to_markdown(self) -> str:
        return as_markdown(self._table)

    def _repr_html_(self) -> str:
        return render("etlbench.report.render", "table.html.j2", table=self._table)

    def __repr__(self) -> str:
        methods, data_sets = self.scores.shape
        metric = self._ranking.metric
        return f"<Comparison of {methods} methods on {data_sets} data sets, by {metric}>"
