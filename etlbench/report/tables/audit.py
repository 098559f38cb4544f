"""The order audit's table and verdicts."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean, stdev

from etlbench.analysis.selection import Study, conditions
from etlbench.experiment.audit import CONTROL, depends_on_order, noise_margin
from etlbench.experiment.records.record import Record
from etlbench.report import marks, wording
from etlbench.report.render.table import MISSING, Cell, Table, cells

STAGES = ["File order", "Shuffled within classes", "Shuffled", "Shuffled, λ tuned again"]


@dataclass
class Audited:
    """One method's runs."""

    in_file_order: Record
    within_class: list[Record]
    shuffled: list[Record]
    retuned: list[Record]

    @property
    def label(self) -> str:
        record = self.in_file_order
        return f"{record.label} (control)" if record.method == CONTROL else record.label

    @property
    def stages(self) -> list[list[Record]]:
        return [[self.in_file_order], self.within_class, self.shuffled, self.retuned]

    def verdict(self) -> str:
        first = self.in_file_order
        if first.collapsed:
            return f"{self.label}: no verdict, because it collapsed in file order. Raise lambda."
        before, after = first.mean("nmi"), pooled(self.shuffled, "nmi")[0]
        figures = f"NMI {before:.3f} in file order, {after:.3f} shuffled"
        if self.retuned:
            lam = wording.show_value(self.retuned[0].params.get("lambda"))
            figures += (
                f", {pooled(self.retuned, 'nmi')[0]:.3f} with λ = {lam}, chosen by the labels"
            )
        finding = (
            "depends on the order of the samples"
            if self.depends
            else "shows no dependence on order"
        )
        margin = noise_margin(first, self.shuffled)
        return f"{self.label} {finding}: {figures} (noise explains up to {margin:.3f})."

    @property
    def depends(self) -> bool:
        return depends_on_order(self.in_file_order, self.shuffled)


def pooled(records: Sequence[Record], metric: str) -> tuple[float, float]:
    """The mean and the standard deviation over all permutations and seeds."""
    scores = [score for record in records for score in record.scores[metric]]
    return fmean(scores), stdev(scores) if len(scores) > 1 else 0.0


def audited_methods(study: Study) -> list[Audited]:
    """Each method's newest audit that has both file order and shuffled runs."""

    def runs(use: str, method: str, order: str) -> list[Record]:
        return [
            r for r in study.records if use in r.uses and (r.method, r.order) == (method, order)
        ]

    def like(standard: Record, records: list[Record], *varying: str) -> list[Record]:
        return [r for r in records if conditions(r, varying) == conditions(standard, varying)]

    found = {}
    for first in study.records:
        shuffled = like(first, runs("audit", first.method, "shuffled"))
        if "audit" in first.uses and first.order == "file" and shuffled:
            retuned = like(first, runs("audit-tuned", first.method, "shuffled"), "lambda")
            retuned = like(retuned[-1], retuned) if retuned else []
            within = like(first, runs("audit", first.method, "within-class"))
            found[first.method] = Audited(first, within, shuffled, retuned)
    order = sorted(found, key=lambda m: (m == CONTROL, m != "etlmsc", wording.method_rank(m)))
    return [found[method] for method in order]


def audit_table(study: Study, audits: Sequence[Audited]) -> Table:
    def cell(records: list[Record], metric: str) -> Cell:
        if not records:
            return MISSING
        mark = marks.COLLAPSED.sign * any(record.collapsed for record in records)
        return Cell("{:.3f} ±{:.3f}".format(*pooled(records, metric)), mark=mark)

    groups = [
        [
            [*cells(a.label, metric.upper()), *(cell(stage, metric) for stage in a.stages)]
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
        *wording.gap_notes(study.data),
    ]
    if not study.data.sorted_by_class:
        protocol.append("The file is not sorted by class, so its order had little to give away.")
    notes = [*(audit.verdict() for audit in audits), " ".join(protocol)]
    if any(record.collapsed for record in records):
        notes.append(f"{marks.COLLAPSED.sign} The affinity collapsed in some or all of these runs.")
    title = f"Sample order on {study.title}"
    return Table(
        study.stem("audit"), title, ["Method", "Metric", *STAGES], groups, notes, text_columns=2
    )
