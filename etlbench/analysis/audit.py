"""Groups the results of an audit by method and by the order of the samples."""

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
    """One method's results in an audit, for each order of the samples."""

    label: str
    in_file_order: Result
    within_class: Result | None
    shuffled: Result
    #: The result on shuffled samples, with the setting that the labels chose for that order.
    retuned: Result | None
    #: The result in file order, with the setting that the labels chose for that order. An audit
    #: stored by an earlier release does not have this result.
    tuned_in_file_order: Result | None

    @property
    def stages(self) -> list[Result | None]:
        """The method's five results in the audit, which tests the effect of the samples' order.

        The first three use the given setting: in file order, shuffled within classes, and shuffled.
        The last two use tuned settings: shuffled, and in file order. A missing result is None.
        """
        asked = [self.in_file_order, self.within_class, self.shuffled]
        return [*asked, self.retuned, self.tuned_in_file_order]

    @property
    def best(self) -> tuple[Result, Result] | None:
        """The method's two results with tuned settings: (in file order, on shuffled samples).

        None if either result is missing or failed.
        """
        first, second = self.tuned_in_file_order, self.retuned
        if first and second and not (first.failure or second.failure):
            return first, second
        return None

    @property
    def can_be_judged(self) -> bool:
        """Whether the method has scores both in file order and on shuffled samples."""
        return not (self.in_file_order.failure or self.shuffled.failure)

    @property
    def depends(self) -> bool:
        """Whether shuffling the samples changes the method's NMI by more than chance would.

        The scores in file order and on shuffled samples are compared. They come from the tuned
        settings if both orders were tuned, and otherwise from the given setting.
        """
        return depends_on_order(*(self.best or (self.in_file_order, self.shuffled)))


def audited_methods(audit: Experiment) -> list[AuditedMethod]:
    """Group the results of an audit (a test of the effect of the samples' order) by method.

    The methods keep the order in which the user listed them. Without such a list, ETLMSC comes
    first. The control method, which the audit adds for comparison, always comes last.
    """
    by_method: dict[str, list[Result]] = defaultdict(list)
    for result in audit.results:
        by_method[result.method].append(result)

    def sort_key(name: str) -> tuple[object, ...]:
        """Return a key that sorts the methods into the order of the audit table's rows."""
        method = known_method(name)
        listed = audit.method_order.index(name) if name in audit.method_order else 0
        return method.is_control, listed, not method.is_proposed, method_rank(name)

    methods = sorted(by_method, key=sort_key)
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
    """Return each method's results in the data set's newest audit (test of the samples' order).

    The dict usually has the single key "". If one command audited several configs on the same data,
    each audit has its own key, which is the suffix that tells the audits apart.
    """
    audits = (experiment for experiment in data_set.experiments if experiment.kind == "audit")
    return {audit.suffix: audited_methods(audit) for audit in audits}
