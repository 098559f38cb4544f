"""The notes on runs that get no verdict, because their settings are not the paper's."""

from collections.abc import Sequence

from etlbench.analysis.data_results import title_of
from etlbench.analysis.paper_runs import departures_from_study
from etlbench.experiment.results.result import Result
from etlbench.report.wording import listed, show_value


def other_settings_notes(runs: Sequence[Result]) -> list[str]:
    """Return notes on the runs whose settings differ from those that reproduce the paper.

    Such runs are not judged against the published scores. Each note says which values differ. Runs
    on one data set that differ in the same way share a note. Every run must have scores.
    """
    by_difference: dict[tuple[str, str], list[str]] = {}
    for run in runs:
        if differences := departures_from_study(run):
            text = listed(
                [
                    f"{what}={show_value(used)} in place of {show_value(declared)}"
                    for what, used, declared in differences
                ]
            )
            by_difference.setdefault((title_of(run.data), text), []).append(run.label)
    return [
        f"No verdict for {listed(labels)} on {title}, run with {text}."
        for (title, text), labels in by_difference.items()
    ]
