"""An order audit's results, by method and by the order of the samples."""

from collections import defaultdict
from dataclasses import dataclass

from etlbench.analysis.data_results import DataResults, disambiguated
from etlbench.analysis.method_order import method_rank
from etlbench.experiment.arrangement import ORIGINAL, SHUFFLED, WITHIN_CLASS
from etlbench.experiment.results.experiment import Experiment
from etlbench.experiment.results.result import Result
from etlbench.experiment.tuning.retune import depends_on_order
from etlbench.methods.registry import known_method


@dataclass
class AuditedMethod:
    """The results of one method."""

    label: str
    in_file_order: Result
    within_class: Result | None
    shuffled: Result
    #: Shuffled, with the setting that the labels chose there.
    retuned: Result | None
    #: In file order, with the setting that the labels chose there. Older audits have none.
    tuned_in_file_order: Result | None

    @property
    def stages(self) -> list[Result | None]:
        asked = [self.in_file_order, self.within_class, self.shuffled]
        return [*asked, self.retuned, self.tuned_in_file_order]

    @property
    def best(self) -> tuple[Result, Result] | None:
        """The best results in file order and shuffled, if both orders were searched."""
        first, second = self.tuned_in_file_order, self.retuned
        if first and second and not (first.failure or second.failure):
            return first, second
        return None

    @property
    def can_be_judged(self) -> bool:
        return not (self.in_file_order.failure or self.shuffled.failure)

    @property
    def depends(self) -> bool:
        """Whether the order matters: best against best, or else at the setting asked for."""
        return depends_on_order(*(self.best or (self.in_file_order, self.shuffled)))


def audited_methods(audit: Experiment) -> list[AuditedMethod]:
    """Return the methods as they were listed, or else ETLMSC first. The control comes last."""
    by_method: dict[str, list[Result]] = defaultdict(list)
    for result in audit.results:
        by_method[result.method].append(result)

    def place(name: str) -> tuple[object, ...]:
        method = known_method(name)
        listed = audit.method_order.index(name) if name in audit.method_order else 0
        return method.is_control, listed, not method.is_proposed, method_rank(name)

    methods = sorted(by_method, key=place)
    labels = disambiguated([by_method[method][0].label for method in methods], methods)
    audited = []
    for method, label in zip(methods, labels, strict=True):
        results = by_method[method]
        stages = {result.arrangement: result for result in results if not result.choice.search}
        tuned = {result.arrangement: result for result in results if result.choice.search}
        asked = stages[ORIGINAL], stages.get(WITHIN_CLASS), stages[SHUFFLED]
        audited.append(AuditedMethod(label, *asked, tuned.get(SHUFFLED), tuned.get(ORIGINAL)))
    return audited


def audits_of(data_set: DataResults) -> dict[str, list[AuditedMethod]]:
    """Return the methods of the data set's newest audit, by the experiment's suffix.

    There are several only where one command audited several configs on the same data.
    """
    audits = (experiment for experiment in data_set.experiments if experiment.kind == "audit")
    return {audit.suffix: audited_methods(audit) for audit in audits}
