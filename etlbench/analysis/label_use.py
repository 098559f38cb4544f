"""Where a data set's labels had a part in a result: directly, or through the samples' order."""

from etlbench.datasets.source import OWN
from etlbench.experiment.records.record import Record


def shaped_the_defaults(record: Record) -> bool:
    """Whether its data set's labels helped to choose its method's defaults."""
    return record.data.edition != OWN and record.data.name in record.known.designed_on


def labels_helped(record: Record) -> bool:
    return bool(record.tuned or record.chosen_view or shaped_the_defaults(record))


def order_may_help(record: Record) -> bool:
    """On any file: one that is not sorted by class may still have some order."""
    return record.order_dependent and record.order != "shuffled"


def order_helps(record: Record) -> bool:
    return order_may_help(record) and record.data.sorted_by_class
