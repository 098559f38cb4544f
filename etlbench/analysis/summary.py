"""What `compare --json` prints."""

from typing import Any

from etlbench.analysis.curves import Curves
from etlbench.analysis.ranking import Ranking
from etlbench.experiment.results.experiment import Experiment


def summary_of(experiment: Experiment) -> dict[str, Any]:
    """The first metric's summary, with every metric's if there are several."""
    analysis = Curves if experiment.kind == "vary" else Ranking
    summaries = [analysis(experiment, metric).summary() for metric in experiment.metrics]
    return summaries[0] | ({"metrics": summaries} if len(summaries) > 1 else {})
