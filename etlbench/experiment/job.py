"""One run to be made: data, method, parameters, order and seeds."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pickle import PicklingError
from typing import Any

from etlbench.datasets.dataset import Dataset
from etlbench.datasets.source import OWN, Source
from etlbench.errors import InputError, Refusal
from etlbench.experiment.config import Config
from etlbench.experiment.records.record import Choice, Failure, Order, Record, now
from etlbench.fitting.setting import Setting, as_json_holds
from etlbench.methods.registry import Method

#: The versions of the code that all runs share. Raising one outdates the stored records: "reading"
#: when a file may give other views or labels, "scoring" when the orders, k-means or metrics change.
VERSIONS = {"reading": 2, "scoring": 2}
#: As "reading", for changes that touch only users' own files and not the catalogue's.
OWN_FILES_VERSION = 1
#: The use of a run in the search of `compare --tune`.
TRIAL = "trial"


@dataclass(frozen=True)
class Job:
    source: Source
    setting: Setting
    #: What the record is for; see `Record.uses`.
    use: str
    seeds: int
    kmeans: str
    n_clusters: int | None
    code_version: str
    order: Order = "file"
    #: The seed of the permutation, where the order is not the file's.
    permutation: int = 0
    tuned: bool = False
    #: Whether it counts as tuned if the store shows that a sweep has tried these parameters.
    in_grid: bool = False
    #: The data set on which its parameters won a grid search, if that is another.
    borrowed_from: str | None = None
    trace: bool = False
    #: The starts of each k-means run, where they are not the method's own number.
    starts: int | None = None
    #: The scores that it must have, where the six are not enough.
    metrics: tuple[str, ...] = ()
    first_seed: int = 0
    #: Set if a search chose its parameters.
    choice: Choice | None = None

    @cached_property
    def params(self) -> dict[str, Any]:
        return self.setting.recorded_params

    @property
    def changed(self) -> list[str]:
        """The parameters that are not the method's defaults."""
        defaults = as_json_holds(self.setting.defaults)
        return [
            key
            for key, value in self.params.items()
            if key not in defaults or value != defaults[key]
        ]

    def clusters_in(self, data: Dataset) -> int:
        return self.n_clusters or len(data.class_names)

    @cached_property
    def id(self) -> str:
        """The record's name. A variant has a record of its own, for its row."""
        variant = self.setting.method.variant
        suffix = f"-{hashlib.sha256(variant.encode()).hexdigest()[:8]}" if variant else ""
        return self.scores_id + suffix

    @cached_property
    def scores_id(self) -> str:
        """A hash of all that the scores depend on."""
        source, method = self.source, self.setting.method
        facts = [source.name, source.edition, source.checksum, method.base_name, self.code_version]
        protocol = [self.order, self.permutation, self.seeds, self.kmeans, self.n_clusters]
        protocol += [self.starts] if self.starts else []
        protocol += [f"from seed {self.first_seed}"] if self.first_seed else []
        facts += [f"own files {OWN_FILES_VERSION}"] if source.edition == OWN else []
        text = json.dumps([facts, self.params, protocol, VERSIONS], sort_keys=True)
        return hashlib.sha256(text.encode()).hexdigest()[:20]

    @property
    def naming(self) -> dict[str, Any]:
        """The fields of its record that the scores do not depend on."""
        method = self.setting.method
        names = {"id": self.id, "method": method.name, "label": self.setting.label}
        optional: dict[str, Any] = {
            "variant_of": method.variant_of,
            "borrowed_from": self.borrowed_from,
        }
        optional |= {"chosen_by": self.choice and [self.choice.model_dump()]}
        names |= {key: value for key, value in optional.items() if value}
        return names | {"uses": [self.use], "tuned": self.tuned}

    def adopt(self, record: Record) -> Record:
        """Its own record, from another one with the same `scores_id`."""
        fields = record.model_dump(exclude={"variant_of", "borrowed_from", "chosen_by"})
        return Record(**fields | self.naming)

    def failure(self, reason: str) -> Failure:
        return Failure(
            id=self.id,
            created=now(),
            use=self.use,
            dataset=self.source.name,
            edition=self.source.edition,
            checksum=self.source.checksum,
            method=self.setting.method.name,
            label=self.setting.label,
            order=self.order,
            reason=reason,
            is_refusal=isinstance(reason, Refusal),
            traceback=getattr(reason, "traceback", ""),
        )

    def for_a_worker(self) -> bytes:
        """Pickled with any class that a notebook defines. The data travels apart."""
        import cloudpickle

        try:
            return cloudpickle.dumps(replace(self, source=replace(self.source, data=None)))
        except (TypeError, PicklingError) as error:
            raise InputError(
                f"{self.setting.label} cannot be sent to another process ({error}). Use one job, "
                "or let the class open such resources in its `fit`."
            ) from None

    def __str__(self) -> str:
        order = "" if self.order == "file" else f", {self.order}"
        return f"{self.setting.label} on {self.source.name}{order}"


def make_job(config: Config, source: Source, setting: Setting, use: str, **details: Any) -> Job:
    """A job under the config's protocol, unless `details` say otherwise."""
    protocol: dict[str, Any] = {
        "seeds": config.seeds,
        "kmeans": config.kmeans,
        "n_clusters": config.n_clusters,
    }
    traits = setting.traits
    if config.kmeans_starts != traits.kmeans_starts and not traits.assigns_labels:
        protocol["starts"] = config.kmeans_starts
    if "tuned" in details:  # it has the config's own parameters, unlike a sweep's points
        protocol["in_grid"] = config.may_come_from_grid(setting.method)
        protocol["borrowed_from"] = config.borrowed_from(setting.method)
    given = {key: value for key, value in details.items() if value is not None}
    return Job(source, setting, use, code_version=setting.adapter.code_version, **protocol | given)


def departs(config: Config, setting: Setting, seeds: int | None) -> bool:
    """Whether the command line changes the run, which must then not displace the config's own."""
    return config.is_changed(setting.method) or seeds not in (None, config.seeds)


def plan_run(
    config: Config,
    source: Source,
    methods: Sequence[str | Method],
    seeds: int | None = None,
    order: Order = "file",
    trace: bool = False,
) -> list[Job]:
    jobs = []
    for setting in config.choose(methods):
        use = "variation" if departs(config, setting, seeds) else "run"
        tuned = config.is_tuned(setting.method)
        traced = trace and setting.method.base.is_proposed
        details = {"seeds": seeds, "order": order, "tuned": tuned, "trace": traced}
        jobs.append(make_job(config, source, setting, use, **details))
    return jobs
