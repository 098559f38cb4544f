"""Where a data set's labels had a part in a result: directly, or through the samples' order."""

from etlbench.datasets.catalogue.entries import samples_name
from etlbench.datasets.source import OWN
from etlbench.experiment.records.record import Record
from etlbench.methods.registry import Method


def shaped_the_defaults(record: Record) -> bool:
    """Whether its data set's labels helped to choose its method's defaults."""
    return was_designed_on(record.known, record.data.name, record.data.edition)


def was_designed_on(method: Method, name: str, edition: str) -> bool:
    return edition != OWN and samples_name(name) in method.designed_on


def labels_helped(record: Record) -> bool:
    return bool(record.tuned or record.chosen_view or shaped_the_defaults(record))


def order_may_help(record: Record) -> bool:
    """On any file: one that is not sorted by class may still have some order."""
    return record.order_dependent and record.order != "shuffled"


def order_helps(record: Record) -> bool:
    return order_may_help(record) and record.data.sorted_by_class
