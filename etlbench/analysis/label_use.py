"""Detects whether the labels helped a result, directly or through the order of the samples."""

from etlbench.datasets.catalogue.entries import samples_name
from etlbench.datasets.source import OWN
from etlbench.experiment.results.result import Result
from etlbench.methods.registry import Method


def shaped_the_defaults(result: Result) -> bool:
    """Return whether the method's defaults were chosen with the true classes of this data set."""
    return was_designed_on(result.known, result.data.name, result.data.edition)


def was_designed_on(method: Method, name: str, edition: str) -> bool:
    """Return whether the method's defaults were chosen with the true classes of data set `name`.

    Another data set with the same samples counts too. `edition` says which file of features was
    used, and the answer is always False for a user's own data.
    """
    return edition != OWN and samples_name(name) in method.designed_on


def labels_helped(result: Result) -> bool:
    """Return whether the data's true classes were used to choose how the method was run.

    They may have chosen the parameters, the best single view, or the method's defaults.
    """
    return bool(result.choice.tuned or result.record.chosen_view or shaped_the_defaults(result))


def order_may_help(result: Result) -> bool:
    """Return whether the method could have gained from the order of the samples in the file.

    This holds if the method depends on the order and the samples were not fully shuffled. The file
    need not be sorted by class, because another order can carry information too.
    """
    may_gain = result.record.order_dependent and not result.known.starts_by_order
    return may_gain and result.arrangement.keeps_class_order


def order_helps(result: Result) -> bool:
    """Return whether a method that depends on the order got samples that are sorted by class."""
    return order_may_help(result) and result.record.data.sorted_by_class
