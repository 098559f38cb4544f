"""The order audit's records, by method and by order of the samples."""

from dataclasses import dataclass

from etlbench.analysis.method_order import method_rank
from etlbench.analysis.selection import Study, conditions, told_apart
from etlbench.experiment.audit import depends_on_order
from etlbench.experiment.records.record import Record
from etlbench.methods.registry import known_method


@dataclass
class Audited:
    """One method's runs."""

    in_file_order: Record
    within_class: list[Record]
    shuffled: list[Record]
    retuned: list[Record]

    @property
    def stages(self) -> list[list[Record]]:
        return [[self.in_file_order], self.within_class, self.shuffled, self.retuned]

    @property
    def depends(self) -> bool:
        return depends_on_order(self.in_file_order, self.shuffled)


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
    labels = told_apart([audit.in_file_order.label for audit in found.values()], [*found])
    for audit, label in zip(found.values(), labels, strict=True):
        audit.in_file_order = audit.in_file_order.model_copy(update={"label": label})
    methods = map(known_method, sorted(found, key=method_rank))
    return [found[m.name] for m in sorted(methods, key=lambda m: (m.is_control, not m.is_proposed))]
