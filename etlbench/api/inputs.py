"""Opens the data that a function or a command is given: configs, names, files or objects."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from etlbench.datasets.catalogue.entries import SUITE, lookup
from etlbench.datasets.dataset import Dataset
from etlbench.datasets.source import Source, resolve
from etlbench.datasets.spec import spec_for
from etlbench.files.names import is_config
from etlbench.fitting.setting import Setting


def open_one(
    data: Any, options: dict[str, Any], data_dir: Path | None
) -> tuple[Source, dict[str, Setting]]:
    """Open one data set that is given as a name, files, a config or Python objects.

    Return the `Source` from which the data can be loaded, and each method's setting from the
    config. Without a config, the settings are {}. `options` says how to read the data, and an
    option that is None or an empty tuple is ignored.
    """
    given = {
        k: v for k, v in options.items() if not (v is None or (isinstance(v, tuple) and not v))
    }
    items = data if isinstance(data, list | tuple) else [data]
    if not (items and all(map(_is_path, items)) and _is_path(given.get("labels", ""))):
        from etlbench.datasets.in_memory import open_data  # imports pandas

        return open_data(data, data_dir, **given), {}
    if len(items) == 1 and is_config(Path(items[0])):
        from etlbench.experiment.config_file import load_config  # only a config needs this

        config = load_config(str(items[0]))
        stated = config.dataset.model_dump(exclude_defaults=True)
        if "labels" in given:
            stated.pop("label_column", None)
        spec = spec_for(stated.pop("path", None) or [stated.pop("name")], **stated | given)
        source = resolve(spec, data_dir)
        return source, config.for_edition(source.edition).settings
    return resolve(spec_for(items, **given), data_dir), {}


def open_several(
    data: Any, labels: Any, missing: str | None, data_dir: Path | None
) -> list[str | Source]:
    """Return the data sets that `run` or `compare` was given, as a list.

    A config or a known data set stays a string, and other data becomes a `Source`. If `data` is a
    list that holds a matrix, or if `labels` are given, `data` is taken as the views of one data
    set.
    """
    is_several = isinstance(data, list | tuple) and data and not any(map(_is_matrix, data))
    opened: list[str | Source] = []
    for item in data if is_several and labels is None else [data]:
        if labels is None and _is_path(item) and _names_a_config(str(item)):
            opened.append(str(item))
        else:
            opened.append(open_one(item, {"labels": labels, "missing": missing}, data_dir)[0])
    return opened


def _is_path(item: Any) -> bool:
    """Return whether the item is a string or a path object."""
    return isinstance(item, str | os.PathLike)


def _is_matrix(item: Any) -> bool:
    """Return whether the item is a single view, and not a path or a whole data set."""
    is_whole = isinstance(item, Dataset | Mapping | list | tuple) or hasattr(item, "obsm")
    return not (is_whole or _is_path(item))


def _names_a_config(name: str) -> bool:
    """Return whether the name is a config's path, a known data set or "suite"."""
    return is_config(Path(name)) or (
        bool(lookup(name) or name.lower() == SUITE) and not Path(name).is_file()
    )
