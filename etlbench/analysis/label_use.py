"""Where a data set's labels had a part in a result."""

from etlbench.datasets.source import OWN
from etlbench.experiment.records.record import Record
from etlbench.methods.registry import DESIGNED_ON


def shaped_the_defaults(record: Record) -> bool:
    """Whether its data set's labels helped to choose its method's defaults."""
    return record.data.edition != OWN and record.data.name in DESIGNED_ON.get(record.method, ())
