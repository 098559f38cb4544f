"""One run to be made: the data, its arrangement, a method's setting, and the protocol."""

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
from etlbench.fitting.setting import Setting, as_json_holds

#: The versions of the code that all runs share. Raising one outdates the stored records: "reading"
#: when a file may give other views or labels, "scoring" when the orders, k-means or metrics change.
VERSIONS = {"reading": 2, "scoring": 2}
#: For changes that touch the results only on users' own data, and not on the catalogue's.
OWN_FILES_VERSION = 2


@dataclass(frozen=True)
class Job:
    source: Source
    arrangement: Arrangement
    setting: Setting
    protocol: ScoringProtocol
    #: That of the method when the job was planned.
    code_version: str

    # The scores do not depend on the fields below, which are therefore no part of the id.
    #: Whether to record ETLMSC's exact errors too.
    trace: bool = False
    #: Whether to save its clusters and its embedding too.
    keep: bool = False
    #: The scores that its record must have. Those of earlier releases lack some.
    metrics: tuple[str, ...] = ()
    #: Whether the next job may use the same graphs, as in a sweep.
    shares_graphs: bool = False
    #: The parameters that tell it from its neighbours in a sweep. Progress shows their values.
    varied: tuple[str, ...] = ()

    @property
    def is_trial(self) -> bool:
        """Whether it belongs to the search of `compare --tune`, which has seeds of its own."""
        return self.protocol.first_seed > 0

    @property
    def plugin_name(self) -> str:
        """Names the outside method that it runs. It is empty for a built-in one."""
        method = self.setting.method
        return "" if self.setting.adapter.is_ours else f"{method.base_name} {method.folder}"

    @cached_property
    def params(self) -> dict[str, Any]:
        return self.setting.recorded_params

    @cached_property
    def label(self) -> str:
        return self.setting.label

    @cached_property
    def defaults(self) -> dict[str, Any]:
        """The method's default parameters, as a record stores them."""
        return as_json_holds(self.setting.defaults)

    @property
    def changed(self) -> list[str]:
        """The parameters that are not the method's defaults."""
        defaults = self.defaults
        return [
            key
            for key, value in self.params.items()
            if key not in defaults or value != defaults[key]
        ]

    def clusters_in(self, data: Dataset) -> int:
        return self.protocol.n_clusters or len(data.class_names)

    @cached_property
    def id(self) -> str:
        """The record's name. A variant's ends in a hash of its own name."""
        if variant := self.setting.method.variant:
            return f"{self.scores_id}-{hashlib.sha256(variant.encode()).hexdigest()[:8]}"
        return self.scores_id

    @cached_property
    def scores_id(self) -> str:
        """A hash of all that the scores depend on."""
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
        """Where --keep saves it, within the results folder."""
        name = file_stem(self.source.name, self.setting.method.name, self.arrangement.name)
        return f"kept/{name}-{self.id}.npz"

    def adopt(self, record: Record) -> Record:
        """The job's record, from one with the same scores: another variant's, or a shipped one."""
        method = self.setting.method
        names: dict[str, Any] = {"id": self.id, "method": method.name, "label": self.label}
        names["variant_of"] = method.variant_of or None
        content = record.model_dump(include=set(Record.model_fields) - {"uses", "tuned"})
        return Record(**content | names)

    def for_a_worker(self) -> bytes:
        """Pickled with any class that a notebook defines. The data travels apart."""
        import cloudpickle

        try:
            return cloudpickle.dumps(replace(self, source=replace(self.source, data=None)))
        except (TypeError, PicklingError) as error:
            raise InputError(
                f"{self.label} cannot be sent to another process ({error}). Use one job, "
                "or let the class open such resources in its `fit`."
            ) from None

    def __str__(self) -> str:
        values = [f"{key}={self.params.get(key, 'none')}" for key in self.varied]
        details = [self.arrangement.name, *values]
        return ", ".join([f"{self.label} on {self.source.name}", *filter(None, details)])
