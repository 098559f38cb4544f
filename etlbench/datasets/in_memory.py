"""Reading data that is given as Python objects, such as arrays and data frames.

The objects go through the same steps as files. A checksum of the content identifies the data.
"""

import hashlib
import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.io import savemat

from etlbench.datasets.assembly import assemble
from etlbench.datasets.catalogue.entries import catalogue
from etlbench.datasets.dataset import Dataset
from etlbench.datasets.detection.collect import collect, read_files
from etlbench.datasets.loading import load
from etlbench.datasets.readers import objects
from etlbench.datasets.readers.data_frame import as_text
from etlbench.datasets.readers.variables import Variable
from etlbench.datasets.source import MODIFIED, OWN, Source, on_disk, resolve
from etlbench.datasets.spec import DatasetSpec, checked_spec, spec_for
from etlbench.errors import InputError, naming
from etlbench.files.names import tenx_files
from etlbench.views import unpacked

UNNAMED = "data"


def is_path(item: Any) -> bool:
    """Return whether `item` is a string or a path object, and not the data itself."""
    return isinstance(item, str | os.PathLike)


def open_data(data: Any, data_dir: Path | None, **options: Any) -> Source:
    """Return a Source for the data that a caller of the Python API gave.

    `data` is a Dataset, the result of `scipy.io.loadmat`, a catalogue name, or views given as
    objects or paths. `options` are fields of DatasetSpec, but `labels` may also be an object such
    as an array. `data_dir` is the first folder in which to look for the catalogue's files.
    """
    if isinstance(data, Dataset):
        if not options.keys() - {"name"}:
            return _source_of_dataset(replace(data, **options), data_dir)
        data, options = _views_of(data), {"name": data.name} | _labels_of(data) | options
    if isinstance(data, Mapping) and "__header__" in data:
        return open_data(_from_loadmat(data, options), data_dir, **_labels_object_option(options))
    items = _views_by_name(unpacked(data))
    labels = None if is_path(options.get("labels", "")) else options.pop("labels")
    if all(map(is_path, items.values())) and not isinstance(data, Mapping):
        source = resolve(spec_for([*items.values()], **options), data_dir)
        if source.catalogued or source.pictures:
            return open_data(load(source), data_dir, labels=labels)
        options = {"name": source.name} | options
    return _source_of_dataset(_read(items, labels, options), data_dir)


def _from_loadmat(variables: Mapping[str, Any], options: dict[str, Any]) -> Dataset:
    """Return the result of `scipy.io.loadmat` as a data set, read exactly as its file would be."""
    of_file = {key: options[key] for key in options.keys() - _labels_object_option(options).keys()}
    with TemporaryDirectory() as folder:
        path = Path(folder, f"{UNNAMED}.mat")
        savemat(path, {name: value for name, value in variables.items() if name[:2] != "__"})
        return load(resolve(spec_for([path], **of_file), None))


def _labels_object_option(options: dict[str, Any]) -> dict[str, Any]:
    """Return a dict with only the option `labels` if it holds data, such as an array.

    Return {} if `options` has no labels, or gives them as a name or a path. Labels that are data
    are the only option that cannot be passed on to the reading of a file.
    """
    return {} if is_path(options.get("labels", "")) else {"labels": options["labels"]}


def _views_by_name(data: Any) -> dict[str, Any]:
    """Return the views in `data` by name. Views without names are called X1, X2, and so on."""
    if isinstance(data, Mapping):
        items = {str(name): item for name, item in data.items()}
    elif getattr(data, "ndim", 0) > 2:
        raise InputError(
            f"an array of shape {tuple(data.shape)} could be a stack of views or of pictures. Give "
            "list(X) for views, or [X] for pictures."
        )
    else:
        is_rows = isinstance(data, list | tuple) and all(map(_is_row, data))
        listed = data if isinstance(data, list | tuple) and not (data and is_rows) else [data]
        items = {f"X{number}": item for number, item in enumerate(listed, 1)}
    if not items or any(isinstance(item, Dataset) for item in items.values()):
        raise InputError("give one data set: its views in a list or a dict, or a file or a name.")
    return items


def _is_row(item: Any) -> bool:
    """Return whether `item` is a list or tuple of scalars, and so one row of a matrix."""
    return isinstance(item, list | tuple) and all(map(np.isscalar, item))


def _read(items: dict[str, Any], labels: Any, options: dict[str, Any]) -> Dataset:
    """Build a Dataset from `items`, which maps the name of each view to an object or a path."""
    notes: list[str] = []
    # Messages refer to an object by its name, and to a file by its path.
    paths_or_names = [item if is_path(item) else name for name, item in items.items()]
    spec = checked_spec(UNNAMED, **{"name": UNNAMED, "path": paths_or_names} | options)
    paths = {
        name: path for name, path in zip(items, spec.path, strict=True) if is_path(items[name])
    }
    for path in paths.values():
        if not (path.is_file() or tenx_files(path)):
            raise InputError(f"there is no file {path}. Check the path.")
    files = read_files(spec, [*paths.values()], notes)
    own = [files[paths[n]] if n in paths else objects.read_view(items[n], n) for n in items]
    of_labels = files[spec.labels_file] if spec.labels_file else None
    if labels is not None:
        of_labels = objects.read_labels(labels)
        spec = spec.model_copy(update={"labels": of_labels.path})
    source = Source(str(spec.name), OWN, False, spec, checksum="")
    found = collect(spec, own, of_labels, None, notes)
    with naming(source.lone_file if paths else ""):
        data = assemble(found, source, notes)
    if len(data.views) == len(items):
        given = zip(items.items(), data.view_names, strict=True)
        data.view_names = [
            own if is_path(item) and n[1:].isdecimal() else n for (n, item), own in given
        ]
    data.index = _index(
        data, [item.index for item in [*items.values(), labels] if hasattr(item, "iloc")]
    )
    return data


def _index(data: Dataset, indexes: list[pd.Index]) -> pd.Index | None:
    """Return the data set's sample ids as a pandas index, with the ids' original types.

    `data` holds its ids as text. `indexes` are the indexes of the caller's data frames, from which
    values such as integers or dates are recovered. Return None if the samples do not match them.
    """
    originals = {as_text(key): key for index in indexes[::-1] for key in index}
    if data.ids and all(name in originals for name in data.ids):
        index = pd.Index([originals[name] for name in data.ids])
        return index.set_names(indexes[0].names) if index.nlevels == indexes[0].nlevels else index
    return indexes[0] if indexes and not data.ids and len(indexes[0]) == data.n_samples else None


def _views_of(data: Dataset) -> dict[str, Variable]:
    """Return copies of a data set's views as variables, to be read again with new options."""
    views = {}
    for number, (name, values) in enumerate(zip(data.view_names, data.views, strict=True)):
        features = data.feature_names.get(number)
        view = Variable(name, values.copy(), columns=features, samples_in_rows=True)
        views[name] = view.named(data.ids, features) if data.ids else view
    return views


def _labels_of(data: Dataset) -> dict[str, Any]:
    """Return `{"labels": the class name of each sample}`, or {} if the data set has no labels."""
    if data.labels is None:
        return {}
    names = np.array([*data.class_names, ""])[data.labels]
    return {"labels": Variable("labels", names, marks_gaps=True)}


def _source_of_dataset(data: Dataset, data_dir: Path | None) -> Source:
    """Return a Source, the description of where data comes from, for a data set in memory.

    A data set that was loaded from the catalogue gets the catalogue's Source, unless the caller has
    changed the data since. `data_dir` is the first folder in which to look for the catalogue's
    files.
    """
    checksum, edition = _digest(data), data.edition.removesuffix(MODIFIED)
    if (entry := catalogue().get(data.name)) and edition != OWN:
        with suppress(InputError):
            if on_disk(entry, edition, data_dir):
                named = resolve(DatasetSpec(name=data.name, edition=edition), data_dir)
                if _digest(load(named)) == checksum:
                    return named
    edition = edition + MODIFIED if entry and edition != OWN else OWN
    spec = DatasetSpec(name=data.name, missing=data.missing)  # type: ignore[arg-type]
    return Source(data.name, edition, False, spec, checksum, data=data)


def _digest(data: Dataset) -> str:
    """Return the SHA-256 of a data set's views and labels, in hexadecimal."""
    whole = hashlib.sha256(repr([[view.shape for view in data.views], data.kernels]).encode())
    for values in [*data.views, *([] if data.labels is None else [data.labels])]:
        stored = sparse.csr_array(values) if sparse.issparse(values) else None
        for part in [values] if stored is None else [stored.data, stored.indices, stored.indptr]:
            whole.update(np.ascontiguousarray(part, float).data)
    return whole.hexdigest()
