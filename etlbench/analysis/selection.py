"""Which records make up each table. Where several compete for a place, the newest has it."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby
from statistics import fmean, stdev
from typing import get_args

from etlbench.analysis.method_order import method_rank
from etlbench.datasets.catalogue.entries import SUITE, Entry, catalogue
from etlbench.datasets.source import OWN
from etlbench.experiment.records.record import (
    COMPARE,
    COMPARE_VARIATION,
    DataFacts,
    Failure,
    Order,
    Record,
)
from etlbench.files.names import file_stem
from etlbench.metrics import METRICS


@dataclass(eq=False)
class Study:
    """All records of one edition of one data set, oldest first."""

    data: DataFacts
    records: list[Record]
    #: Tells apart data that share a name and an edition.
    suffix: str = ""

    @property
    def title(self) -> str:
        return f"{title_of(self.data)} {self.suffix}".strip()

    def stem(self, *parts: str) -> str:
        return file_stem(parts[0], self.data.name, self.data.edition, self.suffix, *parts[1:])

    @property
    def is_the_papers(self) -> bool:
        """Whether it is an edition of one of the paper's data sets."""
        return bool(papers_entry(self.data))

    def main(self, order: str = "file") -> dict[str, Record]:
        """By method, in the paper's order. A config's own run goes before any variation of it."""
        in_order = [record for record in self.records if record.order == order]
        chosen = {r.method: r for use in ("variation", "run") for r in in_order if use in r.uses}
        return {method: chosen[method] for method in sorted(chosen, key=method_rank)}

    def runs(self) -> dict[str, list[Record]]:
        """The main records of each order that has any."""
        return {
            order: found for order in get_args(Order) if (found := [*self.main(order).values()])
        }

    def compared(self, order: str) -> dict[str, list[Record]]:
        """By method, a record for each permutation. A config's own go before any variation."""
        found = {}
        for use in (COMPARE_VARIATION, COMPARE):
            own = [r for r in self.records if use in r.uses and r.order == order]
            for method, newest in {record.method: record for record in own}.items():
                same = (r for r in own if r.method == method)
                found[method] = [r for r in same if conditions(r) == conditions(newest)]
        return found

    def chosen(self, order: str, tune: str) -> dict[str, list[Record]]:
        """As `compared`, with the settings that a search chose."""
        pairs = [
            (r.choices[tune], r) for r in self.records if r.order == order and tune in r.choices
        ]
        ranked = sorted(pairs, key=lambda pair: pair[0].precedence)
        latest = {record.method: choice.at for choice, record in ranked}
        return {
            method: [r.as_chosen(c) for c, r in pairs if (r.method, c.at) == (method, at)]
            for method, at in latest.items()
        }

    def sweeps(self) -> list["Sweep"]:
        """For each method, order and swept parameter, the points that agree with the newest."""
        found: dict[tuple[str, str, str], list[Record]] = {}
        for record in self.records:
            for use in record.uses:
                if use.startswith("sweep:"):
                    found.setdefault((use[6:], record.method, record.order), []).append(record)
        sweeps = []
        for (swept, _, _), records in sorted(found.items()):
            keys = swept.split(",")
            agreeing = [r for r in records if conditions(r, keys) == conditions(records[-1], keys)]
            sweeps.append(Sweep(self, keys, agreeing))
        return sweeps


@dataclass
class Sweep:
    study: Study
    keys: list[str]
    records: list[Record]

    def __post_init__(self) -> None:
        def position(record: Record) -> list[tuple[bool, float, str]]:
            values = (record.param(key) for key in self.keys)
            return [
                (True, v, "") if isinstance(v, int | float) else (False, 0, str(v)) for v in values
            ]

        by_point = groupby(sorted(self.records, key=position), position)
        self.records = [_merged([*permutations]) for _, permutations in by_point]

    @property
    def best(self) -> Record | None:
        return best_of(self.records)

    @property
    def stem(self) -> str:
        first = self.records[0]
        return self.study.stem(
            "sweep", first.method, *self.keys, "" if first.order == "file" else first.order
        )


def _merged(permutations: list[Record]) -> Record:
    """One record with the scores of all. It has collapsed if any has."""
    first = permutations[0]
    scores = {metric: [s for r in permutations for s in r.scores[metric]] for metric in METRICS}
    collapsed = any(record.collapsed for record in permutations)
    update = {"scores": scores, "collapsed": collapsed, "permutations": len(permutations)}
    return first.model_copy(update=update) if len(permutations) > 1 else first


def papers_entry(data: DataFacts) -> Entry | None:
    entry = catalogue().get(data.name)
    return entry if entry and not entry.in_suite and data.edition != OWN else None


def best_of(records: Iterable[Record], metric: str = "nmi") -> Record | None:
    """A run that collapsed is never the best."""
    valid = [record for record in records if not record.collapsed]
    return max(valid, key=lambda record: record.mean(metric), default=None)


def conditions(record: Record, varying: Sequence[str] = ()) -> str:
    """What must agree for two records of one method to be compared."""
    fixed = {key: value for key, value in record.params.items() if key not in varying}
    protocol = [record.seeds, record.kmeans, record.kmeans_starts, record.n_clusters]
    return json.dumps([fixed, protocol, record.code_version], sort_keys=True)


def studies(records: Sequence[Record]) -> list[Study]:
    """In the catalogue's order, and then users' own data."""
    found: dict[tuple[str, str, str], Study] = {}
    for record in records:
        key = (record.data.name, record.data.edition, record.data.checksum)
        found.setdefault(key, Study(record.data, [])).records.append(record)
    for key, study in found.items():
        if sum(other[:2] == key[:2] for other in found) > 1:
            study.suffix = key[2][:6]
    listed = [
        (entry.name, edition.name) for entry in catalogue().values() for edition in entry.editions
    ]
    ranks = {key: listed.index(key[:2]) if key[:2] in listed else len(listed) for key in found}
    return [found[key] for key in sorted(found, key=lambda key: (ranks[key], key))]


def standing_failures(failures: Sequence[Failure], records: Sequence[Record]) -> list[Failure]:
    """The newest of each method on each data set, unless a run has succeeded since."""
    succeeded = {(r.data.checksum, r.method, r.order): r.created for r in records}
    newest = {
        (failure.checksum, failure.method, failure.order): failure
        for failure in sorted(failures, key=lambda failure: failure.created)
    }
    return [f for key, f in newest.items() if f.method and f.created > succeeded.get(key, "")]


def pooled(records: Sequence[Record], metric: str) -> tuple[float, float]:
    """The mean and the standard deviation over all permutations and seeds."""
    scores = [score for record in records for score in record.scores[metric]]
    return fmean(scores), stdev(scores) if len(scores) > 1 else 0.0


def data_title(name: str, edition: str) -> str:
    known = catalogue().get(name)
    if known and edition == SUITE:
        return known.title
    return (
        f"{name} (own data)" if edition == OWN else f"{known.title if known else name} ({edition})"
    )


def title_of(data: DataFacts) -> str:
    return data_title(data.name, data.edition)


def told_apart(names: list[str], details: list[str]) -> list[str]:
    """The names, each with its detail if it occurs twice, as two files called wrapper.m do."""
    return [n if names.count(n) == 1 else f"{n} ({d})" for n, d in zip(names, details, strict=True)]
