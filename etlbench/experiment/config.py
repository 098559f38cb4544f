"""A config: a data set, the protocol, and the methods' settings."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Self

from etlbench.datasets.source import MODIFIED
from etlbench.datasets.spec import DatasetSpec
from etlbench.experiment.grid import Point, keys_of
from etlbench.experiment.results.result import Choice, Protocol
from etlbench.fitting.setting import QUICK, Setting, apply_assignments, setting_of
from etlbench.methods.registry import (
    BASELINES,
    BUILT_IN,
    DEFAULT_METHODS,
    PAPER_METHODS,
    Method,
    find_among,
    find_method,
)

MAX_SEEDS = 10_000
#: Where methods are compared, each k-means run keeps the best of this many starts.
FAIR_STARTS = 10


@dataclass(frozen=True)
class Config:
    #: None for a data set that was named without a config.
    path: Path | None
    dataset: DatasetSpec
    n_clusters: int | None
    seeds: int
    kmeans: str
    settings: dict[str, Setting] = field(default_factory=dict)
    #: What runs when no method is asked for.
    default: list[Method] = field(default_factory=list)
    #: Methods whose parameters were chosen against the labels.
    tuned: set[str] = field(default_factory=set)
    #: For the methods that have the parameters that won on another data set, its title.
    borrowed: dict[str, str] = field(default_factory=dict)
    #: For each method, the points of its grid search.
    grids: dict[str, list[Point]] = field(default_factory=dict)
    #: Methods for which the command line departs from the file.
    changed: set[str] = field(default_factory=set)
    #: For each method, the parameters that the command line sets.
    assigned: dict[str, set[str]] = field(default_factory=dict)
    #: The variants and the .m files that a name alone may stand for.
    named: list[Method] = field(default_factory=list)
    #: The whole config as it is for the editions that have parameters of their own.
    editions: dict[str, "Config"] = field(default_factory=dict)
    #: For every method that ends in k-means. None leaves each its own, as in the paper.
    kmeans_starts: int | None = None
    #: What --seeds and --kmeans-starts put in the place of the file's numbers.
    stated_seeds: int | None = None
    stated_starts: int | None = None

    def for_edition(self, edition: str) -> "Config":
        return self.editions.get(edition.removesuffix(MODIFIED), self)

    def find(self, spelling: str) -> Method:
        """A method as the command line names it."""
        return find_among(spelling, self.named, self.folders)

    def find_listed(self, spelling: str) -> Method:
        """A method as this file names it, whose paths start at its own folder."""
        return find_among(spelling, self.named, self.folders[::-1])

    @property
    def folders(self) -> list[Path]:
        return [Path(), *([self.path.parent] if self.path else [])]

    def setting(self, method: Method) -> Setting:
        return setting_of(method, self.settings)

    def pinned(self, method: Method) -> set[str]:
        """The parameters that a variant or the command line fixes, and no search may vary."""
        pinned = set(setting_of(method, {}).given)
        for name in (method.base_name, method.name):
            pinned |= self.assigned.get(name, set())
        return pinned

    def is_changed(self, method: Method) -> bool:
        return not self.changed.isdisjoint([method.name, method.base_name])

    def choice_for(self, setting: Setting) -> Choice:
        """Where the setting comes from. A variant inherits its method's marks."""
        method = setting.method
        if self.is_changed(method):
            return Choice(is_variation=True)
        as_in_file = self.with_protocol(seeds=None, starts=None).protocol_for(setting)
        return Choice(
            tuned=not self.tuned.isdisjoint([method.name, method.base_name]),
            borrowed_from=self.borrowed.get(method.base_name),
            is_variation=self.protocol_for(setting) != as_in_file,
        )

    def protocol_for(self, setting: Setting) -> Protocol:
        starts, traits = self.stated_starts or self.kmeans_starts, setting.traits
        if traits.assigns_labels or starts == traits.kmeans_starts:
            starts = None
        return Protocol(self.stated_seeds or self.seeds, self.kmeans, self.n_clusters, starts)

    def grid(self, method: Method) -> list[Point]:
        return self.grids.get(method.name) or self.grids.get(method.base_name, [])

    def may_come_from_grid(self, method: Method) -> bool:
        """Whether the file sets a parameter that its grid varies. A search may have chosen that."""
        varied = set(keys_of(self.grid(method)))
        return bool(varied & self.setting(method).given.keys()) and not self.is_changed(method)

    def settings_of(self, names: Iterable[str | Method]) -> list[Setting]:
        """The named methods, or the default ones. ETLMSC comes first."""
        methods: list[Method] = []
        for name in names:
            if isinstance(name, Method):
                methods.append(name)
            elif name.lower() == "all":
                methods += map(find_method, PAPER_METHODS)
                methods += [setting.method for setting in self.settings.values()]
            elif name.lower() == "baselines":
                methods += map(find_method, BASELINES)
            else:
                methods.append(self.find(name))
        ordered = sorted(dict.fromkeys(methods or self.default), key=lambda m: not m.is_proposed)
        return [self.setting(method) for method in ordered]

    def with_overrides(self, assignments: Sequence[str]) -> Self:
        """After each --set METHOD.PARAM=VALUE."""
        assigned = apply_assignments({}, assignments, self.find)
        new = replace(self, settings=apply_assignments(self.settings, assignments, self.find))
        methods = [setting.method for setting in assigned.values()]
        return replace(
            new,
            assigned={name: set(setting.given) for name, setting in assigned.items()},
            changed={m.name for m in methods if new.setting(m).params != self.setting(m).params},
            editions={
                name: edition.with_overrides(assignments) for name, edition in self.editions.items()
            },
        )

    def with_protocol(self, seeds: int | None, starts: int | None) -> Self:
        return replace(self, stated_seeds=seeds, stated_starts=starts)

    def knowing(self, named: Sequence[Method]) -> Self:
        """Also with the names from the command line and from its other configs."""
        editions = {name: edition.knowing(named) for name, edition in self.editions.items()}
        return replace(self, named=[*self.named, *named], editions=editions)


def plain_config(dataset: DatasetSpec) -> Config:
    """For data with no config: every method at its defaults, and k-means alike for all."""
    settings = {}
    for method in BUILT_IN.values():
        if method.settles:
            quick = {key: value for key, value in QUICK.items() if Setting(method).accepts(key)}
            settings[method.name] = Setting(method, quick)
    return Config(
        path=None,
        dataset=dataset,
        n_clusters=None,
        seeds=20,
        kmeans="plain",
        settings=settings,
        default=[find_method(name) for name in DEFAULT_METHODS],
        kmeans_starts=FAIR_STARTS,
    )
