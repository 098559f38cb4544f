"""Where a data set's labels had a part in a result: directly, or through the samples' order."""

from etlbench.datasets.catalogue.entries import samples_name
from etlbench.datasets.source import OWN
from etlbench.experiment.results.result import Result
from etlbench.methods.registry import Method


def shaped_the_defaults(result: Result) -> bool:
    """Whether its data set's labels helped to choose its method's defaults."""
    return was_designed_on(result.known, result.data.name, result.data.edition)


def was_designed_on(method: Method, name: str, edition: str) -> bool:
    return edition != OWN and samples_name(name) in method.designed_on


def labels_helped(result: Result) -> bool:
    return bool(result.choice.tuned or result.record.chosen_view or shaped_the_defaults(result))


def order_may_help(result: Result) -> bool:
    """On any file: one that is not sorted by class may still have some order."""
    may_gain = result.record.order_dependent and not result.known.starts_by_order
    return may_gain and result.arrangement.keeps_class_order


def order_helps(result: Result) -> bool:
    return order_may_help(result) and result.record.data.sorted_by_class
