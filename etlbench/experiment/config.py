"""A config: a data set, the protocol, and the methods' settings."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Self

from etlbench.datasets.source import MODIFIED
from etlbench.datasets.spec import DatasetSpec
from etlbench.experiment.grid import Point
from etlbench.fitting.setting import QUICK, Setting, setting_of
from etlbench.methods.registry import (
    BASELINES,
    BUILT_IN,
    DEFAULT_METHODS,
    PAPER_METHODS,
    Method,
    find_among,
    find_method,
)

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
    #: The variants and the .m files that a name alone may stand for.
    named: list[Method] = field(default_factory=list)
    #: The whole config as it is for the editions that have parameters of their own.
    editions: dict[str, "Config"] = field(default_factory=dict)
    #: For every method that ends in k-means. None leaves each its own, as in the paper.
    kmeans_starts: int | None = None
    #: Where the paths in a command start: the working folder, or a study's own.
    command_folder: Path = Path()
    #: By a method's label, its name in LaTeX.
    latex_names: dict[str, str] = field(default_factory=dict)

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
        return [self.command_folder, *([self.path.parent] if self.path else [])]

    def setting(self, method: Method) -> Setting:
        return setting_of(method, self.settings)

    def grid(self, method: Method) -> list[Point]:
        return self.grids.get(method.name) or self.grids.get(method.base_name, [])

    def methods_named(self, names: Iterable[str | Method]) -> list[Method]:
        """Return the named methods, or the default ones, as they run: ETLMSC first."""
        return sorted(self.methods_as_listed(names), key=lambda method: not method.is_proposed)

    def methods_as_listed(self, names: Iterable[str | Method]) -> list[Method]:
        """Return the named methods, or the default ones, each once and in the given order."""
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
        return list(dict.fromkeys(methods or self.default))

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
