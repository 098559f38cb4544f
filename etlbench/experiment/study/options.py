"""Converting one experiment of a study file to a `Command`, and checking its keys and values."""

from collections.abc import Mapping
from math import isfinite
from pathlib import Path
from typing import Any

from etlbench.datasets.catalogue.entries import SUITE, catalogue, lookup
from etlbench.errors import InputError, naming, suggest
from etlbench.experiment.command import (
    COMMANDS,
    Axes,
    Command,
    Option,
    SweepCommand,
    as_assignments,
    as_varied,
)
from etlbench.experiment.damage import damage_levels
from etlbench.files.resources import bundled
from etlbench.files.yaml_source import Document

#: Other spellings of keys: `etlbench.compare` says `metric`, and the command line `--method`.
_ALIASES = {"metric": "metrics", "method": "methods"}
#: These options apply to the whole study, so they are flags of `etlbench reproduce` and not keys.
_WHOLE_STUDY_OPTIONS = ("out", "data_dir", "force", "reuse", "jobs", "scheduler")


def command_of(document: Document, name: str, entry: Any) -> Command:
    """Return the command for the experiment `name`, whose content in the study is `entry`.

    A wrong key or value raises an InputError that names its line in `document`.
    """

    def at(*keys: object) -> str:
        """Return the file and line of a key within this experiment, for an error message."""
        return document.at("experiments", name, *keys)

    kinds = [key for key in entry if key in COMMANDS] if isinstance(entry, dict) else []
    if len(kinds) != 1:
        raise InputError(f"{at(*kinds[1:2])}: {_kind_problem(name, entry, kinds)}")
    kind, folder = COMMANDS[kinds[0]], document.path.parent
    fields: dict[str, Any] = {"name": name, "data": []}
    for index, item in enumerate(_as_list(entry[kind.kind]) or [None]):
        with naming(at(kind.kind, index)):
            fields["data"].append(_data_argument(item, folder))

    options = _options_by_key(kind)
    for key, value in entry.items():
        with naming(at(key)):
            if key == kind.kind:
                continue
            if key == "values" and kind is SweepCommand:
                fields["axes"] = _axes(value)
                continue
            field = _field_for(str(key), options, kind)
            if field in fields:
                raise InputError(f"`{key}` is given twice, in two spellings. Keep one.")
            if value is not None:
                fields[field] = _checked(str(key), value, kind.options()[field], folder)
    if kind is SweepCommand and bool(fields.get("axes")) == bool(fields.get("grid")):
        raise InputError(
            f"{at()}: a sweep takes either `values`, like `values: {{lambda: [0.01, 0.1]}}`, or "
            "`grid: true` for the config's grids."
        )
    return kind(**fields)


def _kind_problem(name: str, entry: Any, kinds: list[str]) -> str:
    """Return the error message for an experiment that names no command, or more than one.

    `entry` is the experiment's content in the study file. `kinds` lists the commands that it names,
    such as "run" and "sweep".
    """
    if kinds:
        return f"'{name}' has both `{kinds[0]}` and `{kinds[1]}`. Make them two experiments."
    problem = f"'{name}' needs one of the keys run, sweep, audit and compare, with its data sets"
    for key in map(str, entry if isinstance(entry, dict) else []):
        if (hint := suggest(key, COMMANDS)).startswith("Did you"):
            return f"{problem}. It has '{key}'. {hint}"
    return f"{problem}, like `compare: [msrc, orl]`."


def _options_by_key(kind: type[Command]) -> dict[str, str]:
    """Map each key that a study file may use for this command to the command's field name.

    For example, the key `set` maps to the field `assignments`.
    """
    return {option.key: field for field, option in kind.options().items() if field != "name"}


def _field_for(key: str, options: Mapping[str, str], kind: type[Command]) -> str:
    """Return the name of the command's field that a study's key sets, or raise an InputError.

    `options` maps the allowed keys to the names of the fields, and `kind` is the command's class.
    """
    if field := options.get(key) or options.get(_ALIASES.get(key, "")):
        return field
    if key == "name":
        raise InputError("an experiment's name is its key under `experiments`. Remove `name`.")
    if key in _WHOLE_STUDY_OPTIONS:
        flag = key.replace("_", "-")
        raise InputError(f"`{key}` holds for the whole study. Give --{flag} to `reproduce`.")
    owners = [name for name, other in COMMANDS.items() if key in _options_by_key(other)]
    if key == "values":
        owners = [SweepCommand.kind]
    if owners:
        advice = "Take `metric`, with one name." if key == "metrics" and "metric" in options else ""
        problem = f"`{key}` is a key of {' and '.join(owners)}, not of {kind.kind}."
        raise InputError(f"{problem} {advice or 'Remove it.'}")
    known = [*options, "values"] if kind is SweepCommand else options
    raise InputError(f"unknown key '{key}'. {suggest(key, known)}")


def _checked(key: str, value: Any, option: Option, folder: Path) -> Any:
    """Check the value of one key in a study file, and convert it to the option's type.

    `option` says which values are allowed. Relative paths start at `folder`. A wrong value raises
    an InputError.
    """
    if key in ("set", "vary"):
        if not isinstance(value, dict):
            example = "{rmsc.stop: tol}" if key == "set" else "{missing: [0, 0.5]}"
            raise InputError(f"`{key}` takes a mapping, like `{key}: {example}`.")
        if key == "set":
            return as_assignments(value)
        texts = as_varied({kind: _as_list(levels) for kind, levels in value.items()})
        damage_levels(texts)  # raises an error for an invalid kind or level
        return texts
    if not option.is_repeatable:
        return _checked_one(key, value, option, folder)
    if value == []:
        raise InputError(f"`{key}` is empty. List at least one, or remove the key.")
    return [_checked_one(key, item, option, folder) for item in _as_list(value)]


def _checked_one(key: str, value: Any, option: Option, folder: Path) -> Any:
    """Return a single value converted to the option's type, or raise an InputError.

    The value belongs to `key` in a study file. A relative path starts at `folder`.
    """
    allowed, is_number = option.values, type(value) in (int, float)
    if isinstance(allowed, range):
        if type(value) is int and value in allowed:
            return value
        wanted = f"a whole number from {allowed[0]} to {allowed[-1]}"
    elif isinstance(allowed, tuple):
        if isinstance(value, str) and value.lower() in allowed:
            return value.lower()
        wanted = f"one of {', '.join(allowed)}"
    elif allowed is bool:
        if isinstance(value, bool):
            return value
        wanted = "true or false"
    elif allowed is float:
        if is_number and isfinite(value) and value > 0:
            return float(value)
        wanted = "a positive number"
    elif allowed is Path:
        if isinstance(value, str) and _path(value, folder).exists():
            return _path(value, folder)
        wanted = "the path of a file, from the study's folder"
    else:
        if isinstance(value, str) or is_number:
            return str(value)
        wanted = "text. Put it in quotes if it holds a colon or a bracket"
    raise InputError(f"{key}: {value!r:.60} is not allowed. It should be {wanted}.")


def _axes(values: Any) -> Axes:
    """Convert a sweep's `values` to pairs of a parameter and the values to try.

    A YAML null gives an empty list, which stands for the parameter's default grid.
    """
    if not isinstance(values, dict) or len(values) not in (1, 2):
        raise InputError(
            "`values` maps one or two parameters to their values, like "
            "`values: {lambda: [0.01, 0.1], sigma_ratio: null}`."
        )
    for key, given in values.items():
        if given is not None and not (isinstance(given, list) and given):
            raise InputError(f"values: give {key} a list of values, or null for its default grid.")
    return [(str(key), given or []) for key, given in values.items()]


def _data_argument(item: Any, folder: Path) -> str:
    """Convert one data set of a study to an argument of a command: a catalogue name or a path.

    A relative path in the study starts at `folder`. An unknown data set raises an InputError.
    """
    if not isinstance(item, str) or not item:
        raise InputError("list the data as names, configs or files, like [msrc, my_data.mat].")
    path = _path(item, folder)
    if (lookup(item) or item.lower() == SUITE) and not path.is_file():
        return item
    if path.exists():
        return str(path)
    if Path(item).parent == Path("configs") and bundled(item).is_file():
        return str(bundled(item))
    if path.suffix or "/" in item:
        raise InputError(f"there is no file {path}. Paths start at the study's folder.")
    raise InputError(f"unknown data set '{item}'. {suggest(item, [*catalogue(), SUITE])}")


def _path(text: str, folder: Path) -> Path:
    """Return the path that `text` names, relative to `folder`. Backslashes and ~ are accepted."""
    return folder / Path(text.replace("\\", "/")).expanduser()


def _as_list(value: Any) -> list[Any]:
    """Return `value` if it is a list, and otherwise a list that holds only `value`."""
    return value if isinstance(value, list) else [value]
