"""The order audit's table and verdicts."""

from collections.abc import Sequence

from etlbench.analysis.audit import Audited
from etlbench.analysis.selection import Study, pooled
from etlbench.experiment.audit import noise_margin
from etlbench.experiment.records.record import Record
from etlbench.report import marks, wording
from etlbench.report.render.table import MISSING, Cell, Table, cells

STAGES = ["File order", "Shuffled within classes", "Shuffled", "Shuffled, λ tuned again"]


def audit_label(audit: Audited) -> str:
    record = audit.in_file_order
    return f"{record.label} (control)" if record.known.is_control else record.label


def audit_verdict(audit: Audited) -> str:
    first, label = audit.in_file_order, audit_label(audit)
    if first.collapsed:
        return f"{label}: no verdict, because it collapsed in file order. Raise lambda."
    before, after = first.mean("nmi"), pooled(audit.shuffled, "nmi")[0]
    figures = f"NMI {before:.3f} in file order, {after:.3f} shuffled"
    if audit.retuned:
        lam = wording.show_value(audit.retuned[0].params.get("lambda"))
        figures += f", {pooled(audit.retuned, 'nmi')[0]:.3f} with λ = {lam}, chosen by the labels"
    finding = (
        "depends on the order of the samples" if audit.depends else "shows no dependence on order"
    )
    margin = noise_margin(first, audit.shuffled)
    return f"{label} {finding}: {figures} (noise explains up to {margin:.3f})."


def audit_table(study: Study, audits: Sequence[Audited]) -> Table:
    def cell(records: list[Record], metric: str) -> Cell:
        if not records:
            return MISSING
        mark = marks.COLLAPSED.sign * any(record.collapsed for record in records)
        return Cell("{:.3f} ±{:.3f}".format(*pooled(records, metric)), mark=mark)

    groups = [
        [
            [*cells(audit_label(a), metric.upper()), *(cell(stage, metric) for stage in a.stages)]
            for a in audits
        ]
        for metric in ("nmi", "acc")
    ]
    records = [record for audit in audits for stage in audit.stages for record in stage]
    firsts = [audit.in_file_order for audit in audits]
    count = len(audits[0].shuffled)
    protocol = [
        f"Mean ± standard deviation over {count} permutation{'s' * (count > 1)} × "
        f"{records[0].seeds} k-means seeds. The control is the mean of the transition matrices.",
        *(
            f"{r.label} has λ = {wording.show_value(r.params['lambda'])}."
            for r in firsts
            if "lambda" in r.params
        ),
        *wording.label_use(firsts),
        *wording.missing_notes(study.data),
    ]
    if not study.data.sorted_by_class:
        protocol.append("The file is not sorted by class, so its order had little to give away.")
    notes = [*map(audit_verdict, audits), " ".join(protocol)]
    if any(record.collapsed for record in records):
        notes.append(f"{marks.COLLAPSED.sign} The affinity collapsed in some or all of these runs.")
    title = f"Sample order on {study.title}"
    return Table(
        study.stem("audit"), title, ["Method", "Metric", *STAGES], groups, notes, text_columns=2
    )
