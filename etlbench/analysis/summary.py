"""Builds the output of `compare --json`."""

from typing import Any

from etlbench.analysis.curves import Curves
from etlbench.analysis.ranking import Ranking
from etlbench.experiment.results.experiment import Experiment


def summary_of(experiment: Experiment) -> dict[str, Any]:
    """Return what `compare --json` prints for a comparison.

    The top level describes the first metric. With several metrics, the key "metrics" lists a
    summary for each metric.
    """
    analysis = Curves if experiment.kind == "vary" else Ranking
    summaries = [analysis(experiment, metric).summary() for metric in experiment.metrics]
    return summaries[0] | ({"metrics": summaries} if len(summaries) > 1 else {})
