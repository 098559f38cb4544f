"""The job, which describes a run that is still to be computed, and the id of its record."""

import hashlib
import json
from dataclasses import dataclass, replace
from functools import cached_property
from pickle import PicklingError
from typing import Any

from etlbench.datasets.dataset import Dataset
from etlbench.datasets.source import Source
from etlbench.errors import InputError
from etlbench.experiment.arrangement import Arrangement
from etlbench.experiment.results.record import Record
from etlbench.experiment.results.result import ScoringProtocol
from etlbench.files.names import file_stem
from etlbench.fitting.setting import Setting, as_json_values

#: The versions of the code that all runs share. Raising a version makes the stored records
#: outdated. Raise "reading" when a file may give different views or labels. Raise "scoring" when
#: the orders, k-means or the metrics change.
VERSIONS = {"reading": 2, "scoring": 2}
#: Raise this version for a change that affects results only on users' own data, and not on the
#: catalogue's data sets.
OWN_FILES_VERSION = 2


@dataclass(frozen=True)
class Job:
    """A run to be computed: one setting of a method, on one arrangement of one data set.

    The arrangement gives the order of the samples and any damage. The protocol gives the seeds and
    the k-means options.
    """

    source: Source
    arrangement: Arrangement
    setting: Setting
    protocol: ScoringProtocol
    #: The version of the method's code when the job was planned.
    code_version: str

    # The scores do not depend on the fields below, so these fields are not part of the id.
    #: Whether to record ETLMSC's exact errors too.
    trace: bool = False
    #: Whether to save the run's clusters and embedding too.
    keep: bool = False
    #: The metrics that the job's record must have. Records from earlier releases lack some metrics.
    metrics: tuple[str, ...] = ()
    #: Whether the next job may use the same graphs, as in a sweep.
    shares_graphs: bool = False
    #: The parameters that differ between the jobs of a sweep. The progress bar shows their values.
    varied: tuple[str, ...] = ()

    @property
    def is_trial(self) -> bool:
        """Whether the job is a trial: a run that only helps to choose a setting during tuning."""
        return self.protocol.first_seed > 0

    @property
    def plugin_name(self) -> str:
        """The name and folder of the job's plug-in, or "" if the method is built in."""
        method = self.setting.method
        return "" if self.setting.adapter.is_ours else f"{method.base_name} {method.folder}"

    @cached_property
    def params(self) -> dict[str, Any]:
        """All parameters of the method by name, in the JSON form that is stored and hashed."""
        return self.setting.recorded_params

    @cached_property
    def label(self) -> str:
        """The method's name as tables and messages show it."""
        return self.setting.label

    @cached_property
    def defaults(self) -> dict[str, Any]:
        """The method's default parameters by name, converted to the values that JSON can hold."""
        return as_json_values(self.setting.defaults)

    @property
    def changed(self) -> list[str]:
        """The names of the parameters whose values differ from the method's defaults."""
        return [
            key
            for key, value in self.params.items()
            if key not in self.defaults or value != self.defaults[key]
        ]

    def clusters_in(self, data: Dataset) -> int:
        """Return the number of clusters to find: as configured, or else the number of classes."""
        return self.protocol.n_clusters or len(data.class_names)

    @cached_property
    def id(self) -> str:
        """The id under which the cache stores the job's record.

        The id is `scores_id`, a hash of everything that the scores depend on. For a variant such as
        `etlmsc[lambda=0.04]`, a hash of the variant's name is appended.
        """
        if variant := self.setting.method.variant:
            return f"{self.scores_id}-{hashlib.sha256(variant.encode()).hexdigest()[:8]}"
        return self.scores_id

    @cached_property
    def scores_id(self) -> str:
        """A hash of everything that the scores depend on, as 20 hexadecimal digits."""
        source, method = self.source, self.setting.method
        subject = [source.name, source.edition, source.checksum]
        subject += [method.base_name, self.code_version]
        if source.is_users:
            subject.append(f"own files {OWN_FILES_VERSION}")
        conditions = self.arrangement.id_facts + self.protocol.id_facts
        text = json.dumps([subject, self.params, conditions, VERSIONS], sort_keys=True)
        return hashlib.sha256(text.encode()).hexdigest()[:20]

    @property
    def kept_file(self) -> str:
        """The file in which --keep saves the clusters and embedding, relative to --out."""
        name = file_stem(self.source.name, self.setting.method.name, self.arrangement.name)
        return f"kept/{name}-{self.id}.npz"

    def adopt(self, record: Record) -> Record:
        """Return a copy of `record` with this job's id, and with its method's name and shown name.

        This lets the job use scores that were stored under another name. `record` must come from
        the same computation: the same data, method, parameters and seeds.
        """
        method = self.setting.method
        names: dict[str, Any] = {"id": self.id, "method": method.name, "label": self.label}
        names["variant_of"] = method.variant_of or None
        content = record.model_dump(include=set(Record.model_fields) - {"uses", "tuned"})
        return Record(**content | names)

    def for_a_worker(self) -> bytes:
        """Return the job pickled for another process, without the data, which is sent separately.

        If the method's class is defined in a notebook, the class's code is pickled too. Raises an
        InputError if the method cannot be pickled.
        """
        import cloudpickle

        try:
            return cloudpickle.dumps(replace(self, source=replace(self.source, data=None)))
        except (TypeError, PicklingError) as error:
            raise InputError(
                f"{self.label} cannot be sent to another process ({error}). Use one job, "
                "or let the class open such resources in its `fit`."
            ) from None

    def __str__(self) -> str:
        """Describe the job for messages, like "ETLMSC on coil20, shuffled, lambda=0.04"."""
        values = [f"{key}={self.params.get(key, 'none')}" for key in self.varied]
        details = [self.arrangement.name, *values]
        return ", ".join([f"{self.label} on {self.source.name}", *filter(None, details)])
