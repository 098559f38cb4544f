"""Finding and reading a config file, and validating all of it before any computing starts."""

import logging
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from etlbench.datasets.catalogue.entries import SUITE, catalogue, find_entry, lookup, papers_entries
from etlbench.datasets.source import Source
from etlbench.datasets.spec import Codes, DatasetSpec, Missing, spec_for
from etlbench.errors import InputError, naming, reason, suggest
from etlbench.experiment.command import MAX_SEEDS
from etlbench.experiment.config import Config, plain_config
from etlbench.experiment.grid import ParameterGrid, require_few_jobs
from etlbench.files.names import is_config
from etlbench.files.resources import bundled
from etlbench.files.yaml_source import Document, read_document
from etlbench.fitting.setting import Setting
from etlbench.methods.parameters import Count
from etlbench.methods.plugins.imports import look_for_plugins_in
from etlbench.methods.registry import (
    DEFAULT_METHODS,
    Method,
    files_among,
    find_method,
    is_method_name,
)

log = logging.getLogger(__name__)


def _name_or_path(value: Any) -> Any:
    """Expand a config's short `dataset` value to `{"name": value}` or `{"path": value}`.

    A list, or a text with a file suffix, counts as a path. A mapping is returned unchanged.
    """
    if isinstance(value, str):
        return {"path" if Path(value).suffix else "name": value}
    return {"path": value} if isinstance(value, list) else value


def _names_as_mapping(value: Any) -> Any:
    """Convert a config's list of methods, like `["spc"]`, to a mapping, like `{"spc": {}}`."""
    return {str(name): {} for name in value} if isinstance(value, list) else value or {}


_Grid = dict[str, Annotated[list[Any], Field(min_length=1)]]


class _Parameters(BaseModel):
    """The keys of a config that an entry under `editions` may also have."""

    model_config = ConfigDict(extra="forbid")

    methods: Annotated[dict[str, dict[str, Any] | None], BeforeValidator(_names_as_mapping)] = {}
    tuned: list[str] = []
    borrowed: dict[str, list[str]] = {}
    grids: dict[
        str, Annotated[list[_Grid], BeforeValidator(lambda g: g if isinstance(g, list) else [g])]
    ] = {}


class _Schema(_Parameters):
    """All keys of a config file, with their types and defaults."""

    dataset: Annotated[DatasetSpec, BeforeValidator(_name_or_path)]
    edition: str | None = None
    mask: str | None = None
    missing: Missing | None = None
    na_values: Codes = ()
    n_clusters: Count | None = None
    seeds: Annotated[Count, Field(le=MAX_SEEDS)] = 20
    kmeans: Literal["plain", "greedy"] = "plain"
    default: list[str] = []
    editions: dict[str, _Parameters] = {}


def data_named_by(argument: str | Source) -> DatasetSpec | None:
    """Return the data set that a command's CONFIG argument names directly, by name or by path.

    Return None if the argument is not a data set, and so should be a config file.
    """
    if isinstance(argument, Source):
        return argument.spec
    path = Path(argument)
    if not is_config(path) and (lookup(argument) or path.suffix or path.exists()):
        return spec_for([argument])
    return None


def find_config(argument: str) -> Path:
    """Return the path of the config file that a command's CONFIG argument refers to.

    The argument is a path, or the name of one of the paper's data sets, whose configs come with
    etlbench. Anything else raises an InputError.
    """
    path = Path(argument)
    if path.is_file():
        return path
    in_configs = path.parent == Path("configs") and path.suffix == ".yaml"
    if (entry := lookup(path.stem if in_configs else argument)) and entry.in_paper:
        if in_configs:
            log.info("%s does not exist here; using the bundled config %s.", path, entry.name)
        return bundled(f"configs/{entry.name}.yaml")
    hint = suggest(path.stem, [*catalogue(), SUITE])
    raise InputError(f"{argument} is neither a file nor a bundled config. {hint}")


def load_config(argument: str | Source) -> Config:
    """Return the validated config for a command's CONFIG argument.

    A config file is read. The name of one of the paper's data sets gives the config that comes with
    etlbench. Any other data set gets the defaults of `plain_config`.
    """
    if data := data_named_by(argument):
        is_the_papers = not data.path and any(data.name == e.name for e in papers_entries())
        if isinstance(argument, Source) or not is_the_papers:
            return plain_config(data)
    path = find_config(str(argument))
    document = read_document(path)
    schema = _validated(document)
    look_for_plugins_in(path.parent)
    protocol = (schema.n_clusters, schema.seeds, schema.kmeans)
    config = _with_parameters(Config(path, _dataset(document, schema), *protocol), schema, document)
    listed = [setting.method for setting in config.settings.values()]
    default = _methods(config, schema.default, document, "default") or listed
    config = replace(config, default=default or list(map(find_method, DEFAULT_METHODS)))
    editions = {
        name: _with_parameters(config, parameters, document, "editions", name)
        for name, parameters in schema.editions.items()
    }
    return replace(config, editions=editions)


def with_methods_of_study(config: Config, study: Document) -> Config:
    """Return the config with the methods and parameters under a study's key `methods` added.

    The study's values override the config's values. The study's methods also become the default
    methods, which run when an experiment names none.
    """
    try:
        given = _Parameters.model_validate({"methods": study.content.get("methods")})
    except ValidationError as error:
        keys = error.errors()[0]["loc"]
        raise InputError(
            f"{study.at(*keys)}: `methods` maps each name to its parameters, like "
            "`etlmsc: {lambda: 0.01}`."
        ) from None

    def with_study_methods(original: Config) -> Config:
        """Return a copy of one config with the study's methods and their parameters added."""
        in_study = replace(original, path=study.path, command_folder=study.path.parent)
        merged = _with_methods(in_study, given, study)
        listed = [merged.find_listed(name) for name in given.methods]
        pairs = zip(listed, given.methods.values(), strict=True)
        changed = {method.name for method, params in pairs if set(params or ()) - {"latex"}}
        borrowed = {name: title for name, title in merged.borrowed.items() if name not in changed}
        default = listed or original.default
        return replace(merged, path=original.path, default=default, borrowed=borrowed)

    editions = {name: with_study_methods(edition) for name, edition in config.editions.items()}
    return replace(with_study_methods(config), editions=editions)


def _with_methods(config: Config, given: _Parameters, document: Document, *at: str) -> Config:
    """Return `config` with the methods and parameters in `given.methods` added.

    `given` is a part of the YAML file `document`, and its values override those in `config`. `at`
    lists the nested keys that lead to that part, so that errors can name a line.
    """
    listed = set()
    for name, entry in given.methods.items():
        params = dict(entry or {})
        with naming(document.at(*at, "methods", name)):
            is_variant = "method" in params and not is_method_name(name, config.folders[::-1])
            latex = _pop_latex(config, str(params["method"]) if is_variant else name, params)
            method = (
                _named_variant(config, name, params) if is_variant else config.find_listed(name)
            )
            setting = config.settings.get(method.name, Setting(method))
            if method.name in listed:
                raise InputError(f"duplicate method '{name}'. Keep one of its entries.")
            if "method" in params and not setting.accepts("method"):
                raise InputError(f"'{name}' is a method's name. Give the variant another.")
            if not setting.adapter.is_ours:
                _ = setting.traits  # a plug-in that cannot load fails here, not mid-run
        for key, value in params.items():
            with naming(document.at(*at, "methods", name, key)):
                setting = setting.with_param(key, value)
        listed.add(method.name)
        if is_variant or files_among([method]):
            others = [known for known in config.named if not (is_variant and known.label == name)]
            config = replace(config, named=[*others, method])
        if is_variant:  # the variant's `Method` object already holds the parameters
            setting = Setting(method)
        config = replace(config, settings=config.settings | {method.name: setting})
        if latex:
            config = replace(config, latex_names=config.latex_names | {setting.label: latex})
    return config


def _pop_latex(config: Config, name: str, params: dict[str, Any]) -> str | None:
    """Remove the key `latex` from a method's `params`, and return its text; None if absent.

    The text is the name that LaTeX tables show for the method `name`. If the method is a plug-in
    that has a parameter called `latex`, the key stays and None is returned.
    """
    if "latex" not in params or "latex" in Setting(config.find_listed(name)).defaults:
        return None
    text = params.pop("latex")
    if not isinstance(text, str) or not text.strip():
        raise InputError("`latex` takes text. Put it in single quotes, like latex: 'w/o $L_c$'.")
    if not text.isprintable():
        raise InputError(
            "`latex` has a control character. In double quotes YAML reads \\t or \\b as one, so "
            "use single quotes."
        )
    return text


def _named_variant(config: Config, name: str, params: dict[str, Any]) -> Method:
    """Return the variant called `name`: a method with the parameters in `params` fixed.

    `params` is a config entry such as `{method: etlmsc, lambda: 0.04}`. Its key `method` names the
    base method, and is removed from `params`.
    """
    others = [known for known in config.named if known.label != name]
    base = replace(config, named=others).find_listed(str(params.pop("method")))
    if base.variant_of and not base.is_named_variant:
        raise InputError(f"write the parameters of {base.name} as keys of their own.")
    return base.as_variant(name, params, name)


def _with_parameters(config: Config, given: _Parameters, document: Document, *at: str) -> Config:
    """Return `config` with the keys `methods`, `grids`, `tuned` and `borrowed` of `given` added.

    `given` is a part of the YAML file `document`. `tuned` lists the methods that were tuned on this
    data set, and `borrowed` those that were tuned on another. `at` lists the nested keys that lead
    to `given`, so that errors can name a line.
    """
    config = _with_methods(config, given, document, *at)
    grids = {}
    for name, parts in given.grids.items():
        with naming(document.at(*at, "grids", name)):
            require_few_jobs(sum(len(ParameterGrid(axes)) for axes in parts))
            points = [point for axes in parts for point in ParameterGrid(axes)]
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


def _methods(config: Config, names: list[str], document: Document, *at: str) -> list[Method]:
    """Return the method for each of the names that a config file lists.

    `at` gives the nested keys that lead to the list in `document`, so that errors can name a line.
    """
    methods = []
    for index, name in enumerate(names):
        with naming(document.at(*at, index)):
            methods.append(config.find_listed(name))
    return methods


def _validated(document: Document) -> _Schema:
    """Return the config's content after checking its keys and types, or raise an InputError."""
    if not isinstance(document.content, dict):
        raise InputError(
            f"{document.at()}: a config is a mapping that starts like `dataset: uci-digits`."
        )
    if "experiments" in document.content and "dataset" not in document.content:
        raise InputError(
            f"{document.at('experiments')}: this is a study, not a config. Run it with "
            f"`etlbench reproduce {document.path}`, and check it with `etlbench check "
            f"{document.path} --against FOLDER`."
        )
    try:
        return _Schema.model_validate(document.content)
    except ValidationError as error:
        # A misspelt key gives two errors: an unknown key and a missing key. The unknown key is the
        # more helpful error to report.
        problem = min(error.errors(), key=lambda problem: problem["type"] != "extra_forbidden")
    keys = problem["loc"]
    if problem["type"] == "extra_forbidden":
        nested = DatasetSpec if keys[0] == "dataset" else _Parameters
        known = (nested if len(keys) > 1 else _Schema).model_fields
        text = f"unknown key '{keys[-1]}'. {suggest(str(keys[-1]), known)}"
    elif problem["type"] == "missing":
        text = "`dataset` is missing. Add a line like `dataset: {path: my_data.mat}`."
    else:
        text = f"{'.'.join(map(str, keys))}: {problem['input']!r:.60} is not allowed: "
        text += f"{reason(problem)}."
    raise InputError(f"{document.at(*keys)}: {text}")


def _dataset(document: Document, schema: _Schema) -> DatasetSpec:
    """Return the description of the data set that a config file names.

    `schema` is the validated content of the file `document`. Raises an InputError if a path does
    not exist, if a name or an edition is unknown, or if a key does not suit this data set.
    """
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
                "Taking the catalogue's %s. For the folder, write {path: %s}.", spec.name, spec.name
            )
    with naming(document.at(*(["dataset"] if spec.edition else []), "edition")):
        if entry:
            entry.choices(edition)
        elif edition:
            raise InputError("`edition` goes with a catalogue name, not with a path. Remove it.")
    if entry and schema.na_values:
        raise InputError(f"{document.at('na_values')}: it goes with a path. Remove it.")
    for name in schema.editions:
        with naming(document.at("editions", name)):
            if not entry:
                raise InputError("`editions` goes with a catalogue name. Remove it.")
            entry.choices(name)
    keys = ("mask", "missing", "na_values")
    gaps = {key: getattr(spec, key) or getattr(schema, key) for key in keys}
    return spec.model_copy(update={"edition": edition, **gaps})
