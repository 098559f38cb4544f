"""The loaded form of a config: a data set, the options of k-means, and the methods' settings."""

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

#: In a comparison, and on data without a config, k-means keeps the best of this many starts.
FAIR_STARTS = 10


@dataclass(frozen=True)
class Config:
    """One data set, with the methods' settings and the seeds and k-means options to score them.

    `load_config` reads a config from a YAML file. `plain_config` makes one for data without a file.
    """

    #: The YAML file, or None for a data set that was named without a config.
    path: Path | None
    dataset: DatasetSpec
    n_clusters: int | None
    seeds: int
    kmeans: str
    settings: dict[str, Setting] = field(default_factory=dict)
    #: The methods that run when the command names none.
    default: list[Method] = field(default_factory=list)
    #: The names of the methods whose parameters were chosen by this data set's labels.
    tuned: set[str] = field(default_factory=set)
    #: For each method whose parameters were tuned on another data set, the title of that data set.
    borrowed: dict[str, str] = field(default_factory=dict)
    #: For each method, the points of its grid search.
    grids: dict[str, list[Point]] = field(default_factory=dict)
    #: The variants and MATLAB files that can be referred to by a short name.
    named: list[Method] = field(default_factory=list)
    #: For each edition that has its own parameters, the whole config with those parameters applied.
    editions: dict[str, "Config"] = field(default_factory=dict)
    #: The number of k-means starts for every method that ends in k-means. With None, each method
    #: uses its own number, as in the paper.
    kmeans_starts: int | None = None
    #: The folder where a command's relative paths start: the working folder, or the study's folder.
    command_folder: Path = Path()
    #: Maps a method's label to the method's name in LaTeX.
    latex_names: dict[str, str] = field(default_factory=dict)

    def for_edition(self, edition: str) -> "Config":
        """Return the config that applies to an edition (one file of features for the data set).

        If the config gives that edition no parameters of its own, return this same config.
        """
        return self.editions.get(edition.removesuffix(MODIFIED), self)

    def find(self, spelling: str) -> Method:
        """Return the method that a name on the command line refers to.

        `spelling` is the name as the user typed it, and may be the path of a plug-in. A relative
        path is looked for first in the working folder (or the study's folder), and then in the
        config's folder.
        """
        return find_among(spelling, self.named, self.folders)

    def find_listed(self, spelling: str) -> Method:
        """Return the method that a name in the config file refers to.

        `spelling` is the name as the file has it, and may be the path of a plug-in. A relative path
        is looked for first in the config's folder, and then in the working folder (or the study's
        folder).
        """
        return find_among(spelling, self.named, self.folders[::-1])

    @property
    def folders(self) -> list[Path]:
        """Where to look for a plug-in: the working (or study's) folder, then the config's."""
        return [self.command_folder, *([self.path.parent] if self.path else [])]

    def setting(self, method: Method) -> Setting:
        """Return the setting that this config gives a method, or else the method's defaults."""
        return setting_of(method, self.settings)

    def grid(self, method: Method) -> list[Point]:
        """Return the combinations of parameter values that the config's `grids` gives a method.

        A variant without a grid, such as `etlmsc[lambda=0.04]`, gets the grid of its base method.
        The list is empty if there is no grid.
        """
        return self.grids.get(method.name) or self.grids.get(method.base_name, [])

    def methods_named(self, names: Iterable[str | Method]) -> list[Method]:
        """Return the named methods in the order in which they run, which puts ETLMSC first.

        With no names, return the config's default methods.
        """
        return sorted(self.methods_as_listed(names), key=lambda method: not method.is_proposed)

    def methods_as_listed(self, names: Iterable[str | Method]) -> list[Method]:
        """Return the named methods in the given order, each once.

        The names `all` and `baselines` each stand for several methods. With no names, return the
        config's default methods.
        """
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
        """Return a copy of the config that can also find the methods in `named` by their names.

        These methods are MATLAB files and variants (methods with some parameters fixed). They come
        from the command line, or from the command's other configs.
        """
        editions = {name: edition.knowing(named) for name, edition in self.editions.items()}
        return replace(self, named=[*self.named, *named], editions=editions)


def plain_config(dataset: DatasetSpec) -> Config:
    """Return the config for a data set that has no config file.

    Every method has its default parameters, with one exception: where possible, an iterative method
    stops as soon as its embedding no longer changes (`stop: settled`). All methods get the same
    number of k-means starts.
    """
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
