"""The table of a sweep."""

from etlbench.analysis.selection import Sweep
from etlbench.metrics import METRICS
from etlbench.report import wording
from etlbench.report.render.table import Table, cells


def sweep_table(sweep: Sweep) -> Table:
    best = sweep.best
    rows = [
        [
            *cells(*(wording.show_value(record.param(key)) for key in sweep.keys)),
            *cells("best" if record is best else "collapsed" if record.collapsed else ""),
            *(wording.score_cell(record, metric, bold=record is best) for metric in METRICS),
            *cells(record.iterations),
        ]
        for record in sweep.records
    ]
    notes = [wording.protocol_note(sweep.records)]
    if permutations := sweep.records[0].extra("permutations"):
        notes.append(f"Each point pools {permutations} permutations of the samples.")
    fixed = {key: value for key, value in sweep.records[0].params.items() if key not in sweep.keys}
    notes.append(f"Fixed: {wording.show_params(fixed) or 'nothing'}.")
    if best:
        point = wording.show_params({key: best.param(key) for key in sweep.keys})
        notes.append(f"The best NMI is at {point or 'the defaults'}, chosen by the labels.")
    notes = [" ".join(notes)]
    # A sweep's points are not tuned, whichever of them a config has adopted.
    notes += wording.caveats(
        [record.model_copy(update={"tuned": False}) for record in sweep.records]
    )
    header = [*sweep.keys, "Note", *METRICS.values(), "Iterations"]
    title = f"{wording.sweep_title(sweep)}: scores against {', '.join(sweep.keys)}"
    return Table(sweep.stem, title, header, [rows], notes, text_columns=len(sweep.keys) + 1)
