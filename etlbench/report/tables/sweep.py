"""The table of a sweep."""

from etlbench.analysis.sweep import Sweep
from etlbench.experiment.results.result import Result
from etlbench.metrics import METRICS, PAPER_METRICS
from etlbench.report import caveats, wording
from etlbench.report.render.table import Table, cells


def sweep_table(sweep: Sweep) -> Table:
    """Return a sweep's table, with a row of scores for each setting and the best row in bold."""
    best, metrics = sweep.best, list(dict.fromkeys([*PAPER_METRICS, sweep.metric]))
    rows = [
        [
            *cells(*(wording.show_value(point.param(key)) for key in sweep.keys)),
            *cells("best" if point is best else point.problem or ""),
            *(wording.score_cell(point, metric, bold=point is best) for metric in metrics),
            *cells(point.record.iterations),
        ]
        for point in sweep.points
    ]
    results = sweep.experiment.results
    notes = [" ".join(_protocol(sweep)), *wording.missing_notes(sweep.data_set.data)]
    if best:
        metric = METRICS[sweep.metric].title
        notes.append(f"The best {metric} is at {_swept_values(sweep, best)}, chosen by the labels.")
    notes += caveats.run_notes(sweep.points) + caveats.SETTLED.note(caveats.by_label(sweep.points))
    notes += wording.failure_notes(
        results, [f"The run at {_swept_values(sweep, point)}" for point in results]
    )
    header = [*sweep.keys, "Note", *(METRICS[metric].title for metric in metrics), "Iterations"]
    title = f"{wording.sweep_title(sweep)}: scores against {', '.join(sweep.keys)}"
    return Table(sweep.stem, title, header, [rows], notes, text_columns=len(sweep.keys) + 1)


def _protocol(sweep: Sweep) -> list[str]:
    """Return sentences that give a sweep's fixed parameters and numbers of seeds and shuffles."""
    first, sentences = sweep.points[0], [wording.protocol_note(sweep.points)]
    if len(first.records) > 1:
        sentences.append(f"Each point pools {len(first.records)} permutations of the samples.")
    shown = {"lambda", *first.record.changed} - set(sweep.keys)
    fixed = wording.params_in_words(
        {key: first.params[key] for key in first.params if key in shown}
    )
    if fixed:
        return [*sentences, f"Fixed: {fixed}. Any other parameter has its default."]
    return [*sentences, "Any other parameter has its default."]


def _swept_values(sweep: Sweep, point: Result) -> str:
    """Return the swept parameters' values at one point of a sweep, such as "λ = 0.01"."""
    return wording.params_in_words({key: point.param(key) for key in sweep.keys}) or "the defaults"
