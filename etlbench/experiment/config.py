"""Configs: finding them, and validating all of them before any computing starts."""

import logging
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import product
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from etlbench.datasets.catalogue.entries import SUITE, catalogue, find_entry, lookup
from etlbench.datasets.source import MODIFIED
from etlbench.datasets.spec import DatasetSpec
from etlbench.errors import InputError, naming, reason, suggest
from etlbench.files.names import is_config
from etlbench.files.resources import bundled
from etlbench.files.yaml_source import Document, read_document
from etlbench.fitting.setting import Setting, apply_assignments, setting_of
from etlbench.methods.parameters import Count
from etlbench.methods.registry import (
    BASELINES,
    BUILT_IN,
    DEFAULT_METHODS,
    PAPER_METHODS,
    Method,
    find_among,
    find_method,
    look_for_plugins_in,
)

log = logging.getLogger(__name__)

MAX_SEEDS = 10_000
#: Where methods are compared, each k-means run keeps the best of this many starts.
FAIR_STARTS = 10
#: What makes the methods that settle quick. It sees no labels, so it is no tuning.
QUICK = {"stop": "settled", "dtype": "float32"}


def _name_or_path(value: Any) -> Any:
    if isinstance(value, str):
        return {"path" if Path(value).suffix else "name": value}
    return {"path": value} if isinstance(value, list) else value


def _names_alone(value: Any) -> Any:
    return {str(name): {} for name in value} if isinstance(value, list) else value or {}


_Grid = dict[str, Annotated[list[Any], Field(min_length=1)]]


class _Parameters(BaseModel):
    """What an edition may have of its own."""

    model_config = ConfigDict(extra="forbid")

    methods: Annotated[dict[str, dict[str, Any] | None], BeforeValidator(_names_alone)] = {}
    tuned: list[str] = []
    borrowed: dict[str, list[str]] = {}
    grids: dict[
        str, Annotated[list[_Grid], BeforeValidator(lambda g: g if isinstance(g, list) else [g])]
    ] = {}


class _Schema(_Parameters):
    dataset: Annotated[DatasetSpec, BeforeValidator(_name_or_path)]
    edition: str | None = None
    missing: Literal["drop", "mean"] | None = None
    n_clusters: Count | None = None
    seeds: Annotated[Count, Field(le=MAX_SEEDS)] = 20
    kmeans: Literal["plain", "greedy"] = "plain"
    default: list[str] = []
    editions: dict[str, _Parameters] = {}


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
    grids: dict[str, list[dict[str, Any]]] = field(default_factory=dict)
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

    def for_edition(self, edition: str) -> "Config":
        return self.editions.get(edition.removesuffix(MODIFIED), self)

    def find(self, spelling: str) -> Method:
        """A method as the command line names it."""
        return find_among(spelling, self.named, self._folders)

    def find_listed(self, spelling: str) -> Method:
        """A method as this file names it, whose paths start at its own folder."""
        return find_among(spelling, self.named, self._folders[::-1])

    @property
    def _folders(self) -> list[Path]:
        return [Path(), *([self.path.parent] if self.path else [])]

    def setting(self, method: Method) -> Setting:
        return setting_of(method, self.settings)

    def pinned(self, method: Method) -> set[str]:
        """The parameters that a variant or the command line fixes, and no search may vary."""
        own = setting_of(method, {}).given.keys()
        return {*own, *self.assigned.get(method.base_name, ()), *self.assigned.get(method.name, ())}

    def is_changed(self, method: Method) -> bool:
        return not self.changed.isdisjoint([method.name, method.base_name])

    def is_tuned(self, method: Method) -> bool:
        """Whether it still has parameters that the labels chose. A variant may inherit some."""
        is_listed = not self.tuned.isdisjoint([method.name, method.base_name])
        return is_listed and not self.is_changed(method)

    def borrowed_from(self, method: Method) -> str | None:
        return None if self.is_changed(method) else self.borrowed.get(method.base_name)

    def grid(self, method: Method) -> list[dict[str, Any]]:
        return self.grids.get(method.name) or self.grids.get(method.base_name, [])

    def may_come_from_grid(self, method: Method) -> bool:
        """Whether the file sets a parameter that its grid varies. A search may have chosen that."""
        varied = {key for point in self.grid(method) for key in point}
        return bool(varied & self.setting(method).given.keys()) and not self.is_changed(method)

    def choose(self, names: Iterable[str]) -> list[Setting]:
        """The named methods, or the default ones. ETLMSC comes first."""
        methods: list[Method] = []
        for name in names:
            if name.lower() == "all":
                methods += [*map(find_method, PAPER_METHODS)]
                methods += [setting.method for setting in self.settings.values()]
            elif name.lower() == "baselines":
                methods += map(find_method, BASELINES)
            else:
                methods.append(self.find(name))
        ordered = sorted(dict.fromkeys(methods or self.default), key=lambda m: not m.is_proposed)
        return [self.setting(method) for method in ordered]

    def with_overrides(self, assignments: Sequence[str]) -> Self:
        given = apply_assignments({}, assignments, self.find)
        new = replace(self, settings=apply_assignments(self.settings, assignments, self.find))
        methods = [setting.method for setting in given.values()]
        return replace(
            new,
            assigned={name: set(setting.given) for name, setting in given.items()},
            changed={m.name for m in methods if new.setting(m).params != self.setting(m).params},
            editions={name: own.with_overrides(assignments) for name, own in self.editions.items()},
        )

    def knowing(self, named: Sequence[Method]) -> Self:
        """Also with the names from the command line and from its other configs."""
        editions = {name: own.knowing(named) for name, own in self.editions.items()}
        return replace(self, named=[*self.named, *named], editions=editions)


def find_config(argument: str) -> Path:
    """The file that a CONFIG argument means."""
    path = Path(argument)
    if path.is_file():
        return path
    in_configs = path.parent == Path("configs") and path.suffix == ".yaml"
    if (entry := lookup(path.stem if in_configs else argument)) and not entry.in_suite:
        if in_configs:
            log.info("%s does not exist here; using the bundled config %s.", path, entry.name)
        return bundled(f"configs/{entry.name}.yaml")
    if path.is_dir():
        raise _not_a_config(path)
    hint = suggest(path.stem, [*catalogue(), SUITE])
    raise InputError(f"{argument} is neither a file nor a bundled config. {hint}")


def plain_config(dataset: DatasetSpec) -> Config:
    """For data with no config: every method at its defaults, and k-means alike for all."""
    settings = {
        method.name: Setting(
            method, {k: v for k, v in QUICK.items() if k in Setting(method).params}
        )
        for method in BUILT_IN.values()
        if method.settles
    }
    default = [*map(find_method, DEFAULT_METHODS)]
    return Config(None, dataset, None, 20, "plain", settings, default, kmeans_starts=FAIR_STARTS)


def load_config(argument: str) -> Config:
    if (entry := lookup(argument)) and entry.in_suite and not Path(argument).is_file():
        return plain_config(DatasetSpec(name=entry.name))
    path = find_config(argument)
    if not is_config(path):
        raise _not_a_config(path)
    document = read_document(path)
    schema = _validated(document)
    look_for_plugins_in(path.parent)
    protocol = (schema.n_clusters, schema.seeds, schema.kmeans)
    config = _with_parameters(Config(path, _dataset(document, schema), *protocol), schema, document)
    listed = [setting.method for setting in config.settings.values()]
    default = _methods(config, schema.default, document, "default") or listed
    config = replace(config, default=default or [*map(find_method, DEFAULT_METHODS)])
    editions = {
        name: _with_parameters(config, own, document, "editions", name)
        for name, own in schema.editions.items()
    }
    return replace(config, editions=editions)


def _not_a_config(path: Path) -> InputError:
    return InputError(
        f"{path} is data, not a config. Run `etlbench cluster` on it, or name it in a YAML "
        f"file:\n    dataset: {{path: {path.name}}}"
    )


def _with_methods(config: Config, given: _Parameters, document: Document, *at: str) -> Config:
    """`config` with the entries under `methods` over its own."""
    listed = set()
    for name, entry in given.methods.items():
        params = dict(entry or {})
        with naming(document.at(*at, "methods", name)):
            is_variant = "method" in params and not _is_method(config, name)
            method = (
                _named_variant(config, name, params) if is_variant else config.find_listed(name)
            )
            setting = config.settings.get(method.name, Setting(method))
            if method.name in listed:
                raise InputError(f"duplicate method '{name}'. Keep one of its entries.")
            if "method" in params and "method" not in setting.params and not method.is_matlab:
                raise InputError(f"'{name}' is a method's name. Give the variant another.")
            if not setting.is_built_in:
                _ = setting.estimator_class  # a plug-in that cannot load fails here, not mid-run
        for key, value in params.items():
            with naming(document.at(*at, "methods", name, key)):
                setting = setting.with_param(key, value)
        listed.add(method.name)
        if is_variant or method.is_matlab:
            others = [known for known in config.named if not (is_variant and known.label == name)]
            config = replace(config, named=[*others, method])
        own = {method.name: Setting(method) if is_variant else setting}
        config = replace(config, settings=config.settings | own)
    return config


def _named_variant(config: Config, name: str, params: dict[str, Any]) -> Method:
    """It takes `method` out of `params`."""
    base = replace(config, named=[]).find_listed(str(params.pop("method")))
    if base.variant_of:
        raise InputError(f"write the parameters of {base.name} as keys of their own.")
    return base.as_variant(name, params, name)


def _with_parameters(config: Config, given: _Parameters, document: Document, *at: str) -> Config:
    """`config` with these parameters over its own. `at` is their place in the document."""
    config = _with_methods(config, given, document, *at)
    grids = {}
    for name, parts in given.grids.items():
        points = [dict(zip(p, v, strict=True)) for p in parts for v in product(*p.values())]
        with naming(document.at(*at, "grids", name)):
            method = config.find_listed(name)
            grids[method.name] = [Setting(method).with_params(point).given for point in points]
    tuned = {method.name for method in _methods(config, given.tuned, document, *at, "tuned")}
    borrowed = {
        method.name: title
        for title, names in given.borrowed.items()
        for method in _methods(config, names, document, *at, "borrowed", title)
    }
    return replace(
        config,
        borrowed=config.borrowed | borrowed,
        tuned=config.tuned | tuned,
        grids=config.grids | grids,
    )


def _is_method(config: Config, name: str) -> bool:
    """Whether a key of `methods` is a method, which may have a parameter `method`, or a label."""
    try:
        method = replace(config, named=[]).find_listed(name)
    except InputError:
        return False
    return method.is_matlab or ":" not in method.name or bool(re.fullmatch(r"[\w.]+:\w+", name))


def _methods(config: Config, names: list[str], document: Document, *at: str) -> list[Method]:
    found = []
    for index, name in enumerate(names):
        with naming(document.at(*at, index)):
            found.append(config.find_listed(name))
    return found


def _validated(document: Document) -> _Schema:
    if not isinstance(document.content, dict):
        raise InputError(
            f"{document.at()}: a config is a mapping that starts like `dataset: uci-digits`."
        )
    try:
        return _Schema.model_validate(document.content)
    except ValidationError as error:
        # A misspelt key also makes the right one missing, and is the more helpful of the two.
        problem = min(error.errors(), key=lambda problem: problem["type"] != "extra_forbidden")
    keys = problem["loc"]
    if problem["type"] == "extra_forbidden":
        nested = DatasetSpec if keys[0] == "dataset" else _Parameters
        known = (nested if len(keys) > 1 else _Schema).model_fields
        text = f"unknown key '{keys[-1]}'. {suggest(str(keys[-1]), known)}"
    elif problem["type"] == "missing":
        text = "`dataset` is missing. Add a line like `dataset: {path: leaves.mat}`."
    else:
        text = f"{'.'.join(map(str, keys))}: {problem['input']!r:.60} is not allowed: "
        text += f"{reason(problem)}."
    raise InputError(f"{document.at(*keys)}: {text}")


def _dataset(document: Document, schema: _Schema) -> DatasetSpec:
    spec, folder = schema.dataset, document.path.parent
    if (
        not (spec.path or spec.views or lookup(str(spec.name)))
        and (folder / str(spec.name)).is_dir()
    ):
        spec = spec.model_copy(update={"name": None, "path": (spec.name,)})
    spec = spec.relative_to(folder)
    edition = spec.edition or schema.edition
    with naming(document.at("dataset", "path" if spec.path else "name")):
        for path in spec.path:
            if not (path.is_file() or path.is_dir()):
                raise InputError(f"there is no file {path}. Paths start at the config's folder.")
        entry = None if spec.path else find_entry(str(spec.name))
        if entry and (folder / str(spec.name)).is_dir():
            log.info(
                "Taking the catalogue's %s. For the folder, write {path: %s}.", *[spec.name] * 2
            )
    with naming(document.at(*(["dataset"] if spec.edition else []), "edition")):
        if entry:
            entry.choices(edition)
        elif edition:
            raise InputError("`edition` goes with a catalogue name, not with a path. Remove it.")
    for name in schema.editions:
        with naming(document.at("editions", name)):
            if not entry:
                raise InputError("`editions` goes with a catalogue name. Remove it.")
            entry.choices(name)
    return spec.model_copy(update={"edition": edition, "missing": spec.missing or schema.missing})
