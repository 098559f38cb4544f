"""Data as Python programs hold it. It is read as files are, and then known by its content."""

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
    return isinstance(item, str | os.PathLike)


def open_data(data: Any, data_dir: Path | None, **options: Any) -> Source:
    """`data` is a Dataset, or views as objects and paths. The labels may be an object too."""
    if isinstance(data, Dataset):
        if not options.keys() - {"name"}:
            return _of_dataset(replace(data, **options), data_dir)
        data, options = _views_of(data), {"name": data.name} | _labels_of(data) | options
    if isinstance(data, Mapping) and "__header__" in data:
        return open_data(_from_loadmat(data, options), data_dir, **_beside_a_file(options))
    items = _named(unpacked(data))
    labels = None if is_path(options.get("labels", "")) else options.pop("labels")
    if all(map(is_path, items.values())) and not isinstance(data, Mapping):
        source = resolve(spec_for([*items.values()], **options), data_dir)
        if source.catalogued or source.pictures:
            return open_data(load(source), data_dir, labels=labels)
        options = {"name": source.name} | options
    return _of_dataset(_read(items, labels, options), data_dir)


def _from_loadmat(variables: Mapping[str, Any], options: dict[str, Any]) -> Dataset:
    """Return what `scipy.io.loadmat` gave as a data set, read exactly as its file would be."""
    of_file = {key: options[key] for key in options.keys() - _beside_a_file(options).keys()}
    with TemporaryDirectory() as folder:
        path = Path(folder, f"{UNNAMED}.mat")
        savemat(path, {name: value for name, value in variables.items() if name[:2] != "__"})
        return load(resolve(spec_for([path], **of_file), None))


def _beside_a_file(options: dict[str, Any]) -> dict[str, Any]:
    """Return the one option that reading a file cannot take: labels that are an object."""
    return {} if is_path(options.get("labels", "")) else {"labels": options["labels"]}


def _named(data: Any) -> dict[str, Any]:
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
    return isinstance(item, list | tuple) and all(map(np.isscalar, item))


def _read(items: dict[str, Any], labels: Any, options: dict[str, Any]) -> Dataset:
    notes: list[str] = []
    # Messages call an object by its name, as they do a file by its path.
    places = [item if is_path(item) else name for name, item in items.items()]
    spec = checked_spec(UNNAMED, **{"name": UNNAMED, "path": places} | options)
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
    """Its ids in the types that the caller's frames have, if they come from their indexes."""
    originals = {as_text(key): key for index in indexes[::-1] for key in index}
    if data.ids and all(name in originals for name in data.ids):
        index = pd.Index([originals[name] for name in data.ids])
        return index.set_names(indexes[0].names) if index.nlevels == indexes[0].nlevels else index
    return indexes[0] if indexes and not data.ids and len(indexes[0]) == data.n_samples else None


def _views_of(data: Dataset) -> dict[str, Variable]:
    views = {}
    for number, (name, values) in enumerate(zip(data.view_names, data.views, strict=True)):
        features = data.feature_names.get(number)
        view = Variable(name, values.copy(), columns=features, samples_in_rows=True)
        views[name] = view.named(data.ids, features) if data.ids else view
    return views


def _labels_of(data: Dataset) -> dict[str, Any]:
    if data.labels is None:
        return {}
    names = np.array([*data.class_names, ""])[data.labels]
    return {"labels": Variable("labels", names, marks_gaps=True)}


def _of_dataset(data: Dataset, data_dir: Path | None) -> Source:
    """One of the catalogue's is taken as that, unless it has been changed since it was loaded."""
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
    whole = hashlib.sha256(repr([[view.shape for view in data.views], data.kernels]).encode())
    for values in [*data.views, *([] if data.labels is None else [data.labels])]:
        stored = sparse.csr_array(values) if sparse.issparse(values) else None
        for part in [values] if stored is None else [stored.data, stored.indices, stored.indptr]:
            whole.update(np.ascontiguousarray(part, float).data)
    return whole.hexdigest()
