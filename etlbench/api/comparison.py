"""What `compare` returns."""

from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd

from etlbench.analysis import comparison
from etlbench.experiment.execution.runner import Outcome
from etlbench.report.marks import legend
from etlbench.report.render.formats import as_markdown
from etlbench.report.render.html import render
from etlbench.report.render.latex import as_fragment
from etlbench.report.tables.comparison import comparison_table


def as_frame(outcomes: Iterable[Outcome]) -> pd.DataFrame:
    return pd.DataFrame([outcome.row() for outcome in outcomes])


class Comparison:
    """Methods × data sets. In a notebook it displays as a table, with its marks and notes."""

    def __init__(self, found: comparison.Comparison, outcomes: Sequence[Outcome]) -> None:
        self._found, self._outcomes = found, outcomes
        self._table = comparison_table(found)
        self._table.notes += legend([self._table])
        self.scores = pd.DataFrame(found.means, found.labels, found.titles)
        self.runs = as_frame(outcomes)

    def to_dict(self) -> dict[str, Any]:
        """What `etlbench compare --json` prints: also ranks, tests and the chosen settings."""
        return self._found.summary() | {"runs": [outcome.row() for outcome in self._outcomes]}

    def to_latex(self) -> str:
        """A booktabs table with its caption."""
        return as_fragment(self._table)

    def to_markdown(self) -> str:
        return as_markdown(self._table)

    def _repr_html_(self) -> str:
        return render("etlbench.report.render", "table.html.j2", table=self._table)

    def __repr__(self) -> str:
        methods, data_sets = self.scores.shape
        found = self._found
        return f"<Comparison of {methods} methods on {data_sets} data sets, by {found.metric}>"
